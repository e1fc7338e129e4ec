/* Block motion between two decoded pictures, by least absolute difference. */
#ifndef MRF_MOTION_H
#define MRF_MOTION_H

#include "common/scratch.h"
#include "mrf/layout.h"

#define MOTION_BLOCK 8

/* A block's samples were at (x + dx, y + dy) in the picture before. */
struct vector {
	int16_t dx;
	int16_t dy;
};

struct motion_search {
	struct extent extent;
	uint32_t depth;
	const uint16_t *current;
	const uint16_t *previous;
	struct vector *vectors; /* motion_blocks() of them, in raster order */
	bool fresh;		/* search the whole range; otherwise improve on `vectors` */
};

static inline struct extent motion_blocks(struct extent extent)
{
	return (struct extent){ DIV_UP(extent.width, MOTION_BLOCK),
				DIV_UP(extent.height, MOTION_BLOCK) };
}

int32_t motion_estimate(const struct wm_host *host, struct scratch *scratch,
			const struct motion_search *search);

/* Copies each block of samples, of `size` bytes each, from where its vector points; or `back` to
 * there. Any vector is safe: it is shortened to keep the block inside the picture. */
void motion_compensate(struct extent extent, const struct vector *vectors, size_t size, bool back,
		       const void *from, void *to);

#endif
