/* The vector kernels of mctf against their scalar references. */
#include "transform/mctf/blend.h"
#include "transform/mctf/match.h"

#include "tests/support/support.h"

TestSuite(kernels, .timeout = 300);

#define SPAN (WINDOW_SPAN + MAX_TAPS)
#define AREA (WINDOW_SPAN * WINDOW_SPAN)

/* Each round tries one of this machine's vector levels. */
static uint32_t level_of(uint32_t round)
{
	return test_cpu() & (round & 1 ? UINT32_MAX : CPU_VECTOR);
}

static void random_floats(uint64_t *seed, float *values, size_t count)
{
	for (size_t i = 0; i < count; i++)
		values[i] = (float)(int16_t)test_random(seed) / 777;
}

static struct filter random_filter(uint64_t *seed)
{
	struct filter filter = { (uint32_t[]){ 1, 4, 8 }[test_random(seed) % 3], { 1 } };

	if (filter.count > 1)
		random_floats(seed, filter.taps, filter.count);
	return filter;
}

Test(kernels, every_blend_gives_the_same_bits)
{
	static float from[SPAN * SPAN], expected[AREA], actual[AREA];
	float across[WINDOW_SPAN], down[WINDOW_SPAN];
	uint64_t seed = 1;

	for (uint32_t round = 0; round < 200; round++) {
		const struct filter x = random_filter(&seed), y = random_filter(&seed);
		struct blend blend = { .to = expected,
				       .from = from + filter_lead(&y) * SPAN + filter_lead(&x),
				       .to_stride = WINDOW_SPAN,
				       .from_stride = SPAN,
				       .filter_x = &x,
				       .filter_y = &y,
				       .across = across,
				       .down = down };

		blend.width = 1 + test_random(&seed) % WINDOW_SPAN;
		blend.height = 1 + test_random(&seed) % WINDOW_SPAN;
		random_floats(&seed, from, ARRAY_SIZE(from));
		random_floats(&seed, expected, AREA);
		random_floats(&seed, across, WINDOW_SPAN);
		random_floats(&seed, down, WINDOW_SPAN);
		memcpy(actual, expected, sizeof(actual));
		blend_select(0)(&blend);
		blend.to = actual;
		blend_select(level_of(round))(&blend);
		cr_assert_arr_eq(actual, expected, sizeof(actual), "round %u", round);
	}
}

struct results {
	int16_t residual[AREA];
	int16_t rest[AREA];
	uint32_t sums[MAX_SQUARES];
	uint32_t difference;
};

/* Odd seeds make residuals that wrap round. */
static void run_matcher(const struct matcher *matcher, uint64_t seed, struct results *results)
{
	static uint8_t images[8][AREA];
	static int16_t weights[AREA];
	const struct prediction old = { { images[0], images[1], images[2], images[3] },
					WINDOW_SPAN };
	const struct prediction new = { { images[4], images[5], images[6], images[7] },
					WINDOW_SPAN };
	const int32_t quieter = seed & 1 ? 1 : 16;
	struct patch patch = { .weights = weights,
			       .rest = results->rest,
			       .residual = results->residual,
			       .stride = WINDOW_SPAN };

	memset(results, 0, sizeof(*results));
	patch.width = MATCH_RUN * (1 + test_random(&seed) % (WINDOW_SPAN / MATCH_RUN));
	patch.height = SQUARE * (1 + test_random(&seed) % (WINDOW_SPAN / SQUARE));
	test_random_bytes(&seed, images, sizeof(images));
	for (size_t i = 0; i < AREA; i++) {
		weights[i] = (int16_t)(test_random(&seed) % (MATCH_ONE + 1));
		results->residual[i] = (int16_t)((int16_t)test_random(&seed) / quieter);
	}
	matcher->withdraw(&patch, &old);
	matcher->measure(&patch, &new, 0, results->sums);
	matcher->measure(&patch, &new, 1, results->sums + part_squares(&patch, 0));
	matcher->apply(&patch, &new);
	results->difference = matcher->differ(images[0] + 1, images[1] + 6, WINDOW_SPAN);
}

Test(kernels, every_matcher_gives_the_same_bits)
{
	static struct results expected, actual;

	for (uint32_t round = 0; round < 100; round++) {
		run_matcher(matcher_select(0), round / 2, &expected);
		run_matcher(matcher_select(level_of(round)), round / 2, &actual);
		cr_assert_arr_eq(&actual, &expected, sizeof(actual), "round %u", round);
	}
}

Test(kernels, the_hadamard_transform_follows_its_definition)
{
	int16_t input[SQUARE * SQUARE], output[SQUARE * SQUARE];
	uint64_t seed = 2;

	for (uint32_t i = 0; i < SQUARE * SQUARE; i++)
		input[i] = output[i] = (int16_t)(test_random(&seed) % 1023 - 511);
	hadamard(output);
	for (uint32_t k = 0; k < SQUARE * SQUARE; k++) {
		int32_t sum = 0;

		for (uint32_t i = 0; i < SQUARE * SQUARE; i++)
			sum += __builtin_parity(i & k) ? -input[i] : input[i];
		cr_assert_eq(output[k], sum);
	}
}
