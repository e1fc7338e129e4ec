/* The commands about running jobs, and the example clients, on a bus of the test's own. */
#include "tests/support/bus.h"

#define CODING "--gof=2", "--bpp=4", "--frame-size=200", "--partitioner=erc:substreams=2"

static struct run *daemon_run;
static char port[8], url[32];

static void set_up(void)
{
	const struct wm_format format = test_format(64, 48, 1, 8);

	scratch_enter();
	write_test_video("in.y4m", &format, 8, 1);
	snprintf(port, sizeof(port), "%u", free_udp_port());
	snprintf(url, sizeof(url), "udp://127.0.0.1:%s", port);
	bus_start();
	daemon_run = bus_start_daemon("--user", "");
}

TestSuite(live, .init = set_up, .fini = scratch_leave, .timeout = 300);

static void start_sender(void)
{
	ctl_ok("send", "in.y4m", url, "--loop", "--detach", "--name=tv", CODING);
}

/* Waits for a job to exist and to have had frames. */
static void await_frames(const char *job)
{
	for (;;) {
		struct run *status = ctl("status", job, "--json");

		if (!status->status && json_number_at(run_json(status), "frames") > 0)
			return;
		usleep(50000);
	}
}

Test(live, a_detached_job_is_listed_swapped_and_stopped)
{
	const json_t *started =
		ctl_json("send", "in.y4m", url, "--loop", "--detach", "--name=tv", CODING);
	const json_t *jobs;

	unsetenv("WAVEMEND_BUS"); /* it is found unasked */
	jobs = ctl_json("jobs");
	cr_assert_eq(json_array_size(jobs), 1);
	cr_assert_eq(json_number_at(jobs, "0.id"), json_number_at(started, "id"));
	assert_contains(ctl_ok("status")->out, " tv ");
	await_frames("tv");

	ctl_ok("swap", "tv", "transform=legall53");
	assert_contains(run_expect(ctl("swap", "tv", "transform=cdf79"), 2)->err, "cdf97");
	assert_contains(ctl_ok("status", "tv")->out, "legall53");
	assert_contains(run_expect(ctl("unload", "transform-legall53"), 1)->err, "tv");

	cr_assert_gt(json_number_at(ctl_json("stop", "tv"), "frames"), 0);
	cr_assert_str_eq(ctl_ok("jobs")->out, "No jobs.\n");
	assert_contains(run_expect(ctl("stop", "tv"), 1)->err, "tv");
}

Test(live, a_tune_that_makes_no_sense_is_refused_and_the_job_goes_on)
{
	ctl_ok("receive", url, "out.y4m", "--detach", "--name=box");
	start_sender();
	assert_contains(run_expect(ctl("tune", "tv", "in.y4m"), 2)->err, "only receive can tune");
	assert_contains(run_expect(ctl("tune", "box", "in.y4m", "--source=17"), 2)->err, "1 to 16");
	assert_contains(run_expect(ctl("tune", "box", "in.y4m", "--gof=2"), 2)->err, "--wait");
	assert_contains(run_expect(ctl("tune", "box", "absent.wvm"), 1)->err, "absent.wvm");
	await_frames("box");
}

static const char *address_of(const char *job)
{
	return json_get_string(ctl_json("status", job), "address");
}

Test(live, a_receiver_is_tuned_within_the_port_that_it_holds)
{
	char every[32], taken[32];

	snprintf(every, sizeof(every), "udp://*:%s", port);
	snprintf(taken, sizeof(taken), "udp://127.0.0.2:%s", port);
	ctl_ok("receive", url, "out.y4m", "--detach", "--name=box");
	start_sender();
	ctl_ok("tune", "box", every, "--wait");
	cr_assert_str_eq(address_of("box"), every);
	ctl_ok("tune", "box", url, "--wait");
	ctl_ok("tune", "box", url, "--wait");

	ctl_ok("receive", taken, "other.y4m", "--detach");
	assert_contains(run_expect(ctl("tune", "box", every), 1)->err, "already in use");
	cr_assert_str_eq(address_of("box"), url);
	assert_contains(run_expect(ctl("tune", "box", url, "--source=17"), 2)->err, "1 to 16");
	while (strcmp(json_get_string(ctl_json("status", "box"), "reception"), "good") != 0)
		usleep(50000);
}

Test(live, a_tune_takes_the_timeout_of_its_url)
{
	struct run *receiver = ctl_start("receive", url, "out.y4m", "--name=box");
	char silent[64];

	start_sender();
	await_frames("box");
	snprintf(silent, sizeof(silent), "udp://127.0.0.1:%u?timeout=200000", free_udp_port());
	ctl_ok("tune", "box", silent);
	run_expect(run_wait(receiver), 0);
}

Test(live, an_interrupted_receiver_succeeds_and_reports)
{
	struct run *receiver = ctl_start("receive", url, "out.yuv", "--name=box", "--json");
	const json_t *report;

	start_sender();
	await_frames("box");
	report = run_json(run_expect(run_stop(receiver, SIGINT), 0));
	cr_assert_gt(file_size("out.yuv"), 0);
	cr_assert_eq(file_size("out.yuv") % ((off_t)64 * 48), 0);
	cr_assert_eq(json_number_at(report, "width"), 64);
}

Test(live, monitor_tells_a_jobs_story_and_a_modules)
{
	struct run *all = ctl_start("monitor"), *one;

	run_await(all, "watching the user daemon");
	start_sender();
	one = ctl_start("monitor", "tv", "--json");
	run_await(one, "\"event\":\"changed\"");
	ctl_ok("stop", "tv");
	assert_contains(run_expect(one, 0)->out, "\"event\":\"finished\"");

	ctl_ok("unload", "channel-bsc");
	ctl_ok("load", "channel-bsc");
	run_await(all, "driver=bsc-stock loaded");
	assert_contains(all->out, "driver=bsc-stock unloaded");
	assert_contains(all->out, "name=tv started");
	run_expect(run_stop(all, SIGINT), 0);
}

Test(live, clients_notice_that_the_daemon_has_died)
{
	struct run *sender = ctl_start("send", "in.y4m", url, "--loop", "--name=tv", CODING);
	struct run *monitor = ctl_start("monitor");

	await_frames("tv");
	run_await(monitor, "watching");
	run_stop(daemon_run, SIGKILL);
	assert_contains(run_expect(sender, 1)->err, "daemon has gone away");
	assert_contains(run_expect(monitor, 1)->err, "daemon has gone away");
}

static struct run *start_example_service(void)
{
	struct run *service = run_start(
		ARGV(build_path("examples/receiver-service"), "user", "127.0.0.1", port), -1, -1);

	run_await(service, "started /org/wavemend/Daemon1/job/");
	return service;
}

Test(live, the_example_service_receives_video_and_follows_its_job)
{
	struct run *service = start_example_service();

	start_sender();
	run_await(service, " Frames=");
	run_await(service, "\nFRAME");
	run_expect(run_stop(service, SIGTERM), 0);
	assert_contains(service->out, "YUV4MPEG2 W64 H48");
	assert_contains(service->err, "finished:");
	assert_contains(service->err, " width=64");
}

Test(live, the_example_service_notices_that_the_daemon_has_died)
{
	struct run *service = start_example_service();

	run_stop(daemon_run, SIGKILL);
	assert_contains(run_expect(service, 1)->err, "daemon has gone away");
}

static void await_design(double low, double high)
{
	for (;;) {
		const char *design =
			json_get_string(json_at(ctl_json("status", "tv"), "pipeline"), "design");
		const char *loss = strstr(design, "loss=");
		const double value = loss ? strtod(loss + strlen("loss="), NULL) : -1;

		if (value >= low && value <= high)
			return;
		usleep(100000);
	}
}

Test(live, the_example_script_makes_protection_follow_the_loss)
{
	AUTO_FREE char *path = NULL;
	struct run *script;

	file_write("quarter", "0 0 0 1\n", 8);
	ctl_ok("receive", url, "/dev/null", "--detach", "--name=box");
	start_sender();
	ctl_ok("swap", "tv", "channel=trace:file=quarter");
	cr_assert_geq(asprintf(&path, "PATH=%s:%s", build_path("."), getenv("PATH")), 0);
	script = run_start(ARGV("env", path, "sh", source_path("examples/adapt-protection.sh"),
				"tv", "box", "0.2"),
			   -1, -1);

	await_design(0.25, 0.6);
	ctl_ok("swap", "tv", "channel=clean");
	await_design(0, 0.2);
	ctl_ok("stop", "box");
	assert_contains(run_expect(script, 0)->out, "box has ended");
}
