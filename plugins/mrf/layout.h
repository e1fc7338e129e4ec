/* What all the models share: the sizes of a frame, its bands of rows, and its memory. */
#ifndef MRF_LAYOUT_H
#define MRF_LAYOUT_H

#include <wavemend/mrf.h>

#include "common/samples.h"

#define MAX_DEPTH 16
#define BAND_ROWS 16  /* in one task */
#define RUN	  256 /* samples that are worked on at a time */

#define ITERATIONS_PARAM                                                        \
	WM_INT_PARAM("iterations", WM_SCOPE_DECODER, "3", 1, WM_MAX_ITERATIONS, \
		     "passes through the FEC and the model")

struct extent {
	size_t width;
	size_t height;
};

static inline struct extent plane_extent(const struct wm_format *format, uint32_t plane)
{
	return (struct extent){ wm_low_size(format->width, plane ? format->chroma_shift_x : 0),
				wm_low_size(format->height, plane ? format->chroma_shift_y : 0) };
}

static inline size_t extent_area(struct extent extent)
{
	return extent.width * extent.height;
}

static inline uint32_t band_count(struct extent extent)
{
	return DIV_UP(extent.height, BAND_ROWS);
}

static inline size_t band_end(struct extent extent, uint32_t band)
{
	return MIN(((size_t)band + 1) * BAND_ROWS, extent.height);
}

/* Deals out one block of memory. With no `base` it only adds up the sizes. */
struct carver {
	uint8_t *base;
	uint64_t used;
};

static inline void *carve(struct carver *carver, uint64_t count, size_t item_size)
{
	void *piece = carver->base ? carver->base + carver->used : NULL;

	carver->used += roundup(count * item_size, 64);
	return piece;
}

#endif
