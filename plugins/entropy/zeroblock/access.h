/* Finds the blocks of a mosaic in the volume. */
#ifndef ZEROBLOCK_ACCESS_H
#define ZEROBLOCK_ACCESS_H

#include "mosaic.h"

/* Where a coefficient of the mosaic's band is in a frame of the picture, and how many columns and
 * rows of that band start there. */
struct spot {
	size_t offset;
	uint32_t columns;
	uint32_t rows;
};

/* False if it is outside the picture. */
static ALWAYS_INLINE bool locate(const struct mosaic *mosaic, const struct wm_band *band,
				 uint32_t x, uint32_t y, struct spot *spot)
{
	const uint32_t scale = band->scale, within = (1u << scale) - 1;
	const struct tree *tree = mosaic->trees.data;

	if (x >> scale >= mosaic->width || y >> scale >= mosaic->height)
		return false;
	tree += (size_t)(y >> scale) * mosaic->width + (x >> scale);
	if (tree->x == NO_TREE)
		return false;
	x = tree->x << scale | (x & within);
	y = tree->y << scale | (y & within);
	*spot = (struct spot){ (size_t)(band->y + y) * mosaic->plane->width + band->x + x,
			       band->width - x, band->height - y };
	return x < band->width && y < band->height;
}

static ALWAYS_INLINE bool locate_lane(const struct mosaic *mosaic, const struct wm_band *band,
				      uint32_t x, uint32_t y, uint32_t lane, struct spot *spot)
{
	return locate(mosaic, band, x * BLOCK_SIDE + lane % BLOCK_SIDE,
		      y * BLOCK_SIDE + lane / BLOCK_SIDE, spot);
}

/* Most blocks are a square of the picture. */
static ALWAYS_INLINE bool locate_square(const struct mosaic *mosaic, const struct wm_band *band,
					uint32_t x, uint32_t y, struct spot *spot)
{
	return band->scale >= BLOCK_SHIFT && locate_lane(mosaic, band, x, y, 0, spot) &&
	       spot->columns >= BLOCK_SIDE && spot->rows >= BLOCK_SIDE;
}

/* Of the block at (x, y). Lanes that are not present read as 0, and are not written. */
static ALWAYS_INLINE void band_gather(const struct band *band, uint32_t x, uint32_t y,
				      int32_t values[LANES])
{
	const struct mosaic *mosaic = band->mosaic;
	struct spot spot;

	if (locate_square(mosaic, &band->tree->band, x, y, &spot)) {
		for (size_t row = 0; row < BLOCK_SIDE; row++)
			memcpy(values + row * BLOCK_SIDE,
			       band->data + spot.offset + row * mosaic->plane->width,
			       BLOCK_SIDE * sizeof(*values));
		return;
	}
	for (uint32_t lane = 0; lane < LANES; lane++)
		values[lane] = locate_lane(mosaic, &band->tree->band, x, y, lane, &spot)
				       ? band->data[spot.offset]
				       : 0;
}

static ALWAYS_INLINE void band_scatter(const struct band *band, uint32_t x, uint32_t y,
				       const int32_t values[LANES])
{
	const struct mosaic *mosaic = band->mosaic;
	struct spot spot;

	if (locate_square(mosaic, &band->tree->band, x, y, &spot)) {
		for (size_t row = 0; row < BLOCK_SIDE; row++)
			memcpy(band->data + spot.offset + row * mosaic->plane->width,
			       values + row * BLOCK_SIDE, BLOCK_SIDE * sizeof(*values));
		return;
	}
	for (uint32_t lane = 0; lane < LANES; lane++)
		if (values[lane] && locate_lane(mosaic, &band->tree->band, x, y, lane, &spot))
			band->data[spot.offset] = values[lane];
}

static ALWAYS_INLINE void band_prefetch(const struct band *band, uint32_t x, uint32_t y)
{
	struct spot spot;

	if (locate_square(band->mosaic, &band->tree->band, x, y, &spot))
		for (size_t row = 0; row < BLOCK_SIDE; row++)
			__builtin_prefetch(band->data + spot.offset +
					   row * band->mosaic->plane->width);
}

#endif
