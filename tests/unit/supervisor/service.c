/* wavemendd as a program and as a service: modes, signals, systemd, and the published API. */
#include <stdio.h>
#include <sys/socket.h>
#include <sys/un.h>

#include "tests/unit/supervisor/stage.h"

CLIENT_SUITE(service);

/* Each interface, member and argument of ours in an XML file, one to a line, with its attributes
 * in order. */
static const char *declarations(const char *path)
{
	return run_expect(
		       run_shell(
			       "awk '/<interface/ { ours = /org.wavemend/ } "
			       "ours && /<(interface|method|signal|property|arg) / { "
			       "n = split(\"name type direction access\", keys); line = $1; "
			       "for (i = 1; i <= n; i++) if (match($0, keys[i] \"=\\\"[^\\\"]*\")) "
			       "line = line \" \" substr($0, RSTART, RLENGTH); print line }' '%s'",
			       path),
		       0)
		->out;
}

Test(service, introspection_matches_the_published_xml)
{
	const char *paths[] = { DAEMON_PATH, JOB_PATH "/1", ALGORITHM_PATH "/fec/crc_2dfast" };
	FILE *served = fopen("served.xml", "we");
	const char *published;
	sd_bus *bus;

	stage_set();
	stage_module("daemon/plugins/fast.so", "{'driver': 'crc-fast'}", "{}");
	bus_start_daemon("--system", "");
	bus = client_connect();
	actor_start(bus, "{}");
	for (size_t i = 0; i < ARRAY_SIZE(paths); i++)
		fputs(text_at(await(bus, begin(method(bus, paths[i],
						      "org.freedesktop.DBus.Introspectable",
						      "Introspect", "", NULL))),
			      "values.0"),
		      served);
	cr_assert_eq(fclose(served), 0);
	published = declarations(source_path("abi/org.wavemend.Daemon1.xml"));
	assert_contains(published, "<arg name=\"files type=\"a(ssh) direction=\"in\n");
	cr_assert_str_eq(declarations("served.xml"), published);
}

Test(service, sighup_reads_settings_profiles_and_new_folders)
{
	AUTO_FREE char *here = getcwd(NULL, 0);
	struct run *daemon;
	char settings[512];
	sd_bus *bus;

	stage_set();
	daemon = bus_start_daemon("--system", "");
	bus = client_connect();
	assert_json(property(bus, DAEMON_PATH, DAEMON_NAME, "DefaultProfile"), "'broadcast'");
	run_expect(run_shell("mkdir more; printf '[profile]\\ngof=4' >daemon/profiles/mine.ini"),
		   0);
	stage_module("more/fec-crc.so", "{}", "{}");
	snprintf(settings, sizeof(settings), "default-profile = mine\nplugin-dir = %s/more", here);
	bus_configure(settings);
	kill(daemon->pid, SIGHUP);
	assert_json(json_at(await_signal(bus, "PropertiesChanged"), "1"),
		    "{'DefaultProfile': 'mine'}");
	assert_json(json_at(await_signal(bus, "InterfacesAdded"), "0"),
		    "'" ALGORITHM_PATH "/fec/crc'");

	bus_configure("default-profile = erc\njobs = many");
	run_expect(run_shell("printf '[profile]\\ngof 8' >daemon/profiles/mine.ini"), 0);
	kill(daemon->pid, SIGHUP);
	run_await(daemon, "wavemend.conf:3: jobs: 'many'");
	assert_contains(daemon->err, "mine.ini:2: expected");
	assert_json(json_at(actor_start(bus, "{}").start, "profile"), "{'gof': '4'}");
}

static void await_notification(int socket, const char *state)
{
	char text[64] = "";

	while (strcmp(text, state) != 0) {
		const ssize_t size = recv(socket, text, sizeof(text) - 1, 0);

		cr_assert_gt(size, 0);
		text[size] = '\0';
	}
}

Test(service, systemd_hears_of_readiness_life_and_stopping)
{
	AUTO_CLOSE int manager = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	struct sockaddr_un address = { .sun_family = AF_UNIX };
	AUTO_FREE char *here = getcwd(NULL, 0);
	struct run *daemon;

	stage_set();
	snprintf(address.sun_path, sizeof(address.sun_path), "%s/notify", here);
	cr_assert_geq(manager, 0);
	cr_assert_eq(bind(manager, (struct sockaddr *)&address, sizeof(address)), 0);
	setenv("NOTIFY_SOCKET", address.sun_path, 1);
	setenv("WATCHDOG_USEC", "100000", 1);
	unsetenv("WATCHDOG_PID");
	daemon = run_start(ARGV("sh", "-c",
				"JOURNAL_STREAM=$(stat -Lc %d:%i /proc/$$/fd/2) "
				"exec daemon/wavemendd --config /dev/null"),
			   -1, -1);
	await_notification(manager, "READY=1");
	for (int i = 0; i < 3; i++)
		await_notification(manager, "WATCHDOG=1");
	kill(daemon->pid, SIGTERM);
	await_notification(manager, "STOPPING=1");
	cr_assert_str_eq(run_expect(daemon, 0)->err, "<6>ready\n");
}

static long status_field(pid_t pid, const char *field)
{
	const struct run *found =
		run_shell("awk '/^%s:/ { print $2 }' /proc/%d/status", field, pid);

	cr_assert_gt(found->out_size, 0);
	return strtol(found->out, NULL, 10);
}

Test(service, the_idle_daemon_is_small_and_never_wakes)
{
	struct run *daemon;
	long switches;

	bus_start();
	daemon = bus_start_daemon("--system", "");
	objects(client_connect());
	/* It may still be hearing from the bus about that call. */
	do {
		switches = status_field(daemon->pid, "voluntary_ctxt_switches");
		usleep(500000);
	} while (status_field(daemon->pid, "voluntary_ctxt_switches") != switches);
	sd_bus_close(client_connect()); /* other clients' comings and goings are no reason */
	sleep(test_effort(1, 65));	/* left to itself, libev wakes every minute */
	cr_assert_eq(status_field(daemon->pid, "voluntary_ctxt_switches"), switches);
#ifndef WM_SANITIZED
	cr_assert_lt(status_field(daemon->pid, "VmHWM"), 8000000 / 1024);
#endif
}

Test(service, a_second_daemon_or_a_lost_bus_is_a_failure_with_its_reason)
{
	struct run *bus = stage_set(), *daemon = bus_start_daemon("--user", "");
	const struct actor job = actor_start(client_connect(), "{'detach': true}");

	assert_contains(run_expect(run_program("daemon/wavemendd", "--user"), 1)->err,
			"already serves the user bus");
	run_stop(bus, SIGKILL);
	actor_hear(&job, "stop");
	close(job.lifeline);
	assert_contains(run_expect(daemon, 1)->err, "lost the connection");
	assert_contains(run_expect(run_program("daemon/wavemendd", "--user"), 1)->err,
			"cannot open the user bus");
}

static struct run *start_private(int *peer)
{
	struct run *daemon;
	int ends[2];

	cr_assert_eq(socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends), 0);
	daemon = run_start(
		ARGV("sh", "-c",
		     "exec daemon/wavemendd --private 3 --no-sandbox --plugin-dir more 3<&0"),
		ends[1], -1);
	close(ends[1]);
	*peer = ends[0];
	return daemon;
}

Test(service, a_private_daemon_is_silent_ignores_sigint_and_ends_with_its_peer)
{
	struct run *daemon;
	struct actor job;
	sd_bus *bus;
	int peer;

	stage_set();
	run_expect(run_shell("mkdir -p more wavemend/profiles; touch more/empty.so; "
			     "printf '[profile]\\ngof=2' >wavemend/profiles/erc.ini"),
		   0);
	stage_module("daemon/plugins/fec-crc.so", "{}", "{}");
	stage_module("more/fec-crc.so", "{'summary': 'Mine'}", "{}");
	daemon = start_private(&peer);
	bus = client_connect_to(peer);
	assert_json(property(bus, ALGORITHM_PATH "/fec/crc", ALGORITHM_INTERFACE, "Summary"),
		    "'Mine'");
	kill(daemon->pid, SIGINT);
	assert_error(await(bus, start_job(bus, "{'detach': true}")), "InvalidOption", "private");
	job = actor_start(bus, "{'profile': 'erc'}");
	assert_json(json_at(job.start, "profile"), "{'gof': '2'}");
	assert_json(json_at(job.start, "sandbox"), "false");

	sd_bus_close(bus);
	actor_hear(&job, "stop");
	actor_finish(&job, "{}");
	cr_assert_str_empty(run_expect(daemon, 0)->err);
}

Test(service, a_private_daemon_whose_peer_leaves_does_not_finish_its_scan)
{
	struct run *daemon;
	int peer;

	stage_set();
	run_expect(run_shell("mkdir more wavemend; "
			     "printf '[daemon]\\nscan-timeout=3600' >wavemend/wavemend.conf"),
		   0);
	stage_module("more/slow.so", "{}", "{'microseconds': 1000000000}");
	daemon = start_private(&peer);
	close(peer);
	cr_assert_str_empty(run_expect(daemon, 0)->err);
}

Test(service, bad_usage_exits_with_2_and_says_what_is_wrong)
{
	static const char *const cases[][2] = {
		{ "--no-sandbox", "needs --user or --private" },
		{ "--plugin-dir .", "set plugin-dir in wavemend.conf" },
		{ "--user --plugin-dir nowhere", "nowhere: No such file" },
		{ "--private 0", "not a socket" },
		{ "--config", "--config needs a value" },
		{ "--fast", "unknown option '--fast'" },
		{ "start", "unexpected 'start'" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++)
		assert_contains(run_expect(run_shell("wavemendd %s", cases[i][0]), 2)->err,
				cases[i][1]);
	assert_contains(run_expect(run_shell("wavemendd --config none"), 1)->err,
			"none: No such file");
	assert_contains(run_expect(run_shell("wavemendd --version"), 0)->out, PACKAGE_VERSION);
}
