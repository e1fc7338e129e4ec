/* Uncompressed video with iterative decoding: the quality it must reach, and its EXIT chart. */
#include <math.h>
#include <stdio.h>

#include "tests/support/run.h"

#define UNCOMPRESSED "--profile", "uncompressed"
#define PAPER	     "awgn:ebn0=0"

SCRATCH_SUITE(mrf, 900);

static double psnr_of(const char *clip, const char *model, const char *channel)
{
	return json_number_at(
		ctl_json("simulate", clip, UNCOMPRESSED, "--mrf", model, "--channel", channel),
		"sources.0.psnr.y.mean");
}

static void write_clip(uint32_t planes, uint32_t depth)
{
	const struct wm_format format = test_format(80, 64, planes, depth);

	write_test_video("in.y4m", &format, 3, 1);
}

/* Colour planes are decoded apart, so the luma is as it would be alone. */
static void check_clip(const char *name, double paper, double pixel)
{
	const char *clip = footage_path(name);

	cr_expect_float_eq(psnr_of(clip, "none", PAPER), 15.6, 0.4);
	cr_expect_geq(psnr_of(clip, "mrf3d", PAPER), paper, "%s", name);
	cr_expect_geq(psnr_of(clip, "pixel", PAPER), pixel, "%s", name);
}

Test(mrf, both_models_reach_their_targets_on_the_papers_clips)
{
#ifdef WM_SANITIZED
	if (!test_effort(0, 1))
		cr_skip_test("too slow under a sanitizer, except for `make check-long`");
#endif
	check_clip("akiyo.y4m", 43, 49);
	if (!test_effort(0, 1))
		return;
	check_clip("foreman.y4m", 34, 44.5);
	check_clip("hall.y4m", 44, 47.5);
	check_clip("stefan.y4m", 30, 40);
}

Test(mrf, both_terms_beat_either_alone)
{
	double both;

	write_clip(1, 8);
	both = psnr_of("in.y4m", "mrf3d", PAPER);
	cr_expect_gt(both, psnr_of("in.y4m", "mrf3d:terms=spatial", PAPER));
	cr_expect_gt(both, psnr_of("in.y4m", "mrf3d:terms=temporal", PAPER));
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

Test(mrf, hard_decisions_gain_ten_decibels_too)
{
	double alone;

	write_clip(1, 8);
	alone = psnr_of("in.y4m", "none", "bsc:ber=0.1");
	cr_expect_gt(psnr_of("in.y4m", "mrf3d", "bsc:ber=0.1"), alone + 10);
	cr_expect_gt(psnr_of("in.y4m", "pixel", "bsc:ber=0.1"), alone + 10);
}

static double turbo_psnr(const char *model, const char *channel)
{
	return json_number_at(ctl_json("simulate", "in.y4m", UNCOMPRESSED, "--fec", "rcpt:rate=1/2",
				       "--mrf", model, "--channel", channel),
			      "sources.0.psnr.y.mean");
}

/* At 0 dB a code of rate 1/2 is beyond capacity, unless the decoder knows something of the source.
 */
Test(mrf, both_models_work_with_the_turbo_code_too)
{
	static const char *const models[] = { "mrf3d", "pixel" };
	double alone;

	write_clip(1, 8);
	alone = turbo_psnr("none", PAPER);
	for (size_t i = 0; i < ARRAY_SIZE(models); i++) {
		cr_expect_gt(turbo_psnr(models[i], PAPER), alone + 10, "%s", models[i]);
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
	chart = ctl_json("exit-chart", "in.y4m");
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
		     point_of(chart, "bit_planes.7.model", 7, "extrinsic") + 0.5);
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
