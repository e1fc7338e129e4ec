/* The zeroblock plugin when it is given a target. */
#include <math.h>

#include "tests/unit/embedded/rig.h"

#define FRAMES 8
#define TARGET 9000

/* Its first bytes hold about one coefficient each, worth 0.4 dB, and a point can be a bit out. */
const struct rated_coder rated_coder = { "zeroblock", 0.5 };

static struct instance *coder;

static void set_up(void)
{
	coder = test_plugin(WM_KIND_ENTROPY, "zeroblock");
}

static void tear_down(void)
{
	test_plugin_free(coder);
}

TestSuite(zeroblock_trellis, .init = set_up, .fini = tear_down, .timeout = 600);

static struct rig *video_rig(const char *wavelet, const char *partitioning)
{
	const struct wm_format format = test_format(122, 90, 3, 8);
	AUTO_FREE uint8_t *video = test_video(&format, FRAMES, 1);
	struct instance *transform = test_plugin(WM_KIND_TRANSFORM, wavelet);
	struct volume pictures = { 0 };
	struct rig *rig;

	volume_wrap(&pictures, &format, FRAMES, video);
	rig = rig_from_pictures(&pictures, transform, partitioning);
	test_plugin_free(transform);
	return rig;
}

/* With a margin in the total, as an allocator asks. */
static void encode_at(struct rig *rig, struct instance *with, uint64_t target)
{
	rig->target = target;
	rig_encode(rig, with, 0, target + target / 32);
}

static double decibels(double ratio)
{
	return 10 * log10(ratio);
}

static void assert_prediction_holds(struct rig *rig, double tolerance)
{
	const double unit = rig->source.abi.unit;
	double error;

	rig_decode(rig, coder);
	error = rig_error(rig) * unit * unit;
	error += MIN(rig->samples / 12.0, error / 4);
	cr_assert_float_eq(decibels(rig_predicted_error(rig) / error), 0, tolerance);
}

Test(zeroblock_trellis, it_ends_just_past_the_target_and_beats_plain_indices_there)
{
	static const char *const partitionings[] = { "erc:substreams=1", "erc:substreams=7",
						     "sttp:substreams=4" };
	struct instance *plain = test_plugin(WM_KIND_ENTROPY, "zeroblock:trellis=false");

	for (uint32_t i = 0; i < ARRAY_SIZE(partitionings); i++) {
		struct rig *rig = video_rig("cdf97", partitionings[i]);
		double error;

		encode_at(rig, coder, TARGET);
		cr_assert(rig_bytes(rig) >= TARGET && rig_bytes(rig) <= TARGET * 1.01);
		assert_prediction_holds(rig, 0.02);
		error = rig_error(rig);
		encode_at(rig, plain, TARGET);
		cr_assert_geq(rig_bytes(rig), TARGET + TARGET / 32);
		rig_decode(rig, plain);
		cr_assert_lt(error, rig_error(rig), "%s", partitionings[i]);
		rig_free(rig);
	}
	test_plugin_free(plain);
}

Test(zeroblock_trellis, every_prefix_is_better_than_the_last_and_as_good_as_predicted)
{
	struct rig *rig = video_rig("cdf97", "erc:substreams=1");
	uint32_t step = WM_STEP_UNKNOWN;
	double before = INFINITY;

	encode_at(rig, coder, TARGET);
	for (uint32_t bytes = 64; bytes < TARGET; bytes += bytes / 6) {
		rig_cut(rig, bytes);
		assert_prediction_holds(rig, 0.15);
		cr_assert_lt(rig_error(rig), before);
		cr_assert(rig->received[0].step && rig->received[0].step <= step);
		before = rig_error(rig);
		step = rig->received[0].step;
	}
	rig_free(rig);
}

Test(zeroblock_trellis, threads_and_vector_units_change_nothing)
{
	struct instance *reference = test_plugin_on(WM_KIND_ENTROPY, "zeroblock", 0, 1);
	struct rig *a = video_rig("cdf97", "erc"), *b = video_rig("cdf97", "erc");

	encode_at(a, reference, TARGET);
	encode_at(b, coder, 2 * TARGET);
	encode_at(b, coder, TARGET);
	for (uint32_t s = 0; s < a->count; s++) {
		cr_assert(a->coded[s].complete && a->coded[s].size == b->coded[s].size);
		cr_assert_arr_eq(a->coded[s].data, b->coded[s].data, a->coded[s].size);
	}
	rig_free(a);
	rig_free(b);
	test_plugin_free(reference);
}

Test(zeroblock_trellis, a_target_that_has_room_for_everything_leaves_it_exact)
{
	static const char *const wavelets[] = { "legall53", "cdf97" };

	for (uint32_t i = 0; i < ARRAY_SIZE(wavelets); i++) {
		struct rig *rig = video_rig(wavelets[i], "erc:substreams=2");

		rig_encode_all(rig, coder);
		encode_at(rig, coder, rig_bytes(rig));
		rig_decode(rig, coder);
		cr_assert(rig_is_exact(rig), "%s", wavelets[i]);
		rig_free(rig);
	}
}

/* The points count what the encoder thinks that the decoder will do, so a wrong state shows. */
Test(zeroblock_trellis, any_shape_meets_any_target_and_decodes_as_predicted)
{
	uint32_t aimed = 0;

	for (uint64_t i = 0, seed = 1; i < test_effort(40, 2000); i++) {
		struct shape shape = random_shape(&seed);
		struct rig *rig;

		shape.width += 20;
		shape.bits = 10 + i % 21;
		shape.zero_bits = 0;
		rig = rig_new(&shape, i);
		rig_encode_all(rig, coder);
		encode_at(rig, coder, rig_bytes(rig) / (2 + i % 5));
		cr_assert_geq(rig_bytes(rig), rig->target);
		if (rig_bytes(rig) < rig->target + rig->target / 32) {
			assert_prediction_holds(rig, 0.05);
			aimed++;
		}
		rig_free(rig);
	}
	cr_assert_geq(aimed, 5);
}
