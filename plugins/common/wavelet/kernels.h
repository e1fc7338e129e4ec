/* The row operations that a lifted wavelet transform is made of. */
#ifndef COMMON_WAVELET_KERNELS_H
#define COMMON_WAVELET_KERNELS_H

#include "common/common.h"

/* Samples between the pictures and the finished coefficients are 32 bits wide and are kept in
 * int32_t arrays, the host's included. Only the kernels know whether they hold floats. */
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
};

/* Takes a band to or from the scale of its coefficients: `scale` for reals, else `shift`. */
struct weight {
	float scale;
	uint32_t shift;
};

/* Rows need no alignment or padding, and one that is written overlaps no other. */
struct kernels {
	void (*lift)(int32_t *row, const int32_t *a, const int32_t *b, size_t count,
		     const struct lifting_step *step);

	/* Between `count` samples and their even and odd halves. */
	void (*split)(int32_t *even, int32_t *odd, const int32_t *row, size_t count);
	void (*merge)(int32_t *row, const int32_t *even, const int32_t *odd, size_t count);

	void (*to_coefficients)(int32_t *out, const int32_t *row, size_t count,
				struct weight weight);
	void (*from_coefficients)(int32_t *row, const int32_t *in, size_t count,
				  struct weight weight);

	/* With the level shift. Pixels deeper than 8 bits are uint16_t. */
	void (*from_pixels)(int32_t *row, const void *pixels, size_t count, uint32_t depth);
	void (*to_pixels)(void *pixels, const int32_t *row, size_t count, uint32_t depth);
};

/* The best that the WM_CPU_* levels allow. All give the same bits. */
const struct kernels *kernels_select(enum arithmetic arithmetic, uint32_t cpu);

#endif
