/* The uep allocator with an erasure code, against exhaustive search and simulation. */
#include "fake.h"

TestSuite(layers, .timeout = 300);

static struct fake_link room;
static struct fake_source source;
static struct fake_plan plan, plain;

#define LANES 8

/* The distortion to expect, with each loss rate weighted by the share that gets through, for one
 * substream in a table that has rows[k] rows of k data lanes. */
static double score_decibels(const uint32_t *rows)
{
	double by_arrivals[LANES + 1], mean = 0;

	for (uint32_t k = 0, bytes = 0; k <= LANES; k++) {
		bytes += k * rows[k];
		by_arrivals[k] = fake_distortion(&source.substreams[0], bytes);
	}
	for (uint32_t i = 0; i < room.design.loss_count; i++) {
		const double loss = room.design.losses[i].rate;
		double expected = 0, chance = pow(1 - loss, LANES);

		for (uint32_t lost = 0; lost <= LANES; lost++) {
			expected += chance * by_arrivals[LANES - lost];
			chance *= loss / (1 - loss) * (LANES - lost) / (lost + 1);
		}
		mean += room.design.losses[i].weight * (1 - loss) * expected;
	}
	return decibels(mean);
}

/* Shares `left` rows between strengths from `k` on in every way, `step` rows at a time. */
static double exhaust(uint32_t *rows, uint32_t k, uint32_t left, uint32_t step)
{
	double best = INFINITY;

	if (k == LANES) {
		rows[k] = left;
		return score_decibels(rows);
	}
	for (rows[k] = 0; rows[k] <= left; rows[k] += step) {
		const double score = exhaust(rows, k + 1, left - rows[k], step);

		best = MIN(best, score);
	}
	return best;
}

Test(layers, a_small_table_does_as_well_as_exhaustive_search)
{
	static const double ranges[][2] = { { 0.05, 0 }, { 0.3, 0 }, { 0, 0.3 }, { 0, 0.6 } };

	for (uint32_t i = 0; i < 2 * ARRAY_SIZE(ranges); i++) {
		uint32_t rows[LANES + 1] = { 0 };
		double score;

		fake_link_init(&room, plain_code, LANES * FAKE_FRAME_BITS, WM_MAX_LAYERS);
		fake_link_lose(&room, ranges[i / 2][0], ranges[i / 2][1]);
		fake_source_init(&source);
		fake_source_add(&source, 11000, 1e8, i % 2 ? 30 : 500);
		fake_plan(&plan, "uep:header=0", &room, &source);
		for (uint32_t l = 0; l < plan.abi.layer_count; l++)
			rows[plan.layers[l].data_lanes] += plan.layers[l].rows;
		score = score_decibels(rows);
		score -= exhaust(rows, 1, 1297, 1297 / 16);
		cr_expect_leq(score, 0.005, "case %u: %g dB", i, score);
	}
}

Test(layers, the_prediction_matches_a_simulation_with_a_short_last_frame)
{
	enum {
		TRIALS = 50000
	};
	double sum = 0;
	uint64_t seed = 1;

	fake_link_init(&room, plain_code, 12 * FAKE_FRAME_BITS + 8 * 403, WM_MAX_LAYERS);
	fake_link_lose(&room, 0, 0.5);
	fake_source_alike(&source, 1, 20000);
	fake_plan(&plan, "uep", &room, &source);
	cr_assert_geq(plan.abi.layer_count, 2);
	for (uint32_t trial = 0; trial < TRIALS; trial++) {
		const double loss = room.design.losses[trial % room.design.loss_count].rate;
		const uint32_t last = test_random(&seed) * 0x1p-32 >= loss;
		uint32_t arrived = 0, rows = 0, bytes = 0;

		for (uint32_t lane = 0; lane < 12; lane++)
			arrived += test_random(&seed) * 0x1p-32 >= loss;
		for (uint32_t l = 0; l < plan.abi.layer_count; l++) {
			rows += plan.layers[l].rows;
			if (arrived + (last && rows <= 400) < plan.layers[l].data_lanes)
				break;
			bytes += plan.layers[l].rows * plan.layers[l].data_lanes;
		}
		sum += fake_distortion(&source.substreams[0], bytes);
	}
	cr_assert_lt(fabs(decibels(sum / TRIALS / plan.abi.distortion)), 0.08);
}

Test(layers, there_are_few_and_they_weaken_and_each_limit_is_kept)
{
	static const uint32_t limits[] = { 1, 2, 3, WM_MAX_LAYERS };

	fake_source_alike(&source, 16, 20000);
	for (size_t i = 0; i < ARRAY_SIZE(limits); i++) {
		fake_link_init(&room, plain_code, 1330000, limits[i]);
		fake_link_lose(&room, 0, 0.6);
		fake_plan(&plan, "uep", &room, &source);
		cr_assert_geq(plan.abi.layer_count, MIN(limits[i], 2));
		cr_assert_leq(plan.abi.layer_count, 10, "%u layers", plan.abi.layer_count);
		for (uint32_t l = 1; l < plan.abi.layer_count; l++)
			cr_assert_gt(plan.layers[l].data_lanes, plan.layers[l - 1].data_lanes);
	}
}

Test(layers, a_wish_for_parity_is_granted)
{
	fake_source_alike(&source, 16, 20000);
	fake_link_init(&room, plain_code, 100 * FAKE_FRAME_BITS, WM_MAX_LAYERS);
	fake_link_lose(&room, 0, 0.6);
	room.erasure.parity = 0.2;
	fake_plan(&plan, "uep", &room, &source);
	cr_assert_eq(plan.layers[0].data_lanes, 80);
	cr_assert_eq(plan.layers[0].rows, 1297);
}

Test(layers, a_clean_design_gets_no_parity)
{
	fake_source_alike(&source, 16, 20000);
	fake_link_init(&room, plain_code, 100 * FAKE_FRAME_BITS, WM_MAX_LAYERS);
	fake_plan(&plan, "uep", &room, &source);
	cr_assert_eq(plan.layers[0].data_lanes, 100);
	cr_assert_eq(plan.layers[0].rows, 1297);
}

Test(layers, on_a_clean_design_a_short_last_frame_carries_data)
{
	fake_source_alike(&source, 4, 20000);
	fake_link_init(&room, plain_code, FAKE_FRAME_BITS + 8 * 1000, WM_MAX_LAYERS);
	fake_plan(&plan, "uep", &room, &source);
	cr_assert_geq(plan.bytes, 0.99 * (1300 + 1000));
}

Test(layers, leading_substreams_lie_in_the_strongest_layer)
{
	fake_source_init(&source);
	fake_source_add(&source, 9000, 0, 0);
	fake_source_add(&source, 200000, 1e8, 100);
	fake_link_init(&room, plain_code, 1330000, WM_MAX_LAYERS);
	fake_link_lose(&room, 0, 0.6);
	fake_plan(&plan, "uep", &room, &source);
	cr_assert_geq(plan.abi.layer_count, 2);
	cr_assert_gt(plan.layers[0].rows * plan.layers[0].data_lanes, 9000);
}

Test(layers, parity_across_frames_stands_in_for_a_stronger_code)
{
	fake_source_alike(&source, 16, 20000);
	fake_link_init(&room, same_size_codes, 1330000, 0);
	fake_plan(&plain, "uep", &room, &source);
	room.erasure.max_layers = WM_MAX_LAYERS;
	fake_plan(&plan, "uep", &room, &source);
	cr_assert_eq(plan.abi.code, 1);
	cr_assert_lt(plan.abi.distortion, plain.abi.distortion);
}
