/* Swaps and reloads in running jobs. */
#include <stdio.h>
#include <systemd/sd-bus.h>

#include "tests/system/station.h"

SCRATCH_SUITE(swap, 1800);

#define start_plain() station_play_faulty((const char *const[]){ NULL })

Test(swap, the_receiver_follows_every_kind_of_change_and_no_frame_is_lost)
{
	static const char *const changes[][3] = {
		{ "transform=legall53", "pipeline.transform", "legall53" },
		{ "partitioner=sttp:substreams=2", "pipeline.partitioner", "sttp:substreams=2" },
		{ "entropy=spiht:raw=yes", "pipeline.entropy", "raw=yes" },
		{ "design=bsc:ber=0.01", "pipeline.fec", "rcpc" },
		{ "profile=erc", "pipeline.conceal", "mean" },
		{ "fec=rcpc:rate=1/2", "pipeline.fec", "rate=1/2" },
		{ "erasure=rs", "pipeline.erasure", "rs" },
	};
	struct station station = start_plain();
	uint32_t repeated;

	for (size_t i = 0; i < ARRAY_SIZE(changes); i++) {
		/* A longer group, such as the profile's, would add latency. */
		ctl_ok("swap", "tx", changes[i][0], "gof=8");
		await_text("rx", changes[i][1], changes[i][2]);
	}
	ctl_ok("swap", "tx", "bitrate=150k", "gof=4");
	while (job_number("rx", "bitrate") > 170e3)
		usleep(50000);
	ctl_ok("swap", "rx", "conceal=none");
	cr_assert_str_eq(job_text("rx", "pipeline.conceal"), "none");
	await_fresh_frames(8);
	cr_assert_eq(station_close(&station, &repeated), 0);
	cr_assert(SANITIZED || !repeated, "%u frames were repeated", repeated);
}

/* The numbered clip's samples lie in two narrow ranges, so one outside them is an error. */
static double stray_share(const struct clip *clip, uint32_t frame)
{
	const size_t size = format_frame_size(&clip->format);
	const uint8_t *samples = clip_frame(clip, frame);
	size_t strays = 0;

	for (size_t i = 0; i < size; i++)
		strays += abs(samples[i] - 48) > 24 && abs(samples[i] - 208) > 24;
	return (double)strays / (double)size;
}

Test(swap, a_receiver_changes_its_source_model_while_it_plays)
{
	static const char *const models[] = { "mrf3d", "none", "pixel", "none", "mrf3d" };
	struct station station = station_play_faulty(ARGV("--profile", "uncompressed", "--bpp",
							  "unlimited", "--channel", "awgn:ebn0=0"));
	AUTO_CLIP struct clip out = { 0 };
	uint32_t repeated, turns = 0;
	char swap[32];

	for (size_t i = 1; i < ARRAY_SIZE(models); i++) {
		snprintf(swap, sizeof(swap), "mrf=%s", models[i]);
		ctl_ok("swap", "rx", swap);
		assert_contains(job_text("rx", "pipeline.mrf"), models[i]);
		await_fresh_frames(32);
	}
	cr_assert_eq(station_close(&station, &repeated), 0);

	/* Without a model, about a fifth of the samples stray. */
	out = clip_read("out.y4m");
	for (uint32_t t = 0; t < out.frames; t++)
		turns += turns % 2 ? stray_share(&out, t) < 0.02 : stray_share(&out, t) > 0.12;
	cr_assert_eq(turns, 4);
}

Test(swap, a_refused_swap_changes_nothing)
{
	static const char *const mistakes[][2] = {
		{ "entropy=nonesuch", "spiht" },
		{ "fec=rcpc:list=0", "out of range" },
		{ "partitioner=erc:substreams=4000", "4000" },
		{ "bitrate=100", "too small" },
		{ "transform=none", "needs wavelet coefficients" },
		{ "fec=faulty:fault=init", "faulty" },
		{ "threads=3", "cannot change" },
	};
	struct station station = start_plain();
	const json_t *before = json_at(ctl_json("status", "tx"), "pipeline");
	uint32_t repeated;

	for (size_t i = 0; i < ARRAY_SIZE(mistakes); i++) {
		const struct run *run = ctl("swap", "tx", "conceal=mean", "gof=4", mistakes[i][0]);

		cr_assert_neq(run->status, 0, "%s", mistakes[i][0]);
		assert_contains(run->err, mistakes[i][1]);
		cr_assert(json_equal(before, json_at(ctl_json("status", "tx"), "pipeline")));
	}
	await_fresh_frames(24);
	assert_contains(run_expect(ctl("swap", "rx", "conceal=mean", "entropy=block"), 2)->err,
			"the stream's entropy is spiht, so block does not apply");
	cr_assert_str_eq(job_text("rx", "pipeline.conceal"), "directional");
	cr_assert_eq(station_close(&station, &repeated), 0);
}

/* Latency grows by 1.5 times the 24 further pictures of a group. */
Test(swap, frames_keep_coming_while_a_longer_group_builds_up_its_latency)
{
	struct station station = start_plain();
	uint32_t repeated;

	await_fresh_frames(25);
	ctl_ok("swap", "tx", "gof=32");
	await_fresh_frames(64);
	cr_assert_eq(station_close(&station, &repeated), 0);
	assert_at_least(repeated, 24);
}

Test(swap, a_longer_group_with_a_lower_rate_holds_when_the_input_is_a_pipe)
{
	struct station station;
	uint32_t repeated;

	bus_start();
	station_open(&station);
	station_play_pipes(&station, "<(cat in.y4m; again)",
			   "--gof 1 --bpp 12 --partitioner erc:substreams=1");
	await_fresh_frames(1);
	assert_contains(run_expect(ctl("swap", "tx", "bpp=0.5"), 1)->err, "too small");
	ctl_ok("swap", "tx", "gof=32", "bpp=0.5");
	await_fresh_frames(64);
	cr_assert_str_eq(job_text("tx", "pipeline.gof"), "32");
	cr_assert_eq(station_close(&station, &repeated), 0);
}

Test(swap, a_code_with_unknown_failure_rates_is_calibrated_once_while_video_goes_on)
{
	struct station station = start_plain();
	uint32_t repeated;

	for (int i = 0; i < 2; i++) {
		ctl_ok("swap", "tx", "fec=faulty", "design=bsc:ber=1e-5");
		await_text("rx", "pipeline.fec", "faulty");
		ctl_ok("swap", "tx", "fec=crc");
	}
	cr_assert_eq(station_close(&station, &repeated), 0);
	assert_contains(station.daemon->err, "measuring");
	cr_assert_null(strstr(strstr(station.daemon->err, "measuring") + 1, "measuring"));
}

Test(swap, a_receiver_that_lacks_a_plugin_says_which_and_holds_the_picture)
{
	struct station station;
	uint32_t repeated;
	struct run *guest;

	bus_start();
	station_open(&station);
	station_play(&station, (const char *const[]){ NULL });
	run_expect(
		run_shell("mkdir extra && cp '%s' extra/", build_path("tests/plugins/faulty.so")),
		0);
	ctl_ok("stop", "tx");
	guest = ctl_start("send", "in.y4m", station.url, "--private", "--plugin-dir", "extra",
			  "--loop", "--bpp", "12", "--gof", "8", "--fec", "faulty");
	run_await(station.receiver, "the stream needs fec faulty");
	await_text("rx", "state", "holding");

	bus_add_module("tests/plugins/faulty.so");
	ctl_ok("load", "faulty");
	await_fresh_frames(16);
	assert_contains(run_expect(ctl("unload", "faulty"), 1)->err, "rx");
	run_expect(run_stop(guest, SIGTERM), 0);
	station_play(&station, (const char *const[]){ NULL });
	station_close(&station, &repeated);
	cr_assert_gt(repeated, 0);
}

Test(swap, the_receiver_measures_the_link)
{
	struct station station = station_play_faulty(
		ARGV("--frame-size", "128", "--bpp", "40", "--profile", "erc", "--erasure",
		     "rs:parity=0.5", "--channel", "erasure:loss=0.25+bsc:ber=0.01"));
	uint32_t repeated;

	await_fresh_frames(75);
	cr_assert_float_eq(job_number("rx", "loss"), 0.25, 0.07);
	cr_assert_float_eq(job_number("rx", "bit_error_rate"), 0.01, 0.004);
	cr_assert_float_eq(job_number("rx", "bitrate"), 0.75 * job_number("tx", "bitrate"),
			   0.1 * job_number("tx", "bitrate"));
	cr_assert_lt(job_number("rx", "concealed"), 0.2);
	station_close(&station, &repeated);
}

Test(swap, a_silence_shows_as_loss_only_while_it_lasts_if_nothing_was_lost)
{
	struct station station = start_plain();
	uint32_t repeated;

	await_fresh_frames(100);
	station_signal_sender(&station, "STOP");
	while (job_number("rx", "loss") < 0.7)
		usleep(100000);
	cr_assert_str_eq(job_text("rx", "reception"), "lost");
	station_signal_sender(&station, "CONT");
	await_fresh_frames(16);
	/* What is left is the group that the sender was paused in, a fifth of the mean at most. */
	cr_assert_lt(job_number("rx", "loss"), 0.2);
	cr_assert_lt(job_number("rx", "concealed"), 0.2);
	station_close(&station, &repeated);
}

struct footprint {
	long kib;
	long descriptors;
};

/* Of the daemon, its jobs and their workers. */
static struct footprint measure(const struct station *station)
{
	struct footprint footprint;
	char *end;

	await_fresh_frames(16);
	footprint.kib =
		strtol(run_expect(run_shell("family() { echo $1; for p in $(cat "
					    "/proc/$1/task/*/children); do family $p; done; }; "
					    "all=$(family %d); for p in $all; do awk '/^RssAnon/ { "
					    "print $2 }' /proc/$p/status; done | "
					    "awk '{ sum += $1 } END { print sum }'; "
					    "for p in $all; do ls /proc/$p/fd; done | wc -l",
					    station->daemon->pid),
				  0)
			       ->out,
		       &end, 10);
	footprint.descriptors = strtol(end, NULL, 10);
	return footprint;
}

static void churn(uint32_t swaps, uint32_t reloads)
{
	static const char *const changes[][2] = {
		{ "fec", "rcpc:rate=8/9" },
		{ "transform", "legall53" },
		{ "bpp", "10" },
		{ "erasure", "rs" },
		{ "fec", "crc" },
		{ "transform", "cdf97" },
		{ "bpp", "12" },
		{ "erasure", "pet" },
	};
	const char *path = job_text("tx", "path");
	sd_bus_error error = SD_BUS_ERROR_NULL;
	sd_bus *bus;

	cr_assert_geq(sd_bus_open_user(&bus), 0);
	for (uint32_t i = 0; i < swaps; i++) {
		const char *const *change = changes[i % ARRAY_SIZE(changes)];

		assert_ok(sd_bus_call_method(bus, "org.wavemend.Daemon1", path, "org.wavemend.Job1",
					     "Swap", &error, NULL, "a{sv}", 1, change[0], "s",
					     change[1]));
		if (i % (swaps / reloads))
			continue;
		assert_ok(sd_bus_call_method(bus, "org.wavemend.Daemon1", "/org/wavemend/Daemon1",
					     "org.wavemend.Daemon1", "ReloadModule", &error, NULL,
					     "s", "spiht"));
	}
	sd_bus_flush_close_unref(bus);
}

/* Ends on the same pipeline, in new workers. */
static struct footprint settle(const struct station *station)
{
	await_fresh_frames(32);
	ctl_ok("reload", "spiht");
	return measure(station);
}

Test(swap, swaps_and_reloads_by_the_hundred_lose_no_frame_and_leak_nothing)
{
	const uint32_t swaps = test_effort(SANITIZED ? 80 : 400, 10000);
	struct station station = start_plain();
	struct footprint before, after;
	uint32_t repeated;

	churn(80, 8);
	before = settle(&station);
	churn(swaps, swaps / 10);
	after = settle(&station);
	cr_assert_eq(station_close(&station, &repeated), 0);
	/* A request in flight, and the last proven pipeline's old code, hold a few. */
	cr_assert_leq(after.descriptors, before.descriptors + 8, "%ld, then %ld",
		      before.descriptors, after.descriptors);
	cr_assert(SANITIZED || after.kib < before.kib + 1024, "%ld KiB, then %ld", before.kib,
		  after.kib);
}

Test(swap, overwriting_a_module_harms_nothing_and_reload_moves_jobs_to_the_new_code)
{
	struct station station = station_play_faulty(ARGV("--fec", "faulty"));
	uint32_t repeated;

	file_write("daemon/plugins/faulty.so", "not a module", 12);
	await_fresh_frames(16);
	cr_assert_neq(ctl("reload", "faulty")->status, 0);
	await_fresh_frames(16);

	/* The same module with one word changed, which shows in how its parameters are printed. */
	run_expect(run_shell("LC_ALL=C sed 's/\\x00encode\\x00/\\x00ENCODE\\x00/' '%s' >new && mv "
			     "new daemon/plugins/faulty.so",
			     build_path("tests/plugins/faulty.so")),
		   0);
	ctl_ok("swap", "tx", "fec=faulty:side=encode");
	assert_contains(job_text("tx", "pipeline.fec"), "side=encode");
	ctl_ok("reload", "faulty");
	await_text("tx", "pipeline.fec", "side=ENCODE");
	await_fresh_frames(16);
	cr_assert_eq(station_close(&station, &repeated), 0);
}
