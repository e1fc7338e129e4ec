/* One substream's trees of one colour, packed side by side into a small picture of their own.
 *
 * Each band of that picture is cut into blocks of 4x4 coefficients, the leaves of a quadtree.
 * Every node has a number, and the coder keeps its state in arrays indexed by it.
 */
#ifndef ZEROBLOCK_MOSAIC_H
#define ZEROBLOCK_MOSAIC_H

#include <wavemend/partitioner.h>

#include "common/scratch.h"

#define BLOCK_SHIFT 2
#define BLOCK_SIDE  (1 << BLOCK_SHIFT)
#define LANES	    (BLOCK_SIDE * BLOCK_SIDE) /* a block's coefficients, row by row */

#define MAX_DEPTH 28 /* levels of a quadtree */

#define ORIENTATIONS  4
#define FRAME_CLASSES 4 /* the temporal low band, then the high bands from coarse to fine */
#define SCALE_CLASSES 4 /* likewise in space */

/* A position of the root band. In a hole of the mosaic, x is NO_TREE. */
#define NO_TREE UINT32_MAX
struct tree {
	uint32_t x;
	uint32_t y;
};

/* One level of a band's quadtree. A border of nodes that stay insignificant runs all round. */
struct grid {
	uint32_t first; /* the top left node, within a frame */
	uint32_t width; /* rows are one more apart */
	uint32_t height;
};

struct quadtree {
	struct wm_band band; /* in the whole picture */
	uint32_t depth;
	struct grid grids[MAX_DEPTH]; /* from the blocks up to a single node */
};

struct mosaic {
	const struct wm_volume *volume;
	const struct wm_plane *plane;
	uint32_t colour;
	uint32_t width; /* in trees; 0 if the substream has none of this colour */
	uint32_t height;
	bool seamed; /* trees that touch here do not touch in the picture */
	double samples;

	/* The frames' nodes follow each other, and then come those of one that stays blank. */
	uint32_t first;
	uint32_t frame_nodes;

	struct scratch trees;	  /* row by row */
	struct scratch quadtrees; /* by band */

	/* For each node of a frame, in 16 bits: which lanes of a block are in the picture, and for
	 * higher nodes whether any is. */
	struct scratch present;
};

/* One band of one frame. Its relatives are given as what to add to a node's number, and are in
 * the blank frame where it has none. */
struct band {
	const struct mosaic *mosaic;
	const struct quadtree *tree;
	const struct quadtree *parent; /* one scale coarser; NULL at scale 0 */
	const struct quadtree *child;  /* one scale finer; NULL at the finest */
	const uint16_t *present;
	int32_t *data;	/* its frame in the volume */
	uint32_t frame; /* the frame's first node */
	uint32_t top;	/* the root of its quadtree */
	uint32_t floor; /* zero bits */
	uint32_t scale;
	uint32_t orientation;
	uint32_t frame_class;
	uint32_t scale_class;
	uint32_t seam; /* a mask: coordinates that differ outside it are in unrelated trees */

	uint32_t cousins[2]; /* the other orientations */
	uint32_t root;	     /* for the three bands beside the root band */
	uint32_t sides[2];   /* the frames before and after it, in its temporal band */
	uint32_t elder;	     /* the frame at its time in the next coarser temporal band */
};

/* Packs `count` trees, which it may reorder, and numbers the nodes from `*nodes`, which it
 * advances. -EFBIG if they are too many, or -ENOMEM. */
int mosaic_lay(struct mosaic *mosaic, const struct wm_volume *volume, uint32_t colour,
	       struct tree *trees, uint32_t count, uint32_t *nodes);
void mosaic_release(struct mosaic *mosaic);

struct band mosaic_band(const struct mosaic *mosaic, uint32_t t, uint32_t index);

static ALWAYS_INLINE uint32_t grid_stride(const struct grid *grid)
{
	return grid->width + 1;
}

/* Within a frame. */
static ALWAYS_INLINE uint32_t grid_node(const struct grid *grid, uint32_t x, uint32_t y)
{
	return grid->first + y * grid_stride(grid) + x;
}

static ALWAYS_INLINE uint32_t band_node(const struct band *band, uint32_t level, uint32_t x,
					uint32_t y)
{
	return band->frame + grid_node(&band->tree->grids[level], x, y);
}

#endif
