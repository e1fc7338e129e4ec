/* Plugins that crash, hang or reach out, in live jobs and file jobs. */
#include <stdio.h>

#include "tests/system/station.h"

SCRATCH_SUITE(containment, 600);

#define GOF 8

static const struct fault {
	const char *name;
	const char *symptom;
	bool needs_sandbox;
} faults[] = {
	{ "segfault", "fec faulty crashed (Segmentation fault)", false },
	{ "abort", "fec faulty crashed (Aborted)", false },
	{ "loop", "fec faulty hung", false },
	{ "sleep", "fec faulty hung", false },
	{ "allocate", "Cannot allocate memory", true },
	{ "open", "Permission denied", true },
	{ "socket", "fec faulty made a system call that the sandbox forbids", true },
	{ "exec", "fec faulty made a system call that the sandbox forbids", true },
};

#define for_each_fault(name)                                                                      \
	for (const struct fault *(name) = faults; (name) < faults + ARRAY_SIZE(faults); (name)++) \
		if (!SANITIZED || !(name)->needs_sandbox)

Test(containment, a_sender_names_the_plugin_goes_back_and_loses_no_frame)
{
	struct station station = station_play_faulty(ARGV("--fec", "crc:bits=16"));
	uint32_t repeated;
	char spec[64];

	for_each_fault (fault) {
		snprintf(spec, sizeof(spec), "fec=faulty:fault=%s", fault->name);
		ctl_ok("swap", "tx", spec);
		run_await(station.sender, fault->symptom);
		await_text("tx", "pipeline.fec", "crc:bits=16");
		assert_contains(job_text("tx", "quarantined.0"), "faulty");
		assert_contains(run_expect(ctl("swap", "tx", "fec=faulty"), 1)->err, "quarantined");
		ctl_ok("encode", "in.y4m", "/dev/null", "--fec", "faulty", "--bpp", "12");
		ctl_ok("reload", "faulty");
		await_fresh_frames(GOF);
		cr_assert_str_empty(job_text("tx", "quarantined.0"));
	}
	cr_assert_eq(station_close(&station, &repeated), 0);
	assert_contains(station.daemon->err, faults[0].symptom);
}

Test(containment, a_sender_that_began_with_a_bad_plugin_falls_back_on_its_profile)
{
	struct station station =
		station_play_faulty(ARGV("--fec", "faulty:fault=segfault,after=24"));
	uint32_t repeated;

	ctl_ok("swap", "tx", "bpp=10");
	await_text("rx", "pipeline.fec", "crc");
	await_fresh_frames(2 * GOF);
	cr_assert_eq(station_close(&station, &repeated), 0);
}

Test(containment, a_receiver_holds_the_picture_and_tries_the_next_group)
{
	struct station station = station_play_faulty((const char *const[]){ NULL });
	uint32_t repeated;
	char spec[64];

	for_each_fault (fault) {
		snprintf(spec, sizeof(spec), "fec=faulty:side=decode,fault=%s", fault->name);
		ctl_ok("swap", "tx", spec);
		await_text("rx", "state", "holding");
		run_await(station.receiver, fault->symptom);
		ctl_ok("swap", "tx", "fec=faulty:fault=none");
		await_text("rx", "state", "running");
		cr_assert_str_empty(job_text("tx", "quarantined.0"));
	}
	await_fresh_frames(GOF);
	cr_assert_gt(station_close(&station, &repeated), 0);
	cr_assert_gt(repeated, 0);
}

Test(containment, a_sender_with_nothing_to_go_back_to_loses_only_the_groups_that_fail)
{
	struct station station;
	uint32_t repeated;

	bus_start();
	bus_add_module("tests/plugins/faulty.so");
	run_expect(run_shell("sed 's/^fec *=.*/fec = faulty:fault=segfault,after=16,until=24/' "
			     "daemon/profiles/broadcast.ini >daemon/profiles/risky.ini"),
		   0);
	station_open(&station);
	station_play(&station, ARGV("--profile", "risky"));
	run_await(station.sender, "no pipeline is left");
	await_fresh_frames(5 * GOF);
	cr_assert_eq(job_number("tx", "frames_dropped"), GOF);
	ctl_ok("swap", "tx", "bpp=10");
	cr_assert_eq(station_close(&station, &repeated), GOF);
}

/* A plugin that spins would take longer to catch on a busy machine, and make the next ones late. */
Test(containment, one_bad_group_costs_a_receiver_that_group_however_short_groups_are)
{
	struct station station =
		station_play_faulty(ARGV("--gof", "2", "--bpp", "24", "--fec",
					 "faulty:side=decode,fault=sleep,after=16,until=18"));
	uint32_t repeated;

	run_await(station.receiver, "fec faulty hung");
	await_fresh_frames(50);
	cr_assert_eq(station_close(&station, &repeated), 2);
}

/* The module passes its self-test either way: only `until`'s default, 0 at first, differs. */
static void reload_to_code_that_crashes(const char *spec, const char *job)
{
	const char *module = build_path("tests/plugins/faulty.so");
	struct station station;
	uint32_t repeated;

	bus_start();
	run_expect(run_shell("LC_ALL=C sed 's/4294967295/0000000000/' '%s' "
			     ">daemon/plugins/faulty.so",
			     module),
		   0);
	station_open(&station);
	station_play(&station, ARGV("--fec", spec));
	bus_add_module("tests/plugins/faulty.so");
	ctl_ok("reload", "faulty");
	await_text(job, "quarantined.0", "faulty");
	ctl_ok("reload", "spiht");
	await_fresh_frames(4 * GOF);
	assert_contains(job_text(job, "pipeline.fec"), "faulty");
	cr_assert_eq(station_close(&station, &repeated), 0);
}

Test(containment, a_sender_goes_back_to_the_code_from_before_a_bad_reload)
{
	reload_to_code_that_crashes("faulty:fault=segfault", "tx");
}

Test(containment, a_receiver_goes_back_to_the_code_from_before_a_bad_reload)
{
	reload_to_code_that_crashes("faulty:fault=segfault,side=decode", "rx");
}

static const struct run *for_each_worker(const struct station *station, const char *command)
{
	return run_expect(run_shell("for job in $(cat /proc/%d/task/*/children); do "
				    "for worker in $(cat /proc/$job/task/*/children); do "
				    "%s || exit; done; done",
				    station->daemon->pid, command),
			  0);
}

/* Stopped, a worker is killed with its work in hand rather than between groups. */
Test(containment, a_worker_killed_from_outside_costs_no_frame_and_no_plugin)
{
	struct station station = station_play_faulty(ARGV("--hang-timeout", "60"));
	uint32_t repeated;

	cr_assert_str_eq(for_each_worker(&station, "kill -KILL $worker && echo")->out, "\n\n");
	await_fresh_frames(2 * GOF);
	for_each_worker(&station, "kill -STOP $worker && sleep 0.35 && { kill -KILL $worker; :; }");
	await_fresh_frames(4 * GOF);
	cr_assert_str_empty(job_text("tx", "quarantined.0"));
	cr_assert_eq(station_close(&station, &repeated), 0);
}

Test(containment, a_worker_does_not_inherit_the_environment)
{
	struct station station;
	const char *variables;
	uint32_t repeated;

	if (geteuid())
		cr_skip_test("only root can look into a worker");
	setenv("SOME_SECRET", "1", true);
	setenv("WAVEMEND_CPU", "scalar", true);
	station = station_play_faulty((const char *const[]){ NULL });
	variables = for_each_worker(&station, "tr '\\0' ' ' </proc/$worker/environ")->out;
	assert_contains(variables, "WAVEMEND_CPU=scalar");
	cr_assert_null(strstr(variables, "SOME_SECRET"));
	station_close(&station, &repeated);
}

Test(containment, a_file_job_fails_cleanly)
{
	char spec[64];

	run_expect(run_shell("mkdir plugins && cp '%s' plugins/",
			     build_path("tests/plugins/faulty.so")),
		   0);
	make_clip("in.y4m", 64, 48, 1, 40);
	for_each_fault (fault) {
		snprintf(spec, sizeof(spec), "faulty:fault=%s,after=32", fault->name);
		assert_contains(
			run_expect(ctl("encode", "in.y4m", "a.wvm", "--plugin-dir", "plugins",
				       "--fec", spec, "--hang-timeout", SANITIZED ? "3" : "1"),
				   1)
				->err,
			fault->symptom);
		cr_assert_eq(file_size("a.wvm"), -1);
	}
}
