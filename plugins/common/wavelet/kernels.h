/* The row operations that a lifted wavelet transform is made of. */
#ifndef COMMON_WAVELET_KERNELS_H
#define COMMON_WAVELET_KERNELS_H

#include "common/common.h"

/* Samples between the pictures and the finished coefficients are as wide as the coefficients, and
 * are kept in the same arrays, the host's included. Only the kernels know what they hold. */
enum arithmetic {
	ARITHMETIC_REAL,
	ARITHMETIC_INTEGER,
	ARITHMETIC_COUNT
};

/* Adds factor * (a + b) to a sample. Integers add (a + b + bias) >> shift with the factor's sign,
 * and wrap round, since a decoder may be given any coefficients. */
struct lifting_step {
	float factor;
	uint32_t bias;
	uint32_t shift;
	int32_t fixed; /* the factor in units of 2^-15, which a lifter fills in */
};

static inline int32_t factor_to_fixed(float factor)
{
	return (int32_t)(factor * 32768 + (factor < 0 ? -0.5f : 0.5f));
}

/* Takes a band to or from the scale of its coefficients: `scale` for reals, else `shift`. */
struct weight {
	float scale;
	uint32_t shift;
};

/* Rows need no alignment or padding, and one that is written overlaps no other. */
struct kernels {
	size_t size; /* of a sample */

	void (*lift)(void *row, const void *a, const void *b, size_t count,
		     const struct lifting_step *step);

	/* Between `count` samples and their even and odd halves. */
	void (*split)(void *even, void *odd, const void *row, size_t count);
	void (*merge)(void *row, const void *even, const void *odd, size_t count);

	void (*to_coefficients)(void *out, const void *row, size_t count, struct weight weight);
	void (*from_coefficients)(void *row, const void *in, size_t count, struct weight weight);

	/* With the level shift. Pixels deeper than 8 bits are uint16_t. */
	void (*from_pixels)(void *row, const void *pixels, size_t count, uint32_t depth);
	void (*to_pixels)(void *pixels, const void *row, size_t count, uint32_t depth);
};

static inline void *samples_at(const struct kernels *kernels, const void *samples, ptrdiff_t index)
{
	return (char *)samples + index * (ptrdiff_t)kernels->size;
}

/* The best that the WM_CPU_* levels allow. All give the same bits. */
const struct kernels *kernels_select(enum arithmetic arithmetic, uint32_t cpu);

#endif
