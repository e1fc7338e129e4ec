/* The contexts of each kind of symbol, from the cells around it in space, time and scale. */
#ifndef SPIHT_CONTEXTS_H
#define SPIHT_CONTEXTS_H

#include "cells.h"
#include "model.h"

/* About logarithmic. */
static const uint8_t level_of[HEAT_MASK + 1] = {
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
	[45 ... HEAT_MASK] = 11,
};

static ALWAYS_INLINE uint32_t coarse_level_of(uint32_t sum)
{
	return level_of[sum] / 2;
}

static ALWAYS_INLINE uint32_t height_class(const struct site *site)
{
	return site->node->band ? MIN(site->node->height, HEIGHTS - 2) : HEIGHTS - 1;
}

static ALWAYS_INLINE uint32_t exposure(const struct site *site)
{
	return !side_is_kin(site, ACROSS) + !side_is_kin(site, DOWN);
}

/* Where a frame lacks a neighbour, the cell stands in for it. */
static ALWAYS_INLINE uint32_t sum_in_time(const struct site *site)
{
	const struct frame *frame = site->frame;

	return site->cell[frame->before] + site->cell[frame->after] + site->cell[frame->relative];
}

static ALWAYS_INLINE uint32_t sum_of_cousins(const struct site *site)
{
	return site->cell[site->node->cousin[0]] + site->cell[site->node->cousin[1]];
}

static ALWAYS_INLINE const uint16_t *cell_of_node(const struct forest *forest,
						  const struct site *site, uint32_t node)
{
	return site->cell - (site->place & forest->node_mask) + node;
}

static ALWAYS_INLINE struct contexts coefficient_contexts(struct weights *of,
							  const struct forest *forest,
							  const struct site *site, uint32_t trial)
{
	const uint32_t parent = heat_of(*cell_of_node(forest, site, site->node->parent));
	const uint32_t cousins = heat_of(sum_of_cousins(site));
	const bool fresh = trial != TRIAL_AGAIN;

	return (struct contexts){
		4,
		{
			&of->coefficient.bias[height_class(site)][trial],
			&of->coefficient
				 .near[fresh][exposure(site)][level_of[heat_of(*site->cell)]],
			&of->coefficient
				 .time[site->frame->class][level_of[heat_of(sum_in_time(site))]],
			&of->coefficient
				 .family[fresh][coarse_level_of(parent)][coarse_level_of(cousins)],
		}
	};
}

static ALWAYS_INLINE struct contexts descendants_contexts(struct weights *of,
							  const struct forest *forest,
							  const struct site *site, uint32_t trial)
{
	const uint32_t below = heat_of(quad_sum(cell_of_node(forest, site, site->node->children)));
	const uint32_t cousins = splits_of(sum_of_cousins(site)), cell = *site->cell;
	const bool fresh = trial != TRIAL_AGAIN;

	return (struct contexts){
		5,
		{
			&of->descendants.bias[height_class(site) - 1][trial],
			&of->descendants.own[fresh][sign_of(cell) != 0][level_of[heat_of(cell)]],
			&of->descendants.near[exposure(site)][level_of[splits_of(cell)]],
			&of->descendants
				 .time[site->frame->class][level_of[splits_of(sum_in_time(site))]],
			&of->descendants.family[coarse_level_of(below)][coarse_level_of(cousins)],
		}
	};
}

static ALWAYS_INLINE struct contexts grandchildren_contexts(struct weights *of,
							    const struct forest *forest,
							    const struct site *site, uint32_t trial)
{
	const uint16_t *children = cell_of_node(forest, site, site->node->children);
	const struct frame *frame = site->frame;
	const uint32_t below = quad_sum(children), around = splits_of(*site->cell);
	const uint32_t in_time = splits_of(quad_sum(children + frame->before)) +
				 splits_of(quad_sum(children + frame->after)) +
				 splits_of(quad_sum(children + frame->relative));
	const bool root = !site->node->band;

	return (struct contexts){ 4,
				  {
					  &of->grandchildren.bias[root][trial != TRIAL_AGAIN],
					  &of->grandchildren.heat[root][level_of[heat_of(below)]],
					  &of->grandchildren.near[coarse_level_of(splits_of(below))]
								 [coarse_level_of(around)],
					  &of->grandchildren.time[frame->class][level_of[in_time]],
				  } };
}

static ALWAYS_INLINE struct contexts later_frames_contexts(struct weights *of,
							   const struct site *site, uint32_t trial)
{
	const uint32_t heat = heat_of(quad_sum(site->cell));
	const uint32_t splits = splits_of(quad_sum(site->cell) + sum_in_time(site) - *site->cell);

	return (struct contexts){
		2,
		{
			&of->later_frames
				 .bias[site->frame->class == FRAME_LOW][trial != TRIAL_AGAIN],
			&of->later_frames.own[coarse_level_of(heat)][coarse_level_of(splits)],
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
	const struct frame *frame = site->frame;
	const uint32_t orientation = band_orientation(site->node->band);
	const uint32_t near =
		sign_along(forest, site, ACROSS) * SIGNS + sign_along(forest, site, DOWN);
	const uint32_t in_time =
		sign_of(site->cell[frame->before]) * SIGNS + sign_of(site->cell[frame->after]);
	const uint32_t parent = sign_of(*cell_of_node(forest, site, site->node->parent));

	return (struct contexts){ 4,
				  {
					  &of->sign.near[orientation][near],
					  &of->sign.time[frame->class][in_time],
					  &of->sign.parent[orientation][site->place % QUAD][parent],
					  &of->sign.relative[frame->class][site->t % 2]
							    [sign_of(site->cell[frame->relative])],
				  } };
}

/* `age` counts the refinement bits that the coefficient has had. */
static ALWAYS_INLINE struct contexts refinement_contexts(struct weights *of, const uint16_t *cell,
							 uint32_t age)
{
	return (struct contexts){ 1,
				  { age ? &of->later_refinement[age - 1]
					: &of->first_refinement[level_of[heat_of(*cell)]] } };
}

#endif
