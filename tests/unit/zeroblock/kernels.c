/* The zeroblock plugin's vector code, against plain C. */
#include "entropy/zeroblock/model.h" /* first: the daemon's fail() would break host->fail() */
#include "entropy/zeroblock/paths.h"
#include "tests/support/support.h"

#define TRIALS 300

TestSuite(zeroblock_kernels, .timeout = 60);

static lanes random_lanes(uint64_t *seed, uint8_t mask)
{
	lanes values;

	test_random_bytes(seed, &values, sizeof(values));
	return values & mask;
}

/* Of three blocks in a row or in a column; 0 beside them. */
static uint32_t sample(const lanes blocks[3], int32_t x, int32_t y)
{
	const int32_t beyond = x < 0 || y < 0 ? -1 : x >= BLOCK_SIDE || y >= BLOCK_SIDE;

	return blocks[1 + beyond][(y & 3) * BLOCK_SIDE + (x & 3)];
}

Test(zeroblock_kernels, shifts_reach_into_the_next_block)
{
	for (uint64_t i = 0, seed = 1; i < TRIALS; i++) {
		const lanes b[3] = { random_lanes(&seed, 255), random_lanes(&seed, 255),
				     random_lanes(&seed, 255) };
		const int32_t lane = (int32_t)(i % LANES), x = lane % 4, y = lane / 4;
		const int32_t n = 1 + (int32_t)(i / LANES % 2);

		cr_assert_eq(from_left(b[1], b[0], n)[lane], sample(b, x - n, y));
		cr_assert_eq(from_right(b[1], b[2], n)[lane], sample(b, x + n, y));
		cr_assert_eq((n == 1 ? one_above : two_above)(b[1], b[0])[lane],
			     sample(b, x, y - n));
		cr_assert_eq((n == 1 ? one_below : two_below)(b[1], b[2])[lane],
			     sample(b, x, y + n));
	}
}

Test(zeroblock_kernels, sums_and_scalings_are_those_of_plain_loops)
{
	for (uint64_t i = 0, seed = 2; i < TRIALS; i++) {
		const lanes a = random_lanes(&seed, 63), b = random_lanes(&seed, 63);
		const lanes alone[3] = { { 0 }, a, { 0 } }, pair[3] = { { 0 }, a, b };
		const int32_t lane = (int32_t)(i % LANES), x = lane % 4, y = lane / 4;
		const int32_t right = (int32_t)(i / 16 % 2), lower = (int32_t)(i / 32 % 2);
		uint32_t around = 0, under = 0;

		for (int32_t k = 0; k < 9; k++)
			around += sample(alone, x + k % 3 - 1, y + k / 3 - 1);
		for (int32_t k = 0; k < 4; k++)
			under += sample(pair, 2 * x + k % 2, 2 * (y % 2) + k / 2);
		cr_assert_eq(lanes_blur(a)[lane], MIN(around, 255));
		cr_assert_eq((uint8_t)(lanes_shrink(a, b) >> 8 * (lane % 8)), under);
		cr_assert_eq(lanes_enlarge(a, right, lower)[lane],
			     sample(alone, 2 * right + x / 2, 2 * lower + y / 2));
		cr_assert_eq(lanes_reaching(a, b[0]) >> lane & 1, a[lane] >= b[0]);
	}
}

Test(zeroblock_kernels, the_network_is_a_difference_of_positive_parts)
{
	for (uint64_t i = 0, seed = 3; i < TRIALS; i++) {
		struct evidence evidence;
		int32_t sum = 0;

		for (uint32_t unit = 0; unit < UNITS; unit++) {
			const int16_t value = (int16_t)(test_random(&seed) % 1001 - 500);

			evidence.sum.part[unit / 8][unit % 8] = value;
			sum += (unit & 8 ? -1 : 1) * MAX(value, 0);
		}
		cr_assert_eq(evidence_weight(&evidence), (weight)sum << (WEIGHT_BITS - UNIT_BITS));
	}
}

static int32_t path_cost(const struct paths *paths, uint32_t state)
{
	return paths->costs[state / 8][state % 8];
}

/* Follows every branch forward, as the decoder would. */
static void assert_advanced(const struct paths *before, branches costs, const struct paths *after,
			    state_set upper)
{
	for (uint32_t i = 0; i < 2 * STATES; i++) {
		const uint32_t from = i / 2, parity = i % 2, to = state_after(from, parity);
		const int32_t cost = path_cost(before, from) +
				     (int32_t)(costs[2 * state_is_odd(from) + parity] * PATH_SCALE);

		if ((upper >> to & 1) == (from >= STATES / 2))
			cr_assert_eq(path_cost(after, to), cost);
		else
			cr_assert_leq(path_cost(after, to), cost);
	}
}

static void assert_merged(const struct paths *before, int32_t passing, const struct paths *coded)
{
	struct paths after = *before;
	const state_set passed = paths_merge(&after, (float)passing / PATH_SCALE, coded);
	int32_t costs[STATES], least = INT32_MAX;

	for (uint32_t state = 0; state < STATES; state++) {
		costs[state] = MIN(path_cost(before, state) + passing, path_cost(coded, state));
		cr_assert_eq(passed >> state & 1,
			     costs[state] == path_cost(before, state) + passing);
		least = MIN(least, costs[state]);
	}
	for (uint32_t state = 0; state < STATES; state++)
		cr_assert_eq(path_cost(&after, state), MIN(costs[state] - least, PATH_UNREACHED));
	cr_assert_eq(costs[paths_best(&after)], least);
}

Test(zeroblock_kernels, the_search_keeps_the_cheapest_path_into_each_state)
{
	for (uint64_t first = 0, seed = 4; first < STATES; first++) {
		const struct paths start = paths_start(first);
		struct paths paths = start;

		for (uint32_t lane = 0; lane < LANES; lane++) {
			const struct paths before = paths;
			branches costs;
			state_set upper;

			for (uint32_t i = 0; i < 4; i++)
				costs[i] = (float)(test_random(&seed) % 1000) / PATH_SCALE;
			upper = paths_advance(&paths, costs);
			assert_advanced(&before, costs, &paths, upper);
			assert_merged(&before, (int32_t)(test_random(&seed) % 500), &paths);
		}
	}
}
