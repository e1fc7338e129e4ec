/* The spatio-temporal orientation trees of one colour plane.
 *
 * Every frame has a quadtree under each position of its root band, and only the roots are linked
 * in time: the asymmetric tree of He, Dong, Zheng and Gao, which suits a transform that is
 * temporal first and spatial second.
 *
 * A place numbers a coefficient by tree, then frame, then node. So all that a substream touches
 * while it works on a tree lies together, however finely the substreams are interleaved. Nodes come
 * in quads of siblings, in raster order; quad 0 is the root and its three children.
 */
#ifndef SPIHT_FOREST_H
#define SPIHT_FOREST_H

#include <wavemend/partitioner.h>

#include "common/coefficients.h"
#include "common/scratch.h"

#define BIT_PLANES 30
#define QUAD	   4

/* Trees in the last column or row may be cut short by the edge of the picture. */
enum {
	SHAPE_RIGHT = 1,
	SHAPE_BOTTOM = 2,
	SHAPES = 4
};

/* Which way a neighbouring quad lies from the corner that a node occupies in its own. */
enum {
	ACROSS,
	DOWN,
	DIAGONAL,
	SIDES
};

/* How many generations of descendants a node has. */
enum height {
	HEIGHT_LEAF,
	HEIGHT_ONE,
	HEIGHT_MORE,
	HEIGHT_ROOT,
	HEIGHTS
};

enum frame_class {
	FRAME_ALONE,
	FRAME_LOW,
	FRAME_HIGH,
	FRAME_FINEST,
	FRAME_CLASSES
};

/* A bit for each of the nine trees around and including one. */
#define TOWARDS(dx, dy) (1u << (3 * ((dy) + 1) + (dx) + 1))

struct tree {
	uint32_t x; /* in the root band */
	uint32_t y;
	uint32_t offset; /* of the root in a frame of coefficients */
	uint16_t kin;	 /* TOWARDS() the trees of the same substream */
	uint8_t shape;
};

struct node {
	uint32_t offset;       /* of its coefficient in a frame, for the first tree */
	int32_t step[SIDES];   /* in places, to the nearest node of a neighbouring quad */
	uint16_t leads[SIDES]; /* TOWARDS() the tree of that quad; 0 if there is no such quad */
	uint16_t children;     /* their quad's first node */
	uint8_t x;	       /* within the tree's part of the band */
	uint8_t y;
	uint8_t band;
	uint8_t scale;	     /* of the band */
	uint8_t orientation; /* 0 in the root band, then 1 to 3 in the order of the bands */
	uint8_t height;	     /* enum height */

	/* A bit for each child that is in the picture and, four bits up, for each child with
	 * descendants that are. At an odd edge a child may be absent and still have some. */
	uint8_t members[SHAPES];
};

struct frame {
	char *coefficients;
	uint32_t sample; /* enum wm_sample */

	/* In places, to the frames before and after in the same temporal band, and to the parent
	 * or else the first child. 0 where there is none. */
	int32_t before;
	int32_t after;
	int32_t relative;
	uint8_t class;
	uint8_t first_child;
	uint8_t child_count;

	/* The lowest bit planes that can be nonzero. */
	uint8_t floor[WM_MAX_BANDS];
	uint8_t spatial_floor[WM_MAX_BANDS]; /* in the descendants of a band */
	uint8_t temporal_floor;		     /* in the descendants of the frame */
};

struct forest {
	const struct wm_plane *plane;
	uint32_t sample;
	const uint16_t *owner;
	struct wm_band band[WM_MAX_BANDS];
	struct frame frame[WM_MAX_FRAMES];
	uint32_t frames;
	uint32_t root_frames; /* in the temporal low band */
	uint32_t highest_floor;
	uint32_t node_bits; /* of a place */
	uint32_t tree_shift;
	uint32_t node_mask;
	uint32_t frame_mask;
	int32_t row_step; /* in places, to the tree below */

	struct node *nodes;
	struct tree *trees;
	uint16_t *cells; /* one for each place; see cells.h */

	/* Substream s owns trees owned[i] for i from first_owned[s] up to first_owned[s + 1]. */
	uint32_t *owned;
	uint32_t *first_owned;

	struct scratch node_memory, tree_memory, cell_memory, owned_memory;
};

/* A place, taken apart. */
struct site {
	uint32_t place;
	uint32_t t;
	uint16_t *cell;
	const struct tree *tree;
	const struct frame *frame;
	const struct node *node;
};

/* Lays out plane `p`, leaving the cells unspecified. Fails with -ENOMEM, or with -EFBIG if there
 * are too many places to number. */
int forest_plant(struct forest *forest, const struct wm_volume *volume,
		 const struct wm_partition *partition, uint32_t p);
void forest_release(struct forest *forest);

static ALWAYS_INLINE struct site forest_site(const struct forest *forest, uint32_t place)
{
	const uint32_t t = place >> forest->node_bits & forest->frame_mask;

	return (struct site){ .place = place,
			      .t = t,
			      .cell = &forest->cells[place],
			      .tree = &forest->trees[place >> forest->tree_shift],
			      .frame = &forest->frame[t],
			      .node = &forest->nodes[place & forest->node_mask] };
}

/* Another node of the same tree and frame. */
static ALWAYS_INLINE struct site site_at_node(const struct forest *forest, const struct site *site,
					      uint32_t node)
{
	struct site other = *site;

	other.place = (site->place & ~forest->node_mask) | node;
	other.cell = &forest->cells[other.place];
	other.node = &forest->nodes[node];
	return other;
}

/* The same node of the same tree in frame `t`. */
static inline struct site site_in_frame(const struct forest *forest, const struct site *site,
					uint32_t t)
{
	return forest_site(forest, site->place + ((t - site->t) << forest->node_bits));
}

/* Only for a site that is in the picture. */
static ALWAYS_INLINE void *site_coefficient(const struct site *site)
{
	const size_t offset = (site->tree->offset << site->node->scale) + site->node->offset;

	return site->frame->coefficients + offset * coefficient_size(site->frame->sample);
}

static ALWAYS_INLINE uint32_t site_floor(const struct site *site)
{
	return site->frame->floor[site->node->band];
}

static inline uint32_t magnitude_of(int32_t coefficient)
{
	return coefficient < 0 ? -(uint32_t)coefficient : (uint32_t)coefficient;
}

#endif
