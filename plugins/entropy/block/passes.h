/* The order of a substream, which the encoder and the decoder follow alike.
 *
 * Each level of each forest has an array of its significant nodes that still have children to find.
 * A bit plane has a pass for each level, from the quads up, since small sets repay their bits best.
 * A pass takes a run of nodes, then the children that those found, and so on down to quads. The
 * signs that a run of quads finds follow its symbols.
 *
 * One more pass gives the next bit of every coefficient from an earlier plane. */
#ifndef BLOCK_PASSES_H
#define BLOCK_PASSES_H

#include "model.h"

#define PLANE_BITS 5 /* a substream starts with its number of bit planes */
#define MAX_PLANES 30

#define REFINEMENT_PASS 3
#define PASSES		(MAX_LEVEL + 1)

struct cursor {
	uint32_t planes; /* still to finish, so the current one is planes - 1 */
	uint32_t pass;
	uint32_t colour;
};

/* 0 for refinement. */
static inline uint32_t pass_level(uint32_t pass)
{
	return pass < REFINEMENT_PASS ? pass + 1 : pass > REFINEMENT_PASS ? pass : 0;
}

/* Where a magnitude is put in an interval of this power of two. Small ones are likelier. */
static ALWAYS_INLINE uint32_t interval_point(uint32_t size)
{
	return size / 2 - DIV_UP(size / 2, 8) * (size > 8);
}

/* A growing array, whose memory is kept from group to group. */
struct array {
	void *items;
	size_t count;
	size_t size; /* of the memory, in bytes */
};

static inline bool array_reserve(struct array *array, size_t more, size_t item_size)
{
	const size_t count = array->count + more;
	void *items;

	if (count <= array->size / item_size)
		return true;
	items = reallocarray(array->items, count + count / 2, item_size);
	if (!items)
		return false;
	array->items = items;
	array->size = (count + count / 2) * item_size;
	return true;
}

/* The part of an array that is being swept. Nodes with children left are moved up to `kept`. */
struct sweep {
	size_t next;
	size_t end;
	size_t kept;
};

#endif
