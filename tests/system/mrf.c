/* Uncompressed video with iterative decoding: the quality it must reach, and its EXIT chart. */
#include <math.h>
#include <stdio.h>

#include "tests/system/floor.h"

#define UNCOMPRESSED "--profile", "uncompressed"
#define PAPER	     "awgn:ebn0=0"

SCRATCH_SUITE(mrf, 900);

/* The generated clip is so small that one seed moves its PSNR by 1 dB, and the mean of these by a
 * quarter of that. */
#define SMALL_RUNS "16"

static double psnr_of(const char *clip, const char *model, const char *channel, const char *runs)
{
	return mean_psnr(ctl_json("simulate", clip, UNCOMPRESSED, "--mrf", model, "--channel",
				  channel, SEEDS(runs)));
}

static double small_psnr(const char *model, const char *channel)
{
	return psnr_of("in.y4m", model, channel, SMALL_RUNS);
}

static void write_clip(uint32_t planes, uint32_t depth)
{
	const struct wm_format format = test_format(80, 64, planes, depth);

	write_test_video("in.y4m", &format, 3, 1);
}

static const struct paper_clip {
	const char *name;
	double paper_gain; /* over BCJR alone */
	double mrf3d;	   /* floors */
	double pixel;
} paper_clips[] = {
	{ "akiyo.y4m", 10, 44.5, 61.1 },
	{ "foreman.y4m", 10, 35.55, 49.55 },
	{ "hall.y4m", 10, 44.15, 63.85 },
	{ "stefan.y4m", 5, 31.0, 44.85 },
};

/* Colour planes are decoded apart, so the luma is as it would be alone. */
static void check_clip(const struct paper_clip *clip)
{
	const char *runs = test_effort(false, !SANITIZED) ? "8" : "2";
	const double alone = psnr_of(footage_path(clip->name), "none", PAPER, runs);
	const double mrf3d = psnr_of(footage_path(clip->name), "mrf3d", PAPER, runs);

	cr_expect_float_eq(alone, 15.6, 0.4);
	cr_expect_geq(mrf3d, alone + clip->paper_gain, "%s", clip->name);
	expect_floor(mrf3d, clip->mrf3d, "mrf3d on %s", clip->name);
	expect_floor(psnr_of(footage_path(clip->name), "pixel", PAPER, runs), clip->pixel,
		     "pixel on %s", clip->name);
}

Test(mrf, both_models_pass_the_paper_on_its_clips)
{
	test_plain_build_only();
	for (size_t i = 0; i < ARRAY_SIZE(paper_clips); i++)
		check_clip(&paper_clips[i]);
}

Test(mrf, both_terms_beat_either_alone)
{
	double both;

	write_clip(1, 8);
	both = small_psnr("mrf3d", PAPER);
	expect_floor(both - small_psnr("mrf3d:terms=spatial", PAPER), 0.45, "both over spatial");
	expect_floor(both - small_psnr("mrf3d:terms=temporal", PAPER), 10.3, "both over temporal");
}

Test(mrf, a_clean_channel_is_lossless_in_deep_colour)
{
	static const char *const models[] = { "mrf3d", "pixel" };

	write_clip(3, 10);
	for (size_t i = 0; i < ARRAY_SIZE(models); i++)
		cr_expect_eq(json_number_at(ctl_json("simulate", "in.y4m", UNCOMPRESSED, "--mrf",
						     models[i]),
					    "mse"),
			     0);
}

Test(mrf, hard_decisions_gain_over_fifteen_decibels)
{
	double alone;

	write_clip(1, 8);
	alone = small_psnr("none", "bsc:ber=0.1");
	expect_floor(small_psnr("mrf3d", "bsc:ber=0.1") - alone, 16.7, "mrf3d over none");
	expect_floor(small_psnr("pixel", "bsc:ber=0.1") - alone, 29.8, "pixel over none");
}

static double turbo_psnr(const char *model, const char *channel)
{
	return mean_psnr(ctl_json("simulate", "in.y4m", UNCOMPRESSED, "--fec", "rcpt:rate=1/2",
				  "--mrf", model, "--channel", channel, SEEDS(SMALL_RUNS)));
}

/* At 0 dB a code of rate 1/2 is beyond capacity, unless the decoder knows something of the source.
 */
Test(mrf, both_models_work_with_the_turbo_code_too)
{
	static const char *const models[] = { "mrf3d", "pixel" };
	static const double gains[] = { 22.2, 26.8 };
	double alone;

	write_clip(1, 8);
	alone = turbo_psnr("none", PAPER);
	for (size_t i = 0; i < ARRAY_SIZE(models); i++) {
		expect_floor(turbo_psnr(models[i], PAPER) - alone, gains[i],
			     "%s over none, turbo coded", models[i]);
		cr_expect_eq(turbo_psnr(models[i], "bsc:ber=0.03"), 100, "%s", models[i]);
	}
}

Test(mrf, soft_values_in_a_file_decode_as_in_a_simulation)
{
	write_clip(3, 8);
	ctl_ok("encode", "in.y4m", "sent.wvm", UNCOMPRESSED, "--mrf", "pixel", "--design", PAPER);
	ctl_ok("channel", "sent.wvm", "came.wvm", "--channel", PAPER);
	ctl_ok("decode", "came.wvm", "steps.y4m");
	ctl_ok("simulate", "in.y4m", UNCOMPRESSED, "--mrf", "pixel", "--channel", PAPER, "--output",
	       "once.y4m");
	cr_assert(files_equal("steps.y4m", "once.y4m"));
}

static double point_of(const json_t *chart, const char *curve, int index, const char *axis)
{
	char path[64];

	snprintf(path, sizeof(path), "%s.%d.%s", curve, index, axis);
	return json_number_at(chart, path);
}

Test(mrf, an_exit_chart_obeys_the_area_theorem_and_its_trajectory_climbs)
{
	const char *const climb = "bit_planes.0.trajectory";
	const json_t *chart;
	double area = 0;

	write_clip(1, 8);
	chart = ctl_json("exit-chart", "in.y4m", "--seed", first_seed());
	for (int i = 1; i <= 10; i++) {
		const double prior = point_of(chart, "fec", i, "prior");

		cr_expect_float_eq(prior, i / 10.0, 0.02);
		area += (prior - point_of(chart, "fec", i - 1, "prior")) *
			(point_of(chart, "fec", i, "extrinsic") +
			 point_of(chart, "fec", i - 1, "extrinsic")) /
			2;
	}
	/* Ashikhmin, Kramer and ten Brink: the area is what a source bit gets through the channel.
	 * That is more than by sending it twice, and less than twice the capacity. */
	cr_expect(area > 0.721 && area < 2 * 0.486, "%g", area);
	cr_expect_gt(point_of(chart, "bit_planes.0.model", 7, "extrinsic"),
		     point_of(chart, "bit_planes.7.model", 7, "extrinsic") + 0.7);
	cr_expect_float_eq(point_of(chart, climb, 0, "extrinsic"),
			   point_of(chart, "fec", 0, "extrinsic"), 0.05);
	cr_expect_gt(point_of(chart, climb, 2, "extrinsic"), 0.95);
}

Test(mrf, an_exit_chart_is_printed_and_drawn)
{
	AUTO_FREE char *drawing = NULL;

	if (run_shell("command -v gnuplot")->status != 0)
		cr_skip_test("gnuplot is not installed");
	write_clip(3, 10);
	assert_contains(
		ctl_ok("exit-chart", "in.y4m", "--gof", "1", "--mrf", "pixel", "--plot", "exit.svg")
			->out,
		"trajectory");
	drawing = file_read("exit.svg", NULL);
	assert_contains(drawing, "trajectory, bit plane 5");
}

Test(mrf, an_exit_chart_needs_a_model)
{
	write_clip(1, 8);
	assert_contains(run_expect(ctl("exit-chart", "in.y4m", "--mrf", "none"), 2)->err,
			"needs a source model");
}
