/* Sums over the levels as a 16 by 16 table, in which the likelihood is a product of two nibbles'.
 * The prior is worked out level by level in the rows round its centre, and once for each other. */
#include "mrf/posterior.h"

#include <math.h>

#define NIBBLE_BITS 4
#define NIBBLES	    16
#define NEAR_ROWS   2

/* Beliefs are cut off well above what the prior can say, so that the channel has the last word. */
#define MAX_BELIEF (16 * WM_SOFT_ONE)

/* The bits of a float are a straight-line fit to its logarithm, good to 0.06 nats. */
#define FLOAT_ONE	0x3f800000
#define BITS_PER_BELIEF ((int32_t)((1 << 23) / 0.693147 / WM_SOFT_ONE))

struct nibble {
	float bits[NIBBLE_BITS][2][BATCH]; /* the likelihoods of 0 and 1; later, their posteriors */
	float likelihood[NIBBLES][BATCH];
	float mass[NIBBLES][BATCH]; /* the prior times the other nibble's likelihood, summed */
};

struct sums {
	struct nibble high;
	struct nibble low;
	float square[BATCH]; /* of the distance from the centre */

	int32_t first_near[BATCH];
	float near_likelihood[NEAR_ROWS][BATCH];

	/* Of the low nibble's likelihood. */
	float low_total[BATCH];
	float low_mean[BATCH];
	float low_variance[BATCH];
};

static float float_of(int32_t bits)
{
	float value;

	memcpy(&value, &bits, sizeof(value));
	return value;
}

static int32_t bits_of(float value)
{
	int32_t bits;

	memcpy(&bits, &value, sizeof(bits));
	return bits;
}

static float exp_belief(int32_t belief)
{
	return float_of(FLOAT_ONE + belief * BITS_PER_BELIEF);
}

static float log_belief(float ratio)
{
	return (float)(bits_of(ratio) - FLOAT_ONE) * (1.0f / BITS_PER_BELIEF);
}

static bool has_bit(int nibble, int b)
{
	return nibble >> (NIBBLE_BITS - 1 - b) & 1;
}

static void weigh_nibble(struct nibble *nibble, int16_t (*beliefs)[BATCH])
{
	for (int b = 0; b < NIBBLE_BITS; b++) {
		SIMD
		for (size_t i = 0; i < BATCH; i++) {
			beliefs[b][i] = limit16(beliefs[b][i], MAX_BELIEF);
			nibble->bits[b][0][i] = exp_belief(min16(beliefs[b][i], 0));
			nibble->bits[b][1][i] = exp_belief(-max16(beliefs[b][i], 0));
		}
	}
	SIMD
	for (size_t i = 0; i < BATCH; i++) {
#pragma GCC unroll 16
		for (int n = 0; n < NIBBLES; n++)
			nibble->likelihood[n][i] = (nibble->bits[0][has_bit(n, 0)][i] *
						    nibble->bits[1][has_bit(n, 1)][i]) *
						   (nibble->bits[2][has_bit(n, 2)][i] *
						    nibble->bits[3][has_bit(n, 3)][i]);
	}
}

static float prior_at(float squared_distance, float spread)
{
	const float root = spread / (spread + squared_distance);

	return root * root + PRIOR_FLOOR;
}

static void prepare_sums(struct sums *sums, const struct posterior *posterior)
{
	SIMD
	for (size_t i = 0; i < BATCH; i++) {
		const int32_t row =
			(int32_t)(posterior->centre[i] / NIBBLES - (NEAR_ROWS - 1) / 2.0f);
		float total = 0, first = 0, second = 0;

#pragma GCC unroll 16
		for (int low = 0; low < NIBBLES; low++) {
			total += sums->low.likelihood[low][i];
			first += sums->low.likelihood[low][i] * (float)low;
			second += sums->low.likelihood[low][i] * (float)(low * low);
		}
		sums->low_total[i] = total;
		sums->low_mean[i] = first / total;
		sums->low_variance[i] = second / total - sums->low_mean[i] * sums->low_mean[i];
		sums->first_near[i] = CLAMP(row, 0, NIBBLES - NEAR_ROWS);
	}
}

/* `value` if the condition holds and otherwise 0, with no branch. */
static float only_if(bool condition, float value)
{
	return float_of(bits_of(value) & -(int32_t)condition);
}

/* Leaves the same mass for every low nibble, and picks out the near rows' likelihoods. */
static void sum_far_rows(struct sums *sums, const struct posterior *posterior)
{
	SIMD
	for (size_t i = 0; i < BATCH; i++) {
		const float start = sums->low_mean[i] - posterior->centre[i];
		float mass = 0, square = 0, lower = 0, upper = 0;

#pragma GCC unroll 16
		for (int high = 0; high < NIBBLES; high++) {
			const float likelihood = sums->high.likelihood[high][i];
			const float distance = start + (float)(high * NIBBLES),
				    squared = distance * distance;
			const bool is_lower = sums->first_near[i] == high,
				   is_upper = sums->first_near[i] == high - 1;
			const float prior = only_if(!(is_lower | is_upper),
						    prior_at(squared, posterior->spread[i]));

			lower += only_if(is_lower, likelihood);
			upper += only_if(is_upper, likelihood);
			mass += prior * likelihood;
			square += prior * likelihood * squared;
			sums->high.mass[high][i] = prior * sums->low_total[i];
		}
#pragma GCC unroll 16
		for (int low = 0; low < NIBBLES; low++)
			sums->low.mass[low][i] = mass;
		sums->near_likelihood[0][i] = lower;
		sums->near_likelihood[1][i] = upper;
		sums->square[i] = (square + mass * sums->low_variance[i]) * sums->low_total[i];
	}
}

static void sum_near_row(struct sums *sums, const struct posterior *posterior, int near)
{
	SIMD
	for (size_t i = 0; i < BATCH; i++) {
		const int32_t row = sums->first_near[i] + near;
		const float spread = posterior->spread[i],
			    likelihood = sums->near_likelihood[near][i];
		const float start = (float)(row * NIBBLES) - posterior->centre[i];
		float mass = 0, square = 0;

#pragma GCC unroll 16
		for (int low = 0; low < NIBBLES; low++) {
			const float distance = start + (float)low, squared = distance * distance;
			const float prior = prior_at(squared, spread);
			const float joint = prior * sums->low.likelihood[low][i];

			sums->low.mass[low][i] += prior * likelihood;
			mass += joint;
			square += joint * squared;
		}
#pragma GCC unroll 16
		for (int high = 0; high < NIBBLES; high++)
			sums->high.mass[high][i] += only_if(high == row, mass);
		sums->square[i] += square * likelihood;
	}
}

static void marginalise(struct nibble *nibble)
{
	SIMD
	for (size_t i = 0; i < BATCH; i++) {
#pragma GCC unroll 4
		for (int b = 0; b < NIBBLE_BITS; b++) {
			float zero = 0, one = 0;

#pragma GCC unroll 16
			for (int n = 0; n < NIBBLES; n++) {
				if (has_bit(n, b))
					one += nibble->mass[n][i] * nibble->likelihood[n][i];
				else
					zero += nibble->mass[n][i] * nibble->likelihood[n][i];
			}
			nibble->bits[b][0][i] = zero;
			nibble->bits[b][1][i] = one;
		}
	}
}

/* Turns the nibble's beliefs into extrinsic ones, and shifts the masses of its ones into `sum`. */
static void conclude(const struct nibble *nibble, int16_t (*beliefs)[BATCH], float *sum)
{
	for (int b = 0; b < NIBBLE_BITS; b++) {
		SIMD
		for (size_t i = 0; i < BATCH; i++) {
			const float zero = nibble->bits[b][0][i], one = nibble->bits[b][1][i];

			beliefs[b][i] = (int32_t)(log_belief(zero / one) - (float)beliefs[b][i]);
			sum[i] = 2 * sum[i] + one;
		}
	}
}

static void solve(void *context, UNUSED uint32_t index, UNUSED uint32_t thread)
{
	struct posterior *posterior = context;
	_Alignas(32) struct sums sums;

	memset(posterior->mean, 0, sizeof(posterior->mean));
	weigh_nibble(&sums.high, posterior->beliefs);
	weigh_nibble(&sums.low, posterior->beliefs + NIBBLE_BITS);
	prepare_sums(&sums, posterior);
	sum_far_rows(&sums, posterior);
	for (int near = 0; near < NEAR_ROWS; near++)
		sum_near_row(&sums, posterior, near);
	marginalise(&sums.high);
	marginalise(&sums.low);
	conclude(&sums.high, posterior->beliefs, posterior->mean);
	conclude(&sums.low, posterior->beliefs + NIBBLE_BITS, posterior->mean);
	SIMD
	for (size_t i = 0; i < BATCH; i++) {
		const float share = 1 / (sums.high.bits[0][0][i] + sums.high.bits[0][1][i]);
		const float mean = posterior->mean[i] * share, shift = mean - posterior->centre[i];

		posterior->mean[i] = mean;
		posterior->variance[i] = fabsf(sums.square[i] * share - shift * shift);
	}
}
SIMD_TASK(solve)

void posterior_solve(const struct wm_host *host, struct posterior *posterior)
{
	SIMD_PICK(host, solve)(posterior, 0, 0);
}
