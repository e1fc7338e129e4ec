/* Counts of coefficients by size, and a formula that stands in for the entropy coder. */
#ifndef MCTF_CENSUS_H
#define MCTF_CENSUS_H

#include <wavemend/volume.h>

#include "common/common.h"

#define BINS_IN_OCTAVE 4
#define CENSUS_BINS    (31 * BINS_IN_OCTAVE)

struct census {
	uint32_t count[CENSUS_BINS];
	float share; /* how many coefficients each one that was counted stands for */
	float unit;  /* as in a volume */
};

static inline void census_add(struct census *census, int32_t value)
{
	const uint32_t magnitude = abs(value), octave = 31 - __builtin_clz(magnitude | 1);
	const uint32_t part = ((uint64_t)magnitude * BINS_IN_OCTAVE >> octave) % BINS_IN_OCTAVE;

	census->count[BINS_IN_OCTAVE * octave + part] += magnitude > 0;
}

/* Counts a sample of a volume's coefficients. */
void census_of_volume(struct census *census, const struct wm_volume *volume);

/* The quantiser's step, in grey levels, at which all of these together take about `budget` bytes.
 * A budget of 0 is an unknown one. */
float census_step(const struct census *censuses, uint32_t count, uint64_t budget);

/* The rate at that step, plus the bits that its distortion is worth. */
double census_cost(const struct census *census, float step);

/* Good to 0.005, and the same on every machine. `value` is 1 or more. */
static inline float rough_log2(float value)
{
	union {
		float value;
		int32_t bits;
	} word = { value };
	const float whole = (float)(word.bits - 0x3f800000) / (1 << 23);
	const float fraction = (float)(word.bits & 0x7fffff) / (1 << 23);

	return whole + 0.3466f * fraction * (1 - fraction);
}

#endif
