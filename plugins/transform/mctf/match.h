/* The search's kernels, which compare a prediction with the picture. */
#ifndef MCTF_MATCH_H
#define MCTF_MATCH_H

#include "window.h"

/* Residuals are in these parts of a grey level. Sums wrap round, which only misleads the search. */
#define RESIDUAL_BITS 5

/* A residual is judged in squares of this side, two at a time. */
#define SQUARE	    8
#define MATCH_RUN   (2 * SQUARE)
#define MAX_SQUARES (WINDOW_SPAN / SQUARE * WINDOW_SPAN / SQUARE)

/* What measure() gives for a square whose coefficients are all one grey level. */
#define SUM_UNIT (8 * SQUARE * SQUARE)

/* A weight of one. */
#define MATCH_ONE (1 << 14)

/* A prediction is the mean of four pieces of images: two for each vector. */
struct prediction {
	const uint8_t *from[4];
	ptrdiff_t stride;
};

/* A block's window, and the residual under it. */
struct patch {
	int32_t width;		/* a multiple of MATCH_RUN */
	int32_t height;		/* a multiple of SQUARE */
	const int16_t *weights; /* rows are `width` apart, as are those of `rest` */
	int16_t *rest;		/* what the other blocks leave of the picture */
	int16_t *residual;
	ptrdiff_t stride;
};

static inline int32_t patch_squares(const struct patch *patch)
{
	return patch->width * patch->height / (SQUARE * SQUARE);
}

static inline int32_t part_squares(const struct patch *patch, int32_t part)
{
	return patch->width / SQUARE * ((patch->height / SQUARE + 1 - part) / 2);
}

struct matcher {
	/* The sum of absolute differences over a square. */
	uint32_t (*differ)(const uint8_t *a, const uint8_t *b, ptrdiff_t stride);

	/* Sets `rest` from `residual`, given the block's prediction, and the reverse. */
	void (*withdraw)(const struct patch *patch, const struct prediction *prediction);
	void (*apply)(const struct patch *patch, const struct prediction *prediction);

	/* For each square in the even (`part` 0) or odd rows of squares of the residual that a
	 * prediction would leave, the sum of the magnitudes of its Hadamard transform. */
	void (*measure)(const struct patch *patch, const struct prediction *prediction,
			int32_t part, uint32_t *sums);
};

/* The best that the WM_CPU_* levels allow. All give the same bits. */
const struct matcher *matcher_select(uint32_t cpu);

/* The unscaled Hadamard transform of a square, in place. */
void hadamard(int16_t square[SQUARE * SQUARE]);

#endif
