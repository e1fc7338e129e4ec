/* What is particular to the block coder: its symbols, its model, and 16-bit volumes. */
#include <math.h>

#include "entropy/block/model.h"
#include "tests/unit/embedded/rig.h"

TestSuite(block, .timeout = 300);

static double chance_of(const uint16_t chances[4], uint32_t symbol)
{
	double chance = 1;

	for (uint32_t bit = 0; bit < 4; bit++)
		chance *= symbol >> bit & 1 ? chances[bit] / 65536.0 : 1 - chances[bit] / 65536.0;
	return chance;
}

Test(block, a_distribution_is_that_of_four_independent_bits)
{
	for (uint64_t i = 0, seed = 1; i < 2000; i++) {
		const bool fresh = i & 1;
		struct distribution distribution;
		uint16_t chances[4];
		double above = 0;

		for (uint32_t bit = 0; bit < 4; bit++)
			chances[bit] = 1024 + test_random(&seed) % 63489;
		distribution_of_bits(&distribution, chances);
		if (fresh)
			distribution_drop_zero(&distribution);
		for (uint32_t symbol = SYMBOLS; symbol--;) {
			cr_assert_float_eq(distribution.above[symbol] / 65536.0, above, 1e-3);
			cr_assert(!symbol ||
				  distribution.above[symbol - 1] >= distribution.above[symbol]);
			above += chance_of(chances, symbol) /
				 (fresh ? 1 - chance_of(chances, 0) : 1);
		}
	}
}

/* A sum that left its byte would spill into another child's odds, or rule a child out. */
Test(block, no_neighbourhood_takes_the_odds_out_of_their_byte)
{
	static struct model model;

	model_fill(&model);
	for (uint32_t kind = 0; kind < 2 * CLASSES; kind++) {
		int32_t least = 0, most = 0;

		for (uint32_t neighbour = 0; neighbour < NEIGHBOURS; neighbour++) {
			int32_t low = INT32_MAX, high = INT32_MIN;

			for (uint32_t state = 0; state < STATES; state++) {
				const uint32_t votes =
					model.votes[kind / 2][kind % 2][neighbour][state];
				const int32_t vote =
					neighbour == SELF ? (int32_t)(votes & 0xff)
							  : (int32_t)((votes + 128) & 0xff) - 128;

				low = MIN(low, vote);
				high = MAX(high, vote);
			}
			least += low;
			most += high;
		}
		cr_assert(least >= 1 && most <= 255, "from %d to %d", least, most);
	}
}

/* Keeps the volume's memory, which is then twice what it needs. */
static void narrow_in_place(struct volume *volume, size_t samples)
{
	char *data = volume->planes[0].data;

	for (size_t i = 0; i < samples; i++)
		memcpy(data + 2 * i, &(int16_t){ (int16_t)samples_of(volume)[i] }, sizeof(int16_t));
	for (uint32_t p = 1; p < volume->format.planes; p++)
		volume->planes[p].data = data + ((char *)volume->planes[p].data - data) / 2;
	volume->abi.sample = WM_SAMPLE_I16;
}

static void assert_width_is_immaterial(const char *spec)
{
	struct instance *coder = test_plugin(WM_KIND_ENTROPY, spec);

	for (uint64_t i = 0, seed = 2; i < test_effort(60, 3000); i++) {
		struct shape shape = random_shape(&seed);
		struct rig *wide, *narrow;

		shape.bits = MIN(shape.bits, 15);
		shape.zero_bits = 0;
		shape.width += i % 20 ? 0 : 2100;
		wide = rig_new(&shape, i);
		narrow = rig_new(&shape, i);
		narrow_in_place(&narrow->source, narrow->samples);
		narrow_in_place(&narrow->decoded, narrow->samples);
		rig_encode(wide, coder, 0, wide->samples / 8);
		rig_encode(narrow, coder, 0, wide->samples / 8);
		for (uint32_t s = 0; s < wide->count; s++)
			cr_assert(wide->coded[s].size == narrow->coded[s].size &&
				  !memcmp(wide->coded[s].data, narrow->coded[s].data,
					  wide->coded[s].size));
		rig_decode(wide, coder);
		rig_decode(narrow, coder);
		narrow_in_place(&wide->decoded, wide->samples);
		cr_assert(!memcmp(samples_of(&wide->decoded), samples_of(&narrow->decoded),
				  2 * wide->samples));
		rig_free(wide);
		rig_free(narrow);
	}
	test_plugin_free(coder);
}

Test(block, narrow_and_wide_volumes_give_the_same_bytes_and_values_as_in_spiht)
{
	assert_width_is_immaterial("block");
	assert_width_is_immaterial("spiht");
}

Test(block, a_volume_too_large_for_the_caches_is_cleared_whole)
{
	const struct shape shape = { 1027, 515, 1, 16, 4, { 4 }, 2, 1, 0 };
	struct instance *coder = test_plugin(WM_KIND_ENTROPY, "block");
	struct rig *rig = rig_new(&shape, 3);

	memset(samples_of(&rig->source), 0, rig->samples * sizeof(int32_t));
	samples_of(&rig->source)[rig->samples - 1] = -77;
	rig_encode_all(rig, coder);
	rig_decode(rig, coder);
	cr_assert(rig_is_exact(rig));
	rig_free(rig);
	test_plugin_free(coder);
}

Test(block, points_follow_the_error_and_little_is_coded_past_the_demand)
{
	const struct wm_format format = test_format(160, 120, 3, 8);
	struct instance *transform = test_plugin(WM_KIND_TRANSFORM, "cdf97:levels=4");
	struct instance *coder = test_plugin(WM_KIND_ENTROPY, "block");
	AUTO_FREE void *video = test_video(&format, 8, 1);
	struct volume pictures = { 0 };
	struct rig *rig;

	volume_wrap(&pictures, &format, 8, video);
	rig = rig_from_pictures(&pictures, transform, "erc:substreams=4");
	rig_encode(rig, coder, 0, 16000);
	cr_assert(rig_bytes(rig) >= 16000 && rig_bytes(rig) < 17000);
	for (uint32_t bytes = 0; bytes < 3500; bytes += 64 + bytes / 4) {
		const double unit = rig->source.abi.unit;

		rig_cut(rig, bytes);
		rig_decode(rig, coder);
		cr_assert_float_eq(10 * log10(rig_predicted_error(rig) /
					      (rig_error(rig) * unit * unit + rig->samples / 12.0)),
				   0, bytes < 256 ? 0.5 : 0.1, "at %u bytes", bytes);
	}
	rig_free(rig);
	test_plugin_free(coder);
	test_plugin_free(transform);
}
