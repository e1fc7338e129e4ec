/* The systemd units: well-formed, hardened, and not so hardened that the daemon cannot work. */
#include <seccomp.h>

#include "tests/unit/supervisor/client.h"

CLIENT_SUITE(units);

static void need_systemd(void)
{
	if (run_shell("command -v systemd-analyze")->status)
		cr_skip_test("systemd-analyze is not installed");
}

Test(units, they_verify_and_score_at_most_2)
{
	static const char *const units[] = { "wavemendd.service", "wavemend-receive@.service" };

	need_systemd();
	/* With the programs where they are now, since verify looks for them. */
	for (size_t i = 0; i < ARRAY_SIZE(units); i++)
		run_expect(run_shell("sed 's|^ExecStart=[^ ]*/|ExecStart=%s/|' '%s/%s' >%s",
				     build_path("."), build_path("data"), units[i], units[i]),
			   0);
	for (size_t i = 0; i < ARRAY_SIZE(units); i++) {
		struct run *verify = run_shell("systemd-analyze verify --man=no ./%s", units[i]);

		cr_assert_str_empty(run_expect(verify, 0)->err);
		run_expect(run_shell("systemd-analyze security --offline=true --threshold=20 ./%s",
				     units[i]),
			   0);
	}
}

/* Puts system calls, and the members of @sets, into `allowed` or takes them out. */
static void apply_words(json_t *allowed, char *words, bool allow)
{
	for (char *word; (word = strsep(&words, " \n"));) {
		if (word[0] == '@')
			apply_words(allowed,
				    run_expect(run_shell("systemd-analyze syscall-filter %s | "
							 "awk 'NR > 1 && $1 != \"#\" { print $1 }'",
							 word),
					       0)
					    ->out,
				    allow);
		else if (allow)
			json_object_set(allowed, word, json_true());
		else
			json_object_del(allowed, word);
	}
}

/* Confines this process and its children as systemd would the unit's. */
static void enter_filter_of(const char *unit)
{
	char *lines = run_expect(run_shell("sed -n 's/^SystemCallFilter=//p' '%s'", unit), 0)->out;
	scmp_filter_ctx filter = seccomp_init(SCMP_ACT_ERRNO(EPERM));
	json_t *allowed = keep(json_object()), *unused;
	const char *name;

	for (char *line; (line = strsep(&lines, "\n"));)
		apply_words(allowed, line + (line[0] == '~'), line[0] != '~');
	/* Some of the names exist only on other architectures. */
	json_object_foreach (allowed, name, unused)
		seccomp_rule_add(filter, SCMP_ACT_ALLOW, seccomp_syscall_resolve_name(name), 0);
	cr_assert_eq(seccomp_load(filter), 0);
	seccomp_release(filter);
}

Test(units, a_real_job_runs_under_the_units_system_call_filter)
{
	const struct wm_format format = test_format(64, 48, 3, 8);
	struct run *daemon;

#ifdef WM_SANITIZED
	cr_skip_test("a sanitizer makes system calls of its own");
#endif
	need_systemd();
	bus_start();
	enter_filter_of(build_path("data/wavemendd.service"));
	daemon = bus_start_daemon("--system", "");
	cr_assert_str_eq(daemon->err, "wavemendd: ready\n");
	write_test_video("in.y4m", &format, 4, 1);
	ctl_ok("simulate", "in.y4m", "--bpp", "4", "--threads", "2", "--output", "out.y4m");
	cr_assert_eq(file_size("out.y4m"), file_size("in.y4m"));
	bus_stop_daemon(daemon);
}
