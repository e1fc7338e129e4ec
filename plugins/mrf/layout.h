/* What all the models share: the sizes of a frame, its bands of rows, and hard decisions. */
#ifndef MRF_LAYOUT_H
#define MRF_LAYOUT_H

#include <wavemend/mrf.h>

#include "common/samples.h"

#define MAX_DEPTH 16
#define BAND_ROWS 16 /* in one task */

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

/* Makes `count` samples, from position `first`, of the signs of a plane's beliefs. */
static inline void slice_beliefs(const int16_t *const *beliefs, uint32_t depth, size_t first,
				 size_t count, uint16_t *values)
{
	memset(values, 0, count * sizeof(*values));
	for (uint32_t b = 0; b < depth; b++) {
		const int16_t *bits = beliefs[b] + first;

		SIMD for (size_t i = 0; i < count; i++) values[i] = values[i] << 1 | (bits[i] < 0);
	}
}

#endif
