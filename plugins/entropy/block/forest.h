/* One substream's coefficients of one colour plane, in a line, under a tree of fours.
 *
 * A tile is what one root position of one frame has in a band: a square of side 2^scale. The line
 * runs through the bands from coarse to fine, through each band by frame and then by root, and
 * through each tile in Z order. Roots and frames are padded to powers of two, so a position's bits
 * are, from the top,
 *
 *	side (2 bits, which are 0 only in the root band), frame, root, Z (2 * scale bits)
 *
 * and the position of a coefficient's parent in the wavelet's sense is a quarter of its own.
 *
 * Node `index` of level `level` stands for the 4^level positions from index * 4^level. A map has
 * a byte for every node of every level from 1. */
#ifndef BLOCK_FOREST_H
#define BLOCK_FOREST_H

#include <wavemend/partitioner.h>

#include "common/scratch.h"

#define MAX_LEVEL 16 /* positions fit 32 bits */

enum {
	LEVEL_QUAD = 1, /* 2x2 coefficients */
	LEVEL_BLOCK	/* 4x4 */
};

struct root {
	uint16_t x;
	uint16_t y;
};

/* One colour plane, with its roots sorted by substream. */
struct land {
	const struct wm_plane *plane;
	uint32_t sample;
	uint32_t frames;
	struct wm_band bands[WM_MAX_BANDS];
	const uint16_t *owner;
	uint32_t *rank;	 /* of each root among its owner's */
	uint32_t *first; /* of each substream in `roots`, and one more */
	struct root *roots;
	struct scratch memory;
};

struct forest {
	const struct land *land;
	const struct root *roots;
	uint32_t root_count;
	uint32_t root_bits;
	uint32_t tile_bits;	     /* of frame and root together */
	uint32_t bits;		     /* of a position */
	uint32_t top;		     /* the level that has one node; 0 if the forest has no root */
	size_t start[MAX_LEVEL + 2]; /* of each level in a map */
};

/* Where a position lies in the volume, and how far its band goes on from there. */
struct site {
	size_t offset;
	int32_t width; /* neither is above 0 for padding */
	int32_t height;
};

/* False if memory ran out. */
bool land_divide(struct land *land, const struct wm_volume *volume,
		 const struct wm_partition *partition, uint32_t colour);

/* False if the substream has more positions than 32 bits can number. */
bool forest_plant(struct forest *forest, const struct land *land, uint32_t substream);

/* A level has room for four nodes at least, so that each has siblings. */
static inline size_t forest_nodes(const struct forest *forest, uint32_t level)
{
	return forest->start[level + 1] - forest->start[level];
}

static inline size_t forest_map_size(const struct forest *forest)
{
	return forest->start[forest->top + 1];
}

/* How many positions are in the coarse bands, whose tiles are smaller than a block. */
static inline size_t forest_coarse(const struct forest *forest)
{
	return forest->top ? (size_t)1 << MIN(forest->bits, forest->tile_bits + 4) : 0;
}

static ALWAYS_INLINE uint32_t forest_scale(const struct forest *forest, uint32_t position)
{
	return (31 - __builtin_clz(position >> forest->tile_bits | 1)) / 2;
}

/* Z order interleaves a column's bits, in the even places, with a row's. */
static ALWAYS_INLINE uint32_t z_spread(uint32_t value)
{
	value = (value | value << 4) & 0x0f0f;
	value = (value | value << 2) & 0x3333;
	return (value | value << 1) & 0x5555;
}

/* Returns the column in the low half and the row in the high half. */
static ALWAYS_INLINE uint32_t z_split(uint32_t z)
{
	uint32_t both = (z | z << 15) & 0x55555555;

	both = (both | both >> 1) & 0x33333333;
	both = (both | both >> 2) & 0x0f0f0f0f;
	return (both | both >> 4) & 0x00ff00ff;
}

static ALWAYS_INLINE struct site forest_locate(const struct forest *forest, uint32_t position)
{
	const struct land *land = forest->land;
	const uint32_t scale = forest_scale(forest, position), tile = position >> 2 * scale;
	const uint32_t rank = tile & ((1u << forest->root_bits) - 1);
	const uint32_t frame = (tile & ((1u << forest->tile_bits) - 1)) >> forest->root_bits;
	const uint32_t within = z_split(position - (tile << 2 * scale));
	const struct wm_band *band = &land->bands[3 * scale + (tile >> forest->tile_bits)];
	uint32_t x, y;

	if (rank >= forest->root_count || frame >= land->frames)
		return (struct site){ 0 };
	x = ((uint32_t)forest->roots[rank].x << scale) + (within & 0xffff);
	y = ((uint32_t)forest->roots[rank].y << scale) + (within >> 16);
	return (struct site){ frame * land->plane->frame_stride +
				      (size_t)(band->y + y) * land->plane->width + band->x + x,
			      (int32_t)(band->width - x), (int32_t)(band->height - y) };
}

#endif
