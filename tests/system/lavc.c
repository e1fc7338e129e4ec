/* Conventional codecs under the same budget, protection and swaps as ours. */
#include "tests/system/floor.h"
#include "tests/system/station.h"

SCRATCH_SUITE(lavc, 1200);

static const char *const profiles[] = { "mpeg2", "h264" };

/* Returns whether the picture is as on a clean link. */
static bool survives(const char *channel)
{
	ctl_ok("channel", "a.wvm", "b.wvm", "--channel", channel, "--seed", first_seed());
	ctl_ok("decode", "a.wvm", "a.y4m");
	ctl_ok("decode", "b.wvm", "b.y4m");
	cr_assert_eq(file_frames("b.y4m"), file_frames("in.y4m"));
	return files_equal("a.y4m", "b.y4m");
}

#define DESIGNED(profile) \
	"--profile", profile, "--frame-size", "300", "--design", "erasure:loss=0.1"

static double psnr_at(const char *profile, const char *channel)
{
	return mean_psnr(ctl_json("simulate", "in.y4m", DESIGNED(profile), "--channel", channel,
				  SEEDS("40")));
}

Test(lavc, parity_hides_loss_within_its_design_and_past_that_every_frame_still_comes)
{
	static const double floors[] = { 33.65, 35.65 };
	const off_t budget = 128 * 96 * 20 / 8;

	make_clip("in.y4m", 128, 96, 3, 20);
	for (size_t i = 0; i < ARRAY_SIZE(profiles); i++) {
		double hidden;

		ctl_ok("encode", "in.y4m", "a.wvm", DESIGNED(profiles[i]));
		cr_assert(file_size("a.wvm") <= budget && file_size("a.wvm") >= 0.99 * budget);
		cr_assert(survives("erasure:loss=0.05"));
		cr_assert_not(survives("erasure:loss=0.5"));
		hidden = psnr_at(profiles[i], "erasure:loss=0.05");
		expect_floor(hidden, floors[i], "%s at 5%% loss", profiles[i]);
		cr_expect_lt(psnr_at(profiles[i], "erasure:loss=0.35"), hidden - 10);
	}
}

Test(lavc, a_design_with_bit_errors_brings_a_code_for_them)
{
	make_clip("in.y4m", 128, 96, 1, 8);
	ctl_ok("encode", "in.y4m", "a.wvm", "--profile", "mpeg2", "--design", "bsc:ber=0.01");
	cr_assert(survives("bsc:ber=0.01"));
}

Test(lavc, a_live_job_swaps_to_each_codec_and_back_with_no_frame_lost)
{
	static const char *const changes[][2] = {
		{ "profile=h264", "libx264" },
		{ "profile=mpeg2", "lavc" },
		{ "profile=erc", "spiht" },
	};
	struct station station;
	uint32_t repeated;

	bus_start();
	station_open(&station);
	station_play(&station, (const char *const[]){ NULL });
	for (size_t i = 0; i < ARRAY_SIZE(changes); i++) {
		ctl_ok("swap", "tx", changes[i][0], "gof=8");
		await_text("rx", "pipeline.entropy", changes[i][1]);
		await_fresh_frames(16);
	}
	cr_assert_eq(station_close(&station, &repeated), 0);
}

/* The dynamic linker names every library that any of the processes loads. */
static bool loads_libavcodec(const char *profile)
{
	run_expect(run_shell("LD_DEBUG=files LD_DEBUG_OUTPUT=$PWD/%s wavemendctl encode in.y4m "
			     "a.wvm --no-sandbox --profile %s",
			     profile, profile),
		   0);
	return !run_shell("grep -q libavcodec %s.*", profile)->status;
}

Test(lavc, only_a_job_that_uses_libavcodec_loads_it)
{
	make_clip("in.y4m", 128, 96, 1, 8);
	cr_assert_not(loads_libavcodec("erc"));
	cr_assert(loads_libavcodec("mpeg2"));
}

Test(lavc, a_self_test_that_was_put_off_runs_on_first_use_or_when_asked_for)
{
	struct run *daemon;

	make_clip("in.y4m", 128, 96, 1, 8);
	bus_start();
	bus_add_module("tests/plugins/slow-start.so");
	daemon = bus_start_daemon("--user", "");
	ctl_ok("inspect", "slow");
	assert_contains(ctl("encode", "in.y4m", "a.wvm", "--transform", "slow")->err,
			"the self-test failed: transform slow: overslept");
	assert_contains(run_expect(ctl("reload", "slow-start"), 1)->err, "overslept");
	bus_stop_daemon(daemon);
}

Test(lavc, the_mpeg2_baseline_passes_that_of_cho_and_pearlman)
{
	const double psnr = mean_psnr(ctl_json("simulate", footage_path("football.y4m"),
					       "--profile", "mpeg2", NO_PROTECTION));

	cr_expect_geq(psnr, 33.27); /* their Table 1 */
	expect_floor(psnr, 34.8, "mpeg2");
}

/* x264 by itself, with no slices and no framing to pay for, is about 0.15 dB ahead. */
Test(lavc, the_h264_baseline_holds_its_floor)
{
	test_plain_build_only();
	expect_floor(mean_psnr(ctl_json("simulate", footage_path("football.y4m"), "--profile",
					"h264", NO_PROTECTION)),
		     37.77, "h264");
}
