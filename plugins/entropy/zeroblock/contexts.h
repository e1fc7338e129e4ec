/* The contexts of each kind of symbol. */
#ifndef ZEROBLOCK_CONTEXTS_H
#define ZEROBLOCK_CONTEXTS_H

#include "surround.h"

#define ADD(name) evidence_add(&evidence, stream->network, ROW(name))

static ALWAYS_INLINE uint32_t level_of_sum(uint32_t sum)
{
	return level_of[MIN(sum, UINT8_MAX)];
}

static ALWAYS_INLINE uint32_t band_class(const struct band *band)
{
	return band->frame_class * SCALE_CLASSES + band->scale_class;
}

/* Whether neighbours are related: all of them, most, or none. */
static ALWAYS_INLINE uint32_t seam_class(const struct band *band)
{
	return band->seam == UINT32_MAX ? 0 : band->seam ? 1 : 2;
}

static ALWAYS_INLINE uint32_t pair_activity(const struct substream *stream, uint32_t node,
					    const uint32_t pair[2])
{
	return stream->activity[node + pair[0]] + stream->activity[node + pair[1]];
}

/* What is the same for all of a block's coefficients. */
static ALWAYS_INLINE struct evidence block_evidence(const struct substream *stream,
						    const struct band *band, uint32_t x, uint32_t y)
{
	const uint32_t node = band_node(band, 0, x, y), stride = grid_stride(band->tree->grids);
	const uint32_t across[] = { -1, 1 }, down[] = { -stride, stride };
	const uint32_t around =
		pair_activity(stream, node, across) + pair_activity(stream, node, down);
	const uint32_t kin = pair_activity(stream, node, band->cousins);
	struct evidence evidence = { 0 };

	ADD(coefficient.class[band_class(band)]);
	ADD(coefficient.kind[band->orientation][band->mosaic->colour > 0][seam_class(band)]);
	ADD(coefficient.own[level_of[stream->activity[node]]]);
	ADD(coefficient.around[level_of[DIV_UP(around, 4)]]);
	ADD(coefficient.kin[level_of[DIV_UP(kin, 2)]]);
	ADD(coefficient.time[level_of[DIV_UP(pair_activity(stream, node, band->sides), 2)]]);
	return evidence;
}

/* For each lane, how many of its neighbours are unrelated, in both directions. */
static ALWAYS_INLINE lanes places_of(const struct surround *s, const struct band *band)
{
	const struct reach *along = runs_down(band) ? &s->lines : &s->columns;
	const struct reach *athwart = runs_down(band) ? &s->columns : &s->lines;

	return (~(along->before[0] & along->after[0]) & 3) +
	       (~(along->before[1] | along->after[1]) & 3) +
	       (~(athwart->before[0] & athwart->after[0]) & 1) +
	       (~(athwart->before[1] | athwart->after[1]) & 1);
}

/* `wait` is 0, or in a block that has just become significant and has not yet shown where, one
 * more than the lane. */
static ALWAYS_INLINE struct evidence
coefficient_evidence(const struct substream *stream, const struct band *band,
		     struct evidence evidence, const struct surround *s, const lanes *places,
		     uint32_t lane, uint32_t occasion, uint32_t wait)
{
	const lanes *along = runs_down(band) ? &s->down : &s->across;
	const lanes *athwart = runs_down(band) ? &s->across : &s->down;

	evidence_add(&evidence, stream->network, ROW(coefficient.place) + (*places)[lane]);
	ADD(coefficient.parent[level_of[s->parent[lane]]]);
	ADD(coefficient.children[level_of[s->children[lane]]]);
	ADD(coefficient.cousins[level_of[s->cousins[lane]]]);
	ADD(coefficient.frames[level_of[s->frames[lane]]]);
	ADD(coefficient.along[level_of[(*along)[lane]]]);
	ADD(coefficient.athwart[level_of[(*athwart)[lane]]]);
	ADD(coefficient.heat[level_of[s->heat[lane]]]);
	ADD(coefficient.occasion[occasion][wait]);
	return evidence;
}

/* `heat` is 0 if it is not at hand, and otherwise one more than its level. */
static ALWAYS_INLINE struct evidence refinement_evidence(const struct substream *stream,
							 const struct band *band, uint32_t node,
							 uint32_t occasion, uint32_t size,
							 uint32_t heat)
{
	struct evidence evidence = { 0 };

	ADD(refinement.class[band_class(band)]);
	ADD(refinement.own[level_of[stream->activity[node]]]);
	ADD(refinement.heat[heat]);
	ADD(refinement.size[occasion][size]);
	return evidence;
}

/* How a node comes to be tested. */
struct node_test {
	bool new_parent;
	bool after_hit;	    /* a sibling has just become significant */
	uint32_t remaining; /* siblings still to be tested */
};

/* What lies under a node in the next coarser band. */
static ALWAYS_INLINE uint32_t parent_activity(const struct substream *stream,
					      const struct band *band, uint32_t level, uint32_t x,
					      uint32_t y)
{
	uint64_t quarter;

	if (!band->parent)
		return stream->activity[band_node(band, level, x, y) + band->root];
	if (level)
		return stream
			->activity[band->frame + grid_node(&band->parent->grids[level - 1], x, y)];
	quarter = ((lane_halves)magnitudes_at(stream, parent_node(band, x, y)))[y % 2] >>
		  16 * (x % 2);
	quarter += quarter >> 32;
	return (uint8_t)(quarter + (quarter >> 8));
}

/* The activity around the node's parent in the next coarser band, and under it in the next finer.
 */
static ALWAYS_INLINE uint32_t activity_in(const struct substream *stream, const struct band *band,
					  const struct quadtree *tree, uint32_t level, uint32_t x,
					  uint32_t y)
{
	if (!tree || level >= tree->depth)
		return 0;
	return stream->activity[band->frame + grid_node(&tree->grids[level], x, y)];
}

static ALWAYS_INLINE struct evidence node_evidence(const struct substream *stream,
						   const struct band *band, uint32_t level,
						   uint32_t x, uint32_t y, struct node_test trial)
{
	const uint32_t node = band_node(band, level, x, y), high = level > 0;
	const uint8_t *own = &stream->activity[node];
	const uint8_t *above = own - grid_stride(&band->tree->grids[level]);
	const uint8_t *below = own + grid_stride(&band->tree->grids[level]);
	const uint32_t near = 2 * (own[-1] + own[1] + *above + *below) + above[-1] + above[1] +
			      below[-1] + below[1];
	struct evidence evidence = { 0 };

	ADD(node[high].class[band_class(band)]);
	ADD(node[high].kind[band->orientation][band->mosaic->colour > 0][seam_class(band)]);
	ADD(node[high].parent[level_of[parent_activity(stream, band, level, x, y)]]);
	ADD(node[high]
		    .above[level_of[activity_in(stream, band, band->parent, level, x / 2, y / 2)]]);
	ADD(node[high].children[level_of[activity_in(stream, band, band->child, level + 1, x, y)]]);
	ADD(node[high].cousins[level_of_sum(pair_activity(stream, node, band->cousins))]);
	ADD(node[high].sides[level_of_sum(pair_activity(stream, node, band->sides))]);
	ADD(node[high].elder[level_of[stream->activity[node + band->elder]]]);
	ADD(node[high].near[level_of_sum(DIV_UP(near, 2))]);
	ADD(node[high].trial[trial.new_parent][trial.after_hit][trial.remaining]);
	return evidence;
}

#undef ADD

#endif
