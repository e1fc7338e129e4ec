/* The state of one substream's coder. */
#ifndef ZEROBLOCK_SUBSTREAM_H
#define ZEROBLOCK_SUBSTREAM_H

#include "common/curve.h"
#include "common/simd.h"
#include "lanes.h"
#include "model.h"
#include "quantiser.h"

/* A cell is what is known of a coefficient, for contexts: its sign, and its magnitude in halves of
 * the current threshold. The sum of eight fits in a byte. */
#define CELL_MAGNITUDE 31
#define CELL_NEGATIVE  0x80
#define CELL_NEW       3

/* A node's activity is 0 while it is insignificant. It grows with each coefficient or child that
 * becomes significant, and doubles with each plane. Above the blocks it is odd only while new. */
#define ACTIVITY_NEW   1
#define ACTIVITY_CHILD 2
#define ACTIVITY_MOST  254

/* Only significant blocks have one. */
struct block {
	uint32_t node;
	uint16_t significant; /* a bit for each lane */
	uint16_t earlier;     /* significant before this plane */
	uint16_t untested;    /* in this plane */
	uint16_t negative;
	uint32_t index[LANES]; /* the quantised magnitude; in the decoder, its bits so far */

	/* In the encoder the true magnitude, and in the decoder its best guess at it. */
	int32_t magnitude[LANES];
};

enum pass {
	PASS_LIKELY,
	PASS_POSSIBLE,
	PASS_FAINT,
	PASS_REST,
	PASS_REFINE,
	PASSES
};

/* A stage is one pass of one bit plane, counted from the highest. */
#define LAST_STAGE (BIT_PLANES * PASSES)

/* A magnitude's grade is 0 for 0, and otherwise its bit length and the three bits after its
 * leading 1. */
#define GRADE_BITS 3
#define GRADES	   ((BIT_PLANES + 1) << GRADE_BITS)

struct substream {
	_Alignas(SCRATCH_ALIGNMENT) struct learner learner;
	const struct wm_host *host;
	const struct network *network;
	const struct tariff *tariff;
	struct mosaic mosaics[WM_MAX_PLANES];
	struct quantiser quantiser;
	bool failed; /* memory ran out */

	struct scratch bands; /* in the order of coding */
	uint32_t band_count;

	/* By node. Between groups every cell is 0, which spares the pages that are never needed. */
	uint32_t nodes;
	uint32_t node_capacity;
	lanes *cells;
	uint32_t *slots; /* in `blocks`, for the nodes that have one */
	uint8_t *activity;
	void *node_memory;

	struct block *blocks;
	uint32_t block_count;
	uint32_t block_capacity;
	uint32_t opened; /* how many blocks the decoder knows of */

	/* Where to resume. */
	uint32_t stage;
	uint32_t next_band;

	uint32_t plane;
	uint32_t state; /* of the trellis */

	struct range_decoder decoder;
	struct range_encoder encoder;
	size_t capacity;   /* of encoder.data */
	uint64_t goal;	   /* the encoder pauses when it has settled this many bytes */
	double distortion; /* in squared coefficient units */
	struct curve curve;

	/* See survey.h. */
	struct scratch peaks;
	struct scratch lengths;
	uint32_t census[GRADES]; /* of the blocks' peaks */
	double energy;
};

/* Lays out the substream's trees, of which `counts` says how many each colour has. -EFBIG if they
 * are too large, or -ENOMEM. */
int substream_lay(struct substream *stream, const struct wm_volume *volume,
		  struct tree *const trees[WM_MAX_PLANES], const uint32_t counts[WM_MAX_PLANES]);
void substream_release(struct substream *stream);

/* A block of zeros. NULL, with `failed` set, if memory ran out. */
struct block *substream_add_block(struct substream *stream, uint32_t node);

/* Zeroes the cells, but keeps the blocks. */
void substream_wipe(struct substream *stream);

/* Doubles the activity of a band's nodes, for the next plane. */
void substream_age(struct substream *stream, const struct band *band);

static ALWAYS_INLINE const struct band *substream_band(const struct substream *stream,
						       uint32_t number)
{
	return (const struct band *)stream->bands.data + number;
}

static ALWAYS_INLINE struct block *substream_block(const struct substream *stream, uint32_t node)
{
	return &stream->blocks[stream->slots[node]];
}

static ALWAYS_INLINE uint32_t stage_plane(uint32_t stage)
{
	return BIT_PLANES - 1 - stage / PASSES;
}

/* A walk over the nodes of one level whose byte in `marks` is not 0, in raster order. */
struct walk {
	const uint8_t *marks;
	const struct grid *grid;
	uint32_t next;
	uint32_t row; /* where that of the current node starts */
	uint32_t x;
	uint32_t y;
};

static ALWAYS_INLINE struct walk walk_start(const uint8_t *marks, const struct band *band,
					    uint32_t level)
{
	return (struct walk){ .marks = marks + band_node(band, level, 0, 0),
			      .grid = &band->tree->grids[level] };
}

/* It reads up to LANES marks past the level's end. */
static ALWAYS_INLINE bool walk_on(struct walk *walk)
{
	const uint32_t stride = grid_stride(walk->grid), end = stride * walk->grid->height;
	uint32_t at = walk->next, found = 0;

	for (; at < end && !found; at += found ? __builtin_ctz(found) : LANES) {
		lanes marks;

		memcpy(&marks, walk->marks + at, sizeof(marks));
		found = lanes_reaching(marks, 1);
	}
	if (at >= end)
		return false;
	for (; at - walk->row >= stride; walk->row += stride)
		walk->y++;
	walk->x = at - walk->row;
	walk->next = at + 1;
	return true;
}

#endif
