/* Tabulates the tariff. */
#include "tariff.h"

#include <math.h>

#include "surround.h"

/* The mean magnitude, in steps. */
#define COLD_MEAN     0.4f
#define MEAN_PER_HEAT 0.045f

/* The odd quantiser's 0 has a narrower cell than the even one's, and its others lie this much
 * nearer to 0. */
#define ODD_ZERO_SHARE 0.8f
#define ODD_SHIFT      0.8f

/* Beyond this index a coefficient is an outlier, and its exact size makes no odds. */
#define LARGE_INDEX 5
#define MOST_BITS   20.0f /* keeps a branch within what paths.h allows */

/* With the sign. */
static float index_rate(uint32_t index, bool odd, float mean)
{
	const float decay = expf(-2 / mean), zero = odd ? ODD_ZERO_SHARE : 1;
	const float one = odd ? decay * expf(ODD_SHIFT / mean) : decay;
	const float total = zero + 2 * one / (1 - decay);
	const float share = index ? one * powf(decay, (float)MIN(index, LARGE_INDEX) - 1) : zero;

	return LAMBDA * fminf(log2f(total / share), MOST_BITS);
}

static void price_level(struct tariff *tariff, uint32_t level, float mean)
{
	tariff->zeros[level] = (branches){ index_rate(0, false, mean), INFINITY,
					   index_rate(0, true, mean), INFINITY };
	for (uint32_t size = 0; size < TARIFF_SIZES; size++)
		for (uint32_t branch = 0; branch < 4; branch++) {
			const uint32_t odd = branch / 2,
				       index = nearest_index(size, odd, branch % 2);

			tariff->nearest[size][branch] = (float)(index ? 2 * index - odd : 0);
			tariff->rates[level][size][branch] = index_rate(index, odd, mean);
		}
}

void tariff_start(struct tariff *tariff)
{
	for (uint32_t heat = 0; heat <= UINT8_MAX; heat++)
		if (!heat || level_of[heat] != level_of[heat - 1])
			price_level(tariff, level_of[heat],
				    COLD_MEAN + MEAN_PER_HEAT * (float)heat);
}
