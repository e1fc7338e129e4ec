/* `wavemendctl check` passes sound plugins, and names the rule that any other breaks. */
#include <stdio.h>

#include "tests/support/bus.h"

SCRATCH_SUITE(check, 900);

/* It spends seconds in its library's rate control. */
#define SLOW_MODULES "jpeg2000"

static const char *specimen(const char *name)
{
	char path[64];

	snprintf(path, sizeof(path), "tests/plugins/%s.so", name);
	return build_path(path);
}

static bool field_is(const json_t *check, const char *key, const char *value)
{
	return !strcmp(json_get_string(check, key), value);
}

/* `peer` is "" for none. */
static const json_t *finding(const json_t *report, const char *driver, const char *rule,
			     const char *peer)
{
	json_t *check;
	size_t i;

	json_array_foreach (json_at(report, "checks"), i, check)
		if (field_is(check, "driver", driver) && field_is(check, "rule", rule) &&
		    field_is(check, "peer", peer))
			return check;
	cr_assert_fail("%s was not tried for %s", driver, rule);
	return NULL;
}

Test(check, every_shipped_plugin_passes)
{
	const json_t *checks;
	struct run *run;
	json_t *check;
	size_t i;

	test_plain_build_only();
	run = run_shell("cd '%s' && wavemendctl check --json $(ls *.so | grep -Ev '%s')",
			build_path("plugins"), test_effort(1, 0) ? SLOW_MODULES : "^$");
	checks = json_at(run_json(run_expect(run, 0)), "checks");
	cr_assert_gt(json_array_size(checks), 100);
	json_array_foreach (checks, i, check)
		if (!field_is(check, "rule", "parameters") && !field_is(check, "rule", "agreement"))
			cr_assert(field_is(check, "result", "passed"), "%s",
				  json_get_string(check, "driver"));
}

Test(check, a_wrong_plugin_of_each_kind_fails)
{
	static const char *const messages[] = {
		"contract: transform wrong: coefficients that are all zero",
		"contract: partitioner wrong: gave a tree to substream 3 of 2",
		"contract: entropy wrong: the substream is corrupt, but decode() must succeed",
		"contract: allocator wrong: its plan costs more than the budget",
		"contract: erasure wrong: decode() ",
		"contract: fec wrong: decode() must give an undamaged packet back",
		"contract: channel wrong: damage() must depend on the state and the frames alone",
		"contract: conceal wrong: conceal() must stay inside the host's buffers",
		"contract: mrf wrong: asked for 0 iterations",
		"contract: payload wrong: unpack() must give back the bytes that pack() got",
	};
	struct run *run = run_shell("cd '%s' && wavemendctl check wrong-{transform,partitioner,"
				    "entropy,allocator,erasure,fec,channel,conceal,mrf,payload}.so",
				    build_path("tests/plugins"));

	run_expect(run, 1);
	for (size_t i = 0; i < ARRAY_SIZE(messages); i++)
		assert_contains(run->err, messages[i]);
	cr_assert_null(strstr(run->out, "passed"));
}

Test(check, flaws_that_the_self_test_misses_are_named)
{
	static const struct {
		const char *driver, *rule, *peer, *message;
	} flaws[] = {
		{ "past", "contract", "",
		  "encode() must stay inside the host's buffers, but "
		  "touched memory 1 byte past the end of a buffer of 100" },
		{ "before", "contract", "", "2 bytes before the start" },
		{ "mangling", "contract", "", "give an undamaged packet back" },
		{ "counting", "contract", "", "a callback must give 0 or a negative errno" },
		{ "aborting", "parameters", "", "fec aborting crashed (Aborted)" },
		{ "secretive", "parameters", "", "back intact (with key=0)" },
		{ "remembering", "determinism", "", "must not depend on earlier calls" },
		{ "threaded", "determinism", "", "must not depend on wm_host.threads" },
		{ "sharing", "concurrency", "", "must keep no mutable globals" },
		{ "impostor", "agreement", "crc-stock", "must be declared as crc-stock declares" },
		{ "sound", "agreement", "cousin", "cousin must be able to follow sound" },
		{ "dirty", "agreement", "clean-stock", "the same results as clean-stock" },
#ifndef WM_SANITIZED /* whose malloc() leaves a pattern of its own */
		{ "unset", "determinism", "", "must not depend on memory that it did not set" },
#endif
	};
	const json_t *report = run_json(run_expect(ctl("check", "--json", specimen("flawed")), 1));

	for (size_t i = 0; i < ARRAY_SIZE(flaws); i++) {
		const json_t *check =
			finding(report, flaws[i].driver, flaws[i].rule, flaws[i].peer);

		cr_assert(field_is(check, "result", "failed"), "%s", flaws[i].driver);
		assert_contains(json_get_string(check, "message"), flaws[i].message);
	}
	if (test_cpu())
		assert_contains(
			json_get_string(finding(report, "vectored", "determinism", ""), "message"),
			"must not depend on wm_host.cpu");
	cr_assert(field_is(finding(report, "sound", "agreement", "twin"), "result", "passed"));
}

Test(check, what_is_no_module_is_refused_with_the_reason)
{
	file_write("notes.so",
		   "These are only some notes, and long enough to be read as an ELF header.", 71);
	assert_contains(run_expect(ctl("check", "notes.so"), 1)->err,
			"notes.so: it cannot be loaded: invalid ELF header");
	assert_contains(run_expect(ctl("check", "missing.so"), 1)->err, "missing.so: No such file");
	assert_contains(run_expect(ctl("check", specimen("wrong-abi")), 1)->err,
			"built for ABI version 2");
	assert_contains(
		run_expect(ctl("check", "--hang-timeout", "0.2", specimen("constructor-loop")), 1)
			->err,
		"it hung (no result after 0.2 s) while being loaded");
}

Test(check, a_file_that_is_no_module_does_not_keep_the_others_from_being_checked)
{
	const json_t *report = run_json(run_expect(
		ctl("check", "--json", "missing.so", build_path("plugins/conceal-none.so")), 1));

	cr_assert(field_is(finding(report, "", "loading", ""), "result", "failed"));
	cr_assert(field_is(finding(report, "none-stock", "contract", ""), "result", "passed"));
}

Test(check, a_driver_that_another_module_has_gets_a_warning)
{
	const char *stock = build_path("plugins/conceal-none.so");

	run_expect(run_program("cp", stock, "mine.so"), 0);
	assert_contains(ctl_ok("check", "mine.so")->err,
			"conceal-none.so already has the conceal driver 'none-stock'");
	cr_assert_str_empty(ctl_ok("check", stock)->err);
}

Test(check, a_name_that_is_not_found_points_to_a_rejected_module)
{
	run_expect(run_shell("mkdir more && cp '%s' more/mine.so", specimen("wrong-fec")), 0);
	file_write("in.pgm", "P5 1 1 255\n ", 12);
	assert_contains(run_expect(ctl("encode", "in.pgm", "a.wvm", "--plugin-dir", "more", "--fec",
				       "wrong"),
				   2)
				->err,
			"the module mine was rejected: ");
}

Test(check, a_shared_daemon_runs_no_code_of_a_callers)
{
	struct run *daemon;

	bus_start();
	daemon = bus_start_daemon("--user", "");
	assert_contains(run_expect(run_program("busctl", "--user", "call", "org.wavemend.Daemon1",
					       "/org/wavemend/Daemon1", "org.wavemend.Daemon1",
					       "StartJob", "sa(ssh)a{sv}", "check", "0", "0"),
				   1)
				->err,
			"only a private daemon");
	ctl_ok("check", build_path("plugins/conceal-none.so"));
	run_expect(ctl("check", "--user", build_path("plugins/conceal-none.so")), 2);
	bus_stop_daemon(daemon);
}
