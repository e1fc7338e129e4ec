/* The contexts of each kind of symbol, from the cells around it in space, time and scale. */
#ifndef SPIHT_CONTEXTS_H
#define SPIHT_CONTEXTS_H

#include "cells.h"
#include "model.h"

/* About logarithmic. */
static const uint8_t level_of[UINT8_MAX + 1] = {
	[1] = 1,
	[2] = 2,
	[3] = 3,
	[4 ... 5] = 4,
	[6 ... 7] = 5,
	[8 ... 10] = 6,
	[11 ... 14] = 7,
	[15 ... 20] = 8,
	[21 ... 29] = 9,
	[30 ... 44] = 10,
	[45 ... UINT8_MAX] = 11,
};

/* Where a frame lacks a neighbour, the cell stands in for it. */
static ALWAYS_INLINE uint32_t sum_in_time(const struct site *site)
{
	const struct frame *frame = site->frame;

	return site->cell[frame->before] + site->cell[frame->after] + site->cell[frame->relative];
}

static ALWAYS_INLINE struct contexts coefficient_contexts(struct weights *of,
							  const struct site *site, uint32_t trial)
{
	const uint32_t class = site->frame->class;

	return (struct contexts){
		3,
		{
			&of->coefficient.bias[class][site->node->height][trial],
			&of->coefficient.near[trial != TRIAL_AGAIN][level_of[heat_of(*site->cell)]],
			&of->coefficient.time[class][level_of[heat_of(sum_in_time(site))]],
		}
	};
}

/* The site is the parent of all in the set, so its cell tells of the coarser scale. */
static ALWAYS_INLINE struct contexts descendants_contexts(struct weights *of,
							  const struct site *site, uint32_t trial)
{
	const uint32_t class = site->frame->class;

	return (struct contexts){
		3,
		{
			&of->descendants.bias[class][site->node->height - HEIGHT_ONE][trial],
			&of->descendants
				 .parent[trial != TRIAL_AGAIN][level_of[heat_of(*site->cell)]],
			&of->descendants.time[class][level_of[splits_of(sum_in_time(site))]],
		}
	};
}

static ALWAYS_INLINE struct contexts
grandchildren_contexts(struct weights *of, const struct forest *forest, const struct site *site)
{
	const uint16_t *children = site_at_node(forest, site, site->node->children).cell;
	const struct frame *frame = site->frame;
	const uint32_t heat = heat_of(quad_sum(quad_at(children)));
	const quad_cells in_time = quad_at(children + frame->before) +
				   quad_at(children + frame->after) +
				   quad_at(children + frame->relative);
	const uint32_t splits = quad_sum(in_time >> SPLITS_SHIFT & SPLITS_MASK);

	return (struct contexts){ 2,
				  {
					  &of->grandchildren.parents[site->node->height -
								     HEIGHT_MORE][level_of[heat]],
					  &of->grandchildren.time[frame->class][level_of[splits]],
				  } };
}

static ALWAYS_INLINE struct contexts later_frames_contexts(struct weights *of,
							   const struct site *site, uint32_t trial)
{
	const uint32_t cells = quad_sum(quad_at(site->cell));

	return (struct contexts){
		2,
		{
			&of->later_frames
				 .bias[site->frame->class == FRAME_LOW][trial != TRIAL_AGAIN],
			&of->later_frames.parent[level_of[heat_of(cells) + splits_of(cells)]],
		}
	};
}

/* The sign that two cells agree on, if any. */
static ALWAYS_INLINE uint32_t common_sign(uint32_t a, uint32_t b)
{
	const uint32_t both = sign_of(a | b);

	return both == SIGNS ? 0 : both;
}

/* Of the two neighbours along an axis, ACROSS or DOWN. The cell itself, which has no sign yet,
 * stands in for those of other substreams. */
static ALWAYS_INLINE uint32_t sign_along(const struct forest *forest, const struct site *site,
					 uint32_t axis)
{
	const int32_t dx = axis == ACROSS, dy = axis == DOWN;
	int32_t one, other;

	if (site_is_coarse(site)) {
		one = site->tree->kin & TOWARDS(dx, dy) ? tree_step(forest, dx, dy) : 0;
		other = site->tree->kin & TOWARDS(-dx, -dy) ? tree_step(forest, -dx, -dy) : 0;
	} else {
		one = (int32_t)(site->place ^ 1u << axis) - (int32_t)site->place;
		other = site->node->step[axis] * side_is_kin(site, axis);
	}
	return common_sign(site->cell[one], site->cell[other]);
}

static ALWAYS_INLINE struct contexts sign_contexts(struct weights *of, const struct forest *forest,
						   const struct site *site)
{
	const struct node *node = site->node;
	const uint32_t across = sign_along(forest, site, ACROSS),
		       down = sign_along(forest, site, DOWN);

	return (struct contexts){ 1, { &of->sign[node->height][node->orientation][across][down] } };
}

/* `age` counts the refinement bits that the coefficient has had, up to REFINEMENT_AGES. */
static ALWAYS_INLINE struct contexts refinement_contexts(struct weights *of,
							 const struct node *node, uint32_t age)
{
	return (struct contexts){
		1, { age ? &of->later_refinement[age - 1] : &of->first_refinement[node->height] }
	};
}

#endif
