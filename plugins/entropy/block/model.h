/* The chance that each of a node's children turns significant, given the nodes around it.
 *
 * Both ends keep a map of states. The low four bits of a node's state say which children are
 * significant. Each neighbour's state adds to the log-odds of all four children at once, which lie
 * in the four bytes of a word. Nothing adapts, so a short substream pays for no learning. */
#ifndef BLOCK_MODEL_H
#define BLOCK_MODEL_H

#include "forest.h"
#include "symbols.h"

#define ALL_CHILDREN 15
#define SEASONED     16 /* in a state: the node has had more than one turn */
#define STATES	     32

#define RUN	32 /* nodes that are handled together */
#define CLASSES 3  /* quads, blocks and the levels above */

enum neighbour {
	SELF,
	SIBLING_ACROSS,
	SIBLING_DOWN,
	FRAME_BEFORE,
	FRAME_AFTER,
	FRAME_COARSER, /* the parent in time */
	SIDE_NEXT,     /* the other two bands of the scale */
	SIDE_OTHER,
	BAND_COARSER, /* the parent in space; it has no vote on a quad */
	NEIGHBOURS
};

struct model {
	uint32_t votes[CLASSES][2][NEIGHBOURS][STATES]; /* for old nodes, then for fresh ones */
	uint32_t open[ALL_CHILDREN + 1]; /* the bytes of the children not in a mask */
	uint16_t chance[256];		 /* out of 2^16, for a byte of log-odds */
};

void model_fill(struct model *model);

static ALWAYS_INLINE uint32_t children_count(uint32_t mask)
{
	return UINT64_C(0x4332322132212110) >> 4 * mask & 7;
}

/* What stays the same over a run of nodes of one level. */
struct scene {
	const struct model *model;
	const uint32_t (*votes)[STATES];
	uint8_t *states;
	const uint8_t *coarser; /* the level below, where a node's number is that of its parent */
	uint32_t last;		/* the highest node number, which is also a mask */
	uint32_t tile_bits;
	uint32_t root_bits;
	uint32_t level;
};

static ALWAYS_INLINE struct scene scene_of(const struct forest *forest, const struct model *model,
					   uint8_t *map, uint32_t level, bool fresh)
{
	return (struct scene){ .model = model,
			       .votes = model->votes[MIN(level, CLASSES) - 1][fresh],
			       .states = map + forest->start[level],
			       .coarser = map + forest->start[MAX(level - 1, LEVEL_QUAD)],
			       .last = forest_nodes(forest, level) - 1,
			       .tile_bits = forest->tile_bits,
			       .root_bits = forest->root_bits,
			       .level = level };
}

/* The odds for up to RUN nodes, all taken before any of them has its turn. Cache misses then
 * overlap, and no symbol's distribution has to wait for the symbol before. High in the tree and at
 * the ends of a band, some neighbours are the node itself or a stranger. */
static ALWAYS_INLINE void scene_poll(const struct scene *scene, const uint32_t *nodes, size_t count,
				     uint32_t odds[RUN])
{
	const uint32_t(*votes)[STATES] = scene->votes;
	const uint8_t *states = scene->states, *coarser = scene->coarser;
	const uint32_t depth = 2 * scene->level, last = scene->last;
	uint32_t frame_step = 0, earlier = 0, one_side = 0, other_side = 0, first = 0, span = 0;

	for (size_t i = 0; i < count; i++) {
		const uint32_t node = nodes[i];

		if (node - first >= span) {
			const uint32_t position = (uint64_t)node << depth;
			const uint32_t z_bits =
				(31 - __builtin_clz(position >> scene->tile_bits | 1)) & ~1u;
			const uint32_t frame_shift = scene->root_bits + z_bits,
				       side_shift = scene->tile_bits + z_bits;
			const uint32_t frame = (position & ((1u << side_shift) - 1)) >> frame_shift;
			const uint32_t side = position >> side_shift,
				       next = side == 3 ? 1 : side + 1;

			span = frame_step = (UINT64_C(1) << frame_shift) >> depth;
			first = node & -span;
			earlier = (frame + 1) / 2 * frame_step;
			one_side = (side ^ next) * ((UINT64_C(1) << side_shift) >> depth);
			other_side = next * ((UINT64_C(1) << side_shift) >> depth);
		}
		odds[i] = votes[SELF][states[node]] + votes[SIBLING_ACROSS][states[node ^ 1]] +
			  votes[SIBLING_DOWN][states[node ^ 2]] +
			  votes[FRAME_BEFORE][states[(node - frame_step) & last]] +
			  votes[FRAME_AFTER][states[(node + frame_step) & last]] +
			  votes[FRAME_COARSER][states[node - earlier]] +
			  votes[SIDE_NEXT][states[(node ^ one_side) & last]] +
			  votes[SIDE_OTHER][states[(node ^ other_side) & last]] +
			  votes[BAND_COARSER][coarser[node]];
		odds[i] &= scene->model->open[states[node] & ALL_CHILDREN];
	}
}

/* A node's turn in a bit plane: its symbol is the mask of the children that become significant.
 * A fresh node has only just become significant itself, so it has one at least. */
static ALWAYS_INLINE void scene_expect(const struct scene *scene, const uint32_t *nodes,
				       size_t count, bool fresh,
				       struct distribution distributions[RUN])
{
	const uint16_t *chance = scene->model->chance;
	uint32_t odds[RUN];

	scene_poll(scene, nodes, count, odds);
	for (size_t i = 0; i < count; i++)
		distribution_of_bits(&distributions[i], (uint16_t[]){ chance[odds[i] & 0xff],
								      chance[odds[i] >> 8 & 0xff],
								      chance[odds[i] >> 16 & 0xff],
								      chance[odds[i] >> 24] });
	for (size_t i = 0; fresh && i < count; i++)
		distribution_drop_zero(&distributions[i]);
}

/* Writes an entry for every child, and keeps those that were found. Returns the new count. */
static ALWAYS_INLINE size_t children_list(uint32_t *list, size_t count, uint32_t node,
					  uint32_t found)
{
	typedef uint32_t four __attribute__((vector_size(16), aligned(4), may_alias));
	static const four members[ALL_CHILDREN + 1] = {
		{ 0 },	  { 0 },       { 1 },	    { 0, 1 },	    { 2 },    { 0, 2 },
		{ 1, 2 }, { 0, 1, 2 }, { 3 },	    { 0, 3 },	    { 1, 3 }, { 0, 1, 3 },
		{ 2, 3 }, { 0, 2, 3 }, { 1, 2, 3 }, { 0, 1, 2, 3 },
	};

	*(four *)(list + count) = members[found] + 4 * node;
	return count + children_count(found);
}

/* False if the node has no child left to find. */
static ALWAYS_INLINE bool turn_end(const struct scene *scene, uint32_t node, uint32_t found,
				   bool fresh)
{
	const uint32_t state = fresh ? found : scene->states[node] | found | SEASONED;

	scene->states[node] = state;
	return (state & ALL_CHILDREN) != ALL_CHILDREN;
}

#endif
