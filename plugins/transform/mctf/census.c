/* Foresees what a budget will buy, without running the entropy coder. */
#include "census.h"

#include <math.h>

/* In grey levels. The usual one is for a budget that is unknown. */
#define LEAST_STEP 0.125f
#define USUAL_STEP 8
#define MOST_STEP  (1 << 19)
#define HALVINGS   10

/* What it takes to find a coefficient that just reaches the step, and to give its sign. */
#define SIGNIFICANCE_BITS 4

/* An error of one step is worth this many bits. */
#define ERROR_BITS 6

/* About this many coefficients of a volume are looked at. */
#define SAMPLE (1 << 21)

void census_of_volume(struct census *census, const struct wm_volume *volume)
{
	const uint64_t all =
		(uint64_t)volume->format->width * volume->format->height * volume->frames;
	const uint32_t spacing = (all / SAMPLE) | 1;

	*census = (struct census){ .share = (float)spacing, .unit = (float)volume->unit };
	for (uint32_t p = 0; p < volume->format->planes; p++) {
		const struct wm_plane *plane = volume->plane[p];

		for (uint32_t t = 0; t < volume->frames; t++)
			for (size_t y = t % spacing; y < plane->height; y += spacing) {
				const int32_t *row = (const int32_t *)plane->data +
						     t * plane->frame_stride + y * plane->width;

				for (uint32_t x = 0; x < plane->width; x++)
					census_add(census, row[x]);
			}
	}
}

/* The middle of a bin, in steps. */
static float bin_ratio(const struct census *census, uint32_t bin, float step)
{
	const float part = ((float)(bin % BINS_IN_OCTAVE) + 0.5f) / BINS_IN_OCTAVE;

	return (1 + part) * (float)(1u << bin / BINS_IN_OCTAVE) * census->unit / step;
}

static double census_bits(const struct census *census, float step)
{
	double bits = 0;

	for (uint32_t bin = 0; bin < CENSUS_BINS; bin++) {
		const float ratio = bin_ratio(census, bin, step);

		if (ratio > 1)
			bits += (double)census->count[bin] *
				(SIGNIFICANCE_BITS + rough_log2(ratio));
	}
	return bits * census->share;
}

float census_step(const struct census *censuses, uint32_t count, uint64_t budget)
{
	float low = LEAST_STEP, high = MOST_STEP;

	if (!budget)
		return USUAL_STEP;
	for (uint32_t i = 0; i < HALVINGS; i++) {
		const float middle = sqrtf(low * high);
		double bits = 0;

		for (uint32_t k = 0; k < count; k++)
			bits += census_bits(&censuses[k], middle);
		if (bits > 8 * (double)budget)
			low = middle;
		else
			high = middle;
	}
	return high;
}

double census_cost(const struct census *census, float step)
{
	double cost = 0;

	for (uint32_t bin = 0; bin < CENSUS_BINS; bin++) {
		const float ratio = bin_ratio(census, bin, step);
		const float coded =
			SIGNIFICANCE_BITS + rough_log2(MAX(ratio, 1)) + ERROR_BITS / 12.0f;

		cost += (double)census->count[bin] * MIN(coded, ERROR_BITS * ratio * ratio);
	}
	return cost * census->share;
}
