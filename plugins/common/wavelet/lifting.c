/* Applies lifting steps along rows, down columns and through time, with symmetric extension. */
#include "common/wavelet/lifting.h"

struct lifter lifter_make(const struct wavelet *wavelet, const struct kernels *kernels,
			  enum direction direction)
{
	const bool inverse = direction == LIFT_INVERSE;
	struct lifter lifter = { .kernels = kernels,
				 .inverse = inverse,
				 .odd_first = direction == LIFT_FORWARD,
				 .step_count = wavelet->step_count };

	for (uint32_t s = 0; s < wavelet->step_count; s++) {
		lifter.steps[s] = wavelet->steps[inverse ? wavelet->step_count - 1 - s : s];
		if (direction != LIFT_FORWARD)
			lifter.steps[s].factor = -lifter.steps[s].factor;
		lifter.steps[s].fixed = factor_to_fixed(lifter.steps[s].factor);
	}
	return lifter;
}

/* 1 if the step changes the odd samples, and 0 if the even ones. */
static uint32_t step_parity(const struct lifter *lifter, uint32_t s)
{
	return (s ^ lifter->odd_first) & 1;
}

static inline void copy_sample(const struct kernels *kernels, void *row, ptrdiff_t to,
			       ptrdiff_t from)
{
	if (kernels->size == sizeof(int16_t))
		((int16_t *)row)[to] = ((int16_t *)row)[from];
	else
		((int32_t *)row)[to] = ((int32_t *)row)[from];
}

void lift_across(const struct lifter *lifter, void *even, void *odd, uint32_t count)
{
	const struct kernels *kernels = lifter->kernels;
	const uint32_t evens = (count + 1) / 2, odds = count / 2;

	if (count < 2)
		return;
	for (uint32_t s = 0; s < lifter->step_count; s++) {
		if (step_parity(lifter, s)) {
			copy_sample(kernels, even, evens, evens - 1);
			kernels->lift(odd, even, samples_at(kernels, even, 1), odds,
				      &lifter->steps[s]);
		} else {
			copy_sample(kernels, odd, -1, 0);
			copy_sample(kernels, odd, odds, odds - 1);
			kernels->lift(even, samples_at(kernels, odd, -1), odd, evens,
				      &lifter->steps[s]);
		}
	}
}

void lift_in_time(const struct lifter *lifter, void *rows, size_t stride, uint32_t width,
		  uint32_t frames, uint32_t levels)
{
	char *first = rows;

	for (uint32_t k = 0; k < levels; k++) {
		const uint32_t level = lifter->inverse ? levels - 1 - k : k;
		const uint32_t count = wm_low_size(frames, level);
		const size_t spacing = stride * lifter->kernels->size << level;

		for (uint32_t s = 0; s < lifter->step_count; s++)
			for (uint32_t i = step_parity(lifter, s); i < count; i += 2)
				lifter->kernels->lift(first + i * spacing,
						      first + mirror_before(i) * spacing,
						      first + mirror_after(i, count) * spacing,
						      width, &lifter->steps[s]);
	}
}

void lift_down(const struct lifter *lifter, const struct window *window, uint32_t y, uint32_t width)
{
	if (window->count < 2 || (y & 1) == step_parity(lifter, 0))
		return;
	for (uint32_t s = 0; s < MIN(lifter->step_count, y); s++) {
		const uint32_t i = y - 1 - s;

		if (i < window->count)
			lifter->kernels->lift(
				window_row(lifter, window, i),
				window_row(lifter, window, mirror_before(i)),
				window_row(lifter, window, mirror_after(i, window->count)), width,
				&lifter->steps[s]);
	}
}
