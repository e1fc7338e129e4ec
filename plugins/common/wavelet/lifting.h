/* One wavelet level along each of the three axes, forwards or backwards. */
#ifndef COMMON_WAVELET_LIFTING_H
#define COMMON_WAVELET_LIFTING_H

#include "common/wavelet/wavelet.h"

enum direction {
	LIFT_FORWARD,
	LIFT_INVERSE,

	/* The inverse's transpose, provided that the caller doubles both end samples before each
	 * level and halves them after it. */
	LIFT_TRANSPOSED,
};

/* A wavelet's steps in the order and with the signs of one direction. */
struct lifter {
	const struct kernels *kernels;
	bool inverse;
	bool odd_first; /* whether the first step changes the odd samples */
	uint32_t step_count;
	struct lifting_step steps[MAX_STEPS];
};

/* The last few of `count` rows that pass by, which is all that vertical lifting needs. */
struct window {
	void *data; /* WINDOW_ROWS rows */
	size_t stride;
	uint32_t count;
};

#define WINDOW_ROWS (MAX_STEPS + 2)

struct lifter lifter_make(const struct wavelet *wavelet, const struct kernels *kernels,
			  enum direction direction);

/* Lifts a row of `count` samples that is held as its two halves. Each half needs a spare sample
 * before it and after it. */
void lift_across(const struct lifter *lifter, void *even, void *odd, uint32_t count);

/* Lifts all `levels` in place, through `frames` rows of `width` samples that lie `stride` apart. */
void lift_in_time(const struct lifter *lifter, void *rows, size_t stride, uint32_t width,
		  uint32_t frames, uint32_t levels);

static inline void *window_row(const struct lifter *lifter, const struct window *window, uint32_t y)
{
	return samples_at(lifter->kernels, window->data,
			  y % (lifter->step_count + 2) * window->stride);
}

/* Does what the arrival of row `y` allows, which finishes row y - step_count. That row must not be
 * changed, and `y` has to run on past the last row until that is finished too. */
void lift_down(const struct lifter *lifter, const struct window *window, uint32_t y,
	       uint32_t width);

#endif
