/* The pixel model's posterior against the plain sum over all 256 levels. */
#include <math.h>

#include "mrf/posterior.h"
#include "tests/unit/mrf/rig.h"

TestSuite(posterior, .timeout = 600);

struct exact {
	double ones[LEVEL_BITS];
	double mean;
	double variance;
};

static struct exact sum_levels(const struct posterior *posterior, size_t i)
{
	struct exact exact = { .mean = 0 };
	double weights[256], total = 0;

	for (int level = 0; level < 256; level++) {
		const double distance = level - (double)posterior->centre[i];

		weights[level] =
			pow(1 + distance * distance / posterior->spread[i], -2) + PRIOR_FLOOR;
		for (int b = 0; b < LEVEL_BITS; b++)
			if (level >> (LEVEL_BITS - 1 - b) & 1)
				weights[level] *=
					exp(-(double)posterior->beliefs[b][i] / WM_SOFT_ONE);
		total += weights[level];
	}
	for (int level = 0; level < 256; level++) {
		exact.mean += level * weights[level] / total;
		exact.variance += level * level * weights[level] / total;
		for (int b = 0; b < LEVEL_BITS; b++)
			exact.ones[b] +=
				(level >> (LEVEL_BITS - 1 - b) & 1) * weights[level] / total;
	}
	exact.variance -= exact.mean * exact.mean;
	return exact;
}

/* Levels near enough their centres, seen through a noisy channel. */
static void draw_batch(struct posterior *posterior, float *centre, float *spread, uint64_t *state)
{
	posterior->centre = centre;
	posterior->spread = spread;
	for (size_t i = 0; i < BATCH; i++) {
		const uint32_t level = test_random(state) % 256,
			       reach = 1 + test_random(state) % 20;

		centre[i] = (float)(level + (test_random(state) / 0x1p31 - 1) * reach);
		spread[i] = (float)(reach * reach);
		for (int b = 0; b < LEVEL_BITS; b++)
			posterior->beliefs[b][i] =
				(int16_t)gaussian_soft(state, level >> (LEVEL_BITS - 1 - b) & 1, 1);
	}
}

Test(posterior, stays_close_to_the_sum_over_all_levels)
{
	const struct wm_host host = { .cpu = test_cpu() };
	const int batches = 40, samples = batches * BATCH;
	double bits = 0, means = 0, deviations = 0;
	uint64_t state = 1;

	for (int batch = 0; batch < batches; batch++) {
		struct posterior given = { 0 }, solved;
		float centre[BATCH], spread[BATCH];

		draw_batch(&given, centre, spread, &state);
		solved = given;
		posterior_solve(&host, &solved);
		for (size_t i = 0; i < BATCH; i++) {
			const struct exact exact = sum_levels(&given, i);

			means += fabs(solved.mean[i] - exact.mean) / sqrt(exact.variance + 1);
			deviations +=
				fabs(log((solved.variance[i] + 1) / (exact.variance + 1))) / 2;
			for (int b = 0; b < LEVEL_BITS; b++) {
				const double belief = given.beliefs[b][i] + solved.beliefs[b][i];

				bits += fabs(1 / (1 + exp(belief / WM_SOFT_ONE)) - exact.ones[b]);
			}
		}
	}
	cr_expect_lt(bits / samples / LEVEL_BITS, 0.01);
	cr_expect_lt(means / samples, 0.03);
	cr_expect_lt(deviations / samples, 0.05);
}
