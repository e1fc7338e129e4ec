/* Rate-distortion points and the demand, on generated video. */
#include <math.h>

#include "tests/unit/embedded/rig.h"

#define FRAMES 8

static struct instance *transform, *coder;
static struct rig *rig;

/* The lower half is much fainter, so that contiguous substreams differ. */
static void set_up(void)
{
	const struct wm_format format = test_format(128, 96, 1, 8);
	const size_t area = format_frame_samples(&format);
	AUTO_FREE uint8_t *video = test_video(&format, FRAMES, 1);
	struct volume pictures = { 0 };

	for (size_t i = 0; i < FRAMES * area; i++)
		if (i % area >= area / 2)
			video[i] = 112 + video[i] / 8;
	transform = test_plugin(WM_KIND_TRANSFORM, "cdf97");
	coder = test_plugin(WM_KIND_ENTROPY, rated_coder.spec);
	volume_wrap(&pictures, &format, FRAMES, video);
	rig = rig_from_pictures(&pictures, transform, "sttp:substreams=4");
}

static void tear_down(void)
{
	rig_free(rig);
	test_plugin_free(coder);
	test_plugin_free(transform);
}

TestSuite(embedded_rate, .init = set_up, .fini = tear_down, .timeout = 300);

Test(embedded_rate, points_follow_the_falling_error_from_the_first_byte)
{
	const double unit = rig->source.abi.unit;
	double before = INFINITY;

	rig_encode(rig, coder, 600, 0);
	for (uint32_t bytes = 0; bytes <= 600; bytes += 1 + bytes / 8) {
		/* At the very start, a single coefficient is worth more than 0.1 dB. */
		const double tolerance = bytes < 32 ? rated_coder.early_tolerance : 0.1;
		double error;

		rig_cut(rig, bytes);
		rig_decode(rig, coder);
		error = rig_error(rig) * unit * unit + rig->samples / 12.0;
		cr_assert_leq(error, before, "%g after %g at %u bytes", error, before, bytes);
		cr_assert_float_eq(10 * log10(rig_predicted_error(rig) / error), 0, tolerance,
				   "%g for %g at %u bytes", rig_predicted_error(rig), error, bytes);
		before = error;
	}
}

Test(embedded_rate, points_are_dense_but_few)
{
	rig_encode_all(rig, coder);
	for (uint32_t s = 0; s < rig->count; s++) {
		const struct wm_substream *coded = &rig->coded[s];

		cr_assert_leq(coded->point_count, 200);
		for (uint32_t i = 1; i < coded->point_count; i++)
			cr_assert_leq(coded->points[i].bytes,
				      coded->points[i - 1].bytes * 9 / 8 + 12);
	}
}

Test(embedded_rate, little_is_coded_beyond_the_demand)
{
	for (uint32_t total = 0; total < 20000; total = 3 * total + 100) {
		rig_encode(rig, coder, total / rig->count, total);
		cr_assert(rig_bytes(rig) >= total && rig_bytes(rig) <= total + 24 * rig->count);
		rig_encode(rig, coder, 0, total);
		cr_assert(rig_bytes(rig) >= total && rig_bytes(rig) <= total + 24 * rig->count);
	}
}

Test(embedded_rate, a_total_alone_brings_all_substreams_to_one_quality)
{
	double even_split;

	rig_encode(rig, coder, 1000, 0);
	even_split = rig_predicted_error(rig);
	rig_encode(rig, coder, 0, 1000 * rig->count);
	cr_assert_lt(rig_predicted_error(rig), 0.8 * even_split);
	rig_decode(rig, coder);
	for (uint32_t s = 1; s < rig->count; s++)
		cr_assert(rig->received[s].step <= 2 * rig->received[0].step &&
			  rig->received[0].step <= 2 * rig->received[s].step);
}
