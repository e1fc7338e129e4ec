/* The motion of one frame: a grid of quadtrees, whose leaves are blocks. */
#ifndef MCTF_FIELD_H
#define MCTF_FIELD_H

#include <string.h>
#include <wavemend/volume.h>

#include "common/common.h"

/* The sides of the smallest block and of the largest, as powers of two of luma samples. */
#define CELL_ORDER 3
#define ROOT_ORDER 6
#define CELL	   (1 << CELL_ORDER)
#define ROOT	   (1 << ROOT_ORDER)

#define VECTOR_BITS    13
#define MAX_VECTOR     ((1 << (VECTOR_BITS - 1)) - 1)
#define MAX_CANDIDATES 4

/* A flat prediction has one of this many levels in each plane, evenly from black to white. */
#define FLAT_LEVELS 64

#define UPDATE_ONE 256

/* A bit for each reference that predicts the block. */
enum mode {
	MODE_FLAT,
	MODE_BEFORE,
	MODE_AFTER,
	MODE_BOTH,
};

/* In quarters of a luma sample. */
struct vector {
	int16_t x;
	int16_t y;
};

struct motion {
	union {
		struct vector to[2]; /* one that the mode leaves out mirrors the other */
		uint8_t level[WM_MAX_PLANES];
	};
	uint16_t mode;
};

/* All the cells of a block are alike, but only its first has `update`. */
struct cell {
	struct motion motion;
	uint8_t order;
	uint8_t update[2]; /* how much of the residual goes back to each reference, of UPDATE_ONE */
};

struct block {
	int32_t x; /* in luma samples; the first lies in the picture, but the last may not */
	int32_t y;
	uint32_t order;
};

struct field {
	int32_t width; /* in luma samples */
	int32_t height;
	uint32_t columns;
	uint32_t rows;

	/* The times of the frames before and after. At the end of a group both are the one before.
	 */
	uint32_t reference[2];
	struct cell *cells;
};

/* What the blocks that are coded earlier suggest for a block. */
struct neighbours {
	uint32_t count;
	struct motion candidates[MAX_CANDIDATES]; /* all different, and none flat */
	struct vector expected[2];
};

typedef void block_fn(void *context, struct block block, struct cell *cell);

static inline struct cell *field_cell(const struct field *field, int32_t x, int32_t y)
{
	return &field->cells[(size_t)(y >> CELL_ORDER) * field->columns + (x >> CELL_ORDER)];
}

static inline bool field_contains(const struct field *field, int32_t x, int32_t y)
{
	return x >= 0 && y >= 0 && x < field->width && y < field->height;
}

static inline uint32_t field_roots(const struct field *field)
{
	return DIV_UP(field->width, ROOT) * DIV_UP(field->height, ROOT);
}

static inline struct block field_root(const struct field *field, uint32_t index)
{
	const uint32_t across = DIV_UP(field->width, ROOT);

	return (struct block){ index % across * ROOT, index / across * ROOT, ROOT_ORDER };
}

static inline struct vector vector_make(int32_t x, int32_t y)
{
	return (struct vector){ CLAMP(x, -MAX_VECTOR, MAX_VECTOR),
				CLAMP(y, -MAX_VECTOR, MAX_VECTOR) };
}

/* Where steady motion puts a block in the other reference. */
static inline struct vector field_mirror(const struct field *field, struct vector v)
{
	return field->reference[0] == field->reference[1] ? v : vector_make(-v.x, -v.y);
}

static inline bool motion_uses(const struct motion *motion, uint32_t side)
{
	return motion->mode >> side & 1;
}

/* A reference's weight in the prediction. */
static inline float motion_share(const struct motion *motion, uint32_t side)
{
	return motion->mode == MODE_BOTH ? 0.5f : (float)motion_uses(motion, side);
}

static inline bool motion_equal(const struct motion *a, const struct motion *b)
{
	return a->mode == b->mode && !memcmp(a->to, b->to, sizeof(a->to));
}

/* Any mode but MODE_FLAT. */
static inline struct motion motion_make(const struct field *field, enum mode mode,
					const struct vector to[2])
{
	return (struct motion){ .to = { mode & MODE_BEFORE ? to[0] : field_mirror(field, to[1]),
					mode & MODE_AFTER ? to[1] : field_mirror(field, to[0]) },
				.mode = mode };
}

/* Lists the quarters of a block that start in the picture, and returns how many there are. */
uint32_t field_quarters(const struct field *field, struct block block, struct block quarters[4]);

void field_set(const struct field *field, struct block block, const struct motion *motion);

/* Calls `visit` for each leaf under `block`, or in the whole field, in the order of coding. */
void field_visit_under(const struct field *field, struct block block, block_fn *visit,
		       void *context);
void field_visit(const struct field *field, block_fn *visit, void *context);

void field_neighbours(const struct field *field, struct block block, struct neighbours *neighbours);

/* The index of the candidate that equals `motion`, or their count. */
static inline uint32_t neighbours_find(const struct neighbours *neighbours,
				       const struct motion *motion)
{
	uint32_t i = 0;

	while (i < neighbours->count && !motion_equal(&neighbours->candidates[i], motion))
		i++;
	return i;
}

/* What a vector is coded against. The second of a pair takes a hint from the first. */
static inline struct vector field_expect(const struct field *field,
					 const struct neighbours *neighbours,
					 const struct motion *motion, uint32_t side)
{
	const struct vector *expected = neighbours->expected;
	struct vector surprise;

	if (!side || motion->mode != MODE_BOTH)
		return expected[side];
	surprise = field_mirror(field, vector_make(motion->to[0].x - expected[0].x,
						   motion->to[0].y - expected[0].y));
	return vector_make(expected[1].x + surprise.x, expected[1].y + surprise.y);
}

#endif
