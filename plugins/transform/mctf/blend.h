/* The kernel of both lifting steps: adds a shifted, windowed piece of one frame to another. */
#ifndef MCTF_BLEND_H
#define MCTF_BLEND_H

#include "window.h"

#define MAX_TAPS 8

/* Widths that are a multiple of this are the fast ones. */
#define BLEND_LANES 8

/* Tap k weighs the sample k + 1 - count / 2 places on. The count is 1 (tap 0 is then the sample
 * itself, and is 1), 4 or 8. */
struct filter {
	uint32_t count;
	float taps[MAX_TAPS];
};

/* to[y][x] += down[y] * across[x] * (`from`, filtered along both axes)[y][x]. */
struct blend {
	float *to;
	const float *from;
	ptrdiff_t to_stride;
	ptrdiff_t from_stride;
	int32_t width; /* both at most WINDOW_SPAN */
	int32_t height;
	const struct filter *filter_x;
	const struct filter *filter_y;
	const float *across;
	const float *down;
};

typedef void blend_fn(const struct blend *blend);

/* How many samples a filter reads before the one that it stands on. It reads count / 2 after. */
static inline int32_t filter_lead(const struct filter *filter)
{
	return (int32_t)(filter->count - 1) / 2;
}

/* The best that the WM_CPU_* levels allow. All give the same bits. */
blend_fn *blend_select(uint32_t cpu);

#endif
