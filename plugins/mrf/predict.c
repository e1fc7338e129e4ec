/* Blends several predictors, each weighted by how well it does on the samples round about.
 *
 * The constants were fitted at Eb/N0 = 0 dB to three clips, two still pictures and random noise.
 */
#include "mrf/predict.h"

#include <math.h>

enum predictor {
	MEDIAN,
	ACROSS,
	DOWN,
	SURFACE,
	STILL, /* this one and the next need the frame before */
	CHANGED,
};

static const struct {
	float merit;   /* scales the weight */
	float caution; /* how much of its inputs' variance counts as error */
} predictors[] = {
	[MEDIAN] = { 0.6f, 0.1f }, [ACROSS] = { 2, 0.6f }, [DOWN] = { 2, 0.6f },
	[SURFACE] = { 1, 0.6f },   [STILL] = { 1, 0 },	   [CHANGED] = { 1.3f, 0.3f },
};

/* All but the first three in squared levels. */
#define CURVATURE     0.4f /* the surface's weight on the diagonal neighbours, negated */
#define ERROR_SHARE   0.75f
#define DISSENT_SHARE 2.0f
#define LEAST_ERROR   0.075f
#define LEAST_SPREAD  0.06f
#define HALF_TRUST    10.0f  /* a sample of this variance has half a say in judging a predictor */
#define HOPELESS      300.0f /* beyond this spread the prior soon goes flat, as noise needs */

#define REACH 2 /* of the square that predictors are judged on */
#define ROW   ((ptrdiff_t)TILE_STRIDE)
#define FIRST ((TILE_MARGIN - REACH) * ROW)
#define END   (TILE_AREA - FIRST)

struct blend {
	/* Laid out like the tile's inputs. */
	_Alignas(32) float trust[TILE_AREA];
	float change[TILE_AREA];
	float guess[TILE_AREA];
	float miss[TILE_AREA];
	float strips[TILE_AREA];

	float per_trust[TILE][TILE];

	/* Weighted sums over the predictors. */
	struct totals {
		float weight[TILE][TILE];
		float guess[TILE][TILE];
		float square[TILE][TILE];
		float error[TILE][TILE];
	} totals;
};

static ptrdiff_t inside(ptrdiff_t x, ptrdiff_t y)
{
	return (y + TILE_MARGIN) * ROW + TILE_MARGIN + x;
}

static float lesser(float a, float b)
{
	return a < b ? a : b;
}

static float greater(float a, float b)
{
	return a > b ? a : b;
}

static float sides(const float *at)
{
	return at[-1] + at[1] + at[-ROW] + at[ROW];
}

static float corners(const float *at)
{
	return at[-ROW - 1] + at[-ROW + 1] + at[ROW - 1] + at[ROW + 1];
}

/* The mean of the middle two of four neighbours. */
static float median(const float *at)
{
	const float one = greater(lesser(at[-1], at[1]), lesser(at[-ROW], at[ROW]));
	const float other = lesser(greater(at[-1], at[1]), greater(at[-ROW], at[ROW]));

	return (one + other) / 2;
}

static ALWAYS_INLINE float guess_of(const struct tile *tile, const struct blend *blend,
				    enum predictor predictor, ptrdiff_t i)
{
	const float *mean = tile->mean + i;

	switch (predictor) {
	case MEDIAN:
		return median(mean);
	case ACROSS:
		return (mean[-1] + mean[1]) / 2;
	case DOWN:
		return (mean[-ROW] + mean[ROW]) / 2;
	case SURFACE:
		return sides(mean) * (0.25f + CURVATURE) - corners(mean) * CURVATURE;
	case STILL:
		return tile->before[i];
	default:
		return tile->before[i] + median(blend->change + i);
	}
}

/* The variance of the samples that a guess is made from. */
static ALWAYS_INLINE float doubt_of(const float *variance, enum predictor predictor)
{
	switch (predictor) {
	case ACROSS:
		return (variance[-1] + variance[1]) / 2;
	case DOWN:
		return (variance[-ROW] + variance[ROW]) / 2;
	case SURFACE:
		return sides(variance) / 4 + corners(variance) / 16;
	case STILL:
		return 0;
	default:
		return median(variance);
	}
}

static void sum_down(const float *values, float *strips)
{
	SIMD
	for (ptrdiff_t i = TILE_MARGIN * ROW; i < (TILE_MARGIN + TILE) * ROW; i++)
		strips[i] = values[i - 2 * ROW] + values[i - ROW] + values[i] + values[i + ROW] +
			    values[i + 2 * ROW];
}

/* The sum over the square round a sample, less the sample itself. */
static float sum_around(const float *values, const float *strips, ptrdiff_t i)
{
	return strips[i - 2] + strips[i - 1] + strips[i + 1] + strips[i + 2] +
	       (strips[i] - values[i]);
}

static void weigh_samples(const struct tile *tile, struct blend *blend)
{
	SIMD
	for (ptrdiff_t i = FIRST; i < END; i++)
		blend->trust[i] = 1 / (HALF_TRUST + tile->variance[i]);
	sum_down(blend->trust, blend->strips);
	for (ptrdiff_t y = 0; y < TILE; y++) {
		SIMD
		for (ptrdiff_t x = 0; x < TILE; x++)
			blend->per_trust[y][x] =
				1 / sum_around(blend->trust, blend->strips, inside(x, y));
	}
}

static ALWAYS_INLINE void add_predictor(const struct tile *tile, struct blend *blend,
					enum predictor predictor)
{
	SIMD
	for (ptrdiff_t i = FIRST; i < END; i++) {
		blend->guess[i] = guess_of(tile, blend, predictor, i);
		blend->miss[i] = fabsf(blend->guess[i] - tile->mean[i]) * blend->trust[i];
	}
	sum_down(blend->miss, blend->strips);
	for (ptrdiff_t y = 0; y < TILE; y++) {
		SIMD
		for (ptrdiff_t x = 0; x < TILE; x++) {
			const ptrdiff_t i = inside(x, y);
			const float miss =
				sum_around(blend->miss, blend->strips, i) * blend->per_trust[y][x];
			const float doubt = doubt_of(tile->variance + i, predictor);
			const float error =
				miss * miss + predictors[predictor].caution * doubt + LEAST_ERROR;
			const float weight = predictors[predictor].merit / (error * error);

			blend->totals.weight[y][x] += weight;
			blend->totals.guess[y][x] += weight * blend->guess[i];
			blend->totals.square[y][x] += weight * blend->guess[i] * blend->guess[i];
			blend->totals.error[y][x] += weight * error;
		}
	}
}

/* The prior widens with the predictors' errors, and with how much they disagree. */
static void conclude(struct tile *tile, const struct totals *totals)
{
	for (ptrdiff_t y = 0; y < TILE; y++) {
		SIMD
		for (ptrdiff_t x = 0; x < TILE; x++) {
			const float share = 1 / totals->weight[y][x],
				    centre = totals->guess[y][x] * share;
			const float dissent = fabsf(totals->square[y][x] * share - centre * centre);
			const float spread = ERROR_SHARE * totals->error[y][x] * share +
					     DISSENT_SHARE * dissent + LEAST_SPREAD;

			tile->centre[y][x] = centre;
			tile->spread[y][x] = spread + spread * spread * (1 / HOPELESS);
		}
	}
}

static void predict(void *context, UNUSED uint32_t index, UNUSED uint32_t thread)
{
	struct tile *tile = context;
	struct blend blend;

	memset(&blend.totals, 0, sizeof(blend.totals));
	weigh_samples(tile, &blend);
	add_predictor(tile, &blend, MEDIAN);
	add_predictor(tile, &blend, ACROSS);
	add_predictor(tile, &blend, DOWN);
	add_predictor(tile, &blend, SURFACE);
	if (tile->has_before) {
		SIMD
		for (ptrdiff_t i = 0; i < TILE_AREA; i++)
			blend.change[i] = tile->mean[i] - tile->before[i];
		add_predictor(tile, &blend, STILL);
		add_predictor(tile, &blend, CHANGED);
	}
	conclude(tile, &blend.totals);
}
SIMD_TASK(predict)

void predict_tile(const struct wm_host *host, struct tile *tile)
{
	SIMD_PICK(host, predict)(tile, 0, 0);
}
