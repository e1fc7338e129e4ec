/* What is known about each coefficient and its surroundings, in 16 bits.
 *
 * News is rare and questions are frequent, so news is pushed: a coefficient that becomes
 * significant, or whose descendants do, adds to a sum in each cell of its 3x3 neighbourhood. Cells
 * of other substreams are never read or written.
 */
#ifndef SPIHT_CELLS_H
#define SPIHT_CELLS_H

#include "forest.h"

/* Heat counts significant coefficients, and splits count nodes with significant descendants.
 * The fields have room for the sum of four cells. */
#define HEAT_MASK     0x7fu
#define SPLITS_SHIFT  7
#define SPLITS_MASK   0x7fu
#define SIGN_SHIFT    14
#define CELL_POSITIVE (1u << SIGN_SHIFT)
#define CELL_NEGATIVE (2u << SIGN_SHIFT)

typedef uint16_t quad_cells __attribute__((vector_size(QUAD * sizeof(uint16_t))));

/* What one piece of news adds to a 3x3 neighbourhood. */
struct stencil {
	quad_cells own[QUAD]; /* by the corner of its quad that the centre is in */
	quad_cells side[QUAD][SIDES];
	uint16_t weight[2][2]; /* by distance down and across */
};

/* Centre, horizontal, vertical and diagonal weights. */
#define STENCIL(c, h, v, d)                                                         \
	{                                                                           \
		{ { c, h, v, d }, { h, c, d, v }, { v, d, c, h }, { d, v, h, c } }, \
			{ { { 0, h, 0, d }, { 0, 0, v, d }, { 0, 0, 0, d } },       \
			  { { h, 0, d, 0 }, { 0, 0, d, v }, { 0, 0, d, 0 } },       \
			  { { 0, d, 0, h }, { v, d, 0, 0 }, { 0, d, 0, 0 } },       \
			  { { d, 0, h, 0 }, { d, v, 0, 0 }, { d, 0, 0, 0 } } },     \
			{ { c, h }, { v, d } },                                     \
	}

/* By orientation: edges run along the direction in which a band is low-pass. */
static const struct stencil heat_stencils[] = {
	STENCIL(5, 2, 2, 1),
	STENCIL(5, 2, 4, 1),
	STENCIL(5, 4, 2, 1),
	STENCIL(5, 2, 2, 2),
};

static const struct stencil splits_stencil =
	STENCIL(3 << SPLITS_SHIFT, 2 << SPLITS_SHIFT, 2 << SPLITS_SHIFT, 1 << SPLITS_SHIFT);

static ALWAYS_INLINE uint32_t heat_of(uint32_t cells)
{
	return cells & HEAT_MASK;
}

static ALWAYS_INLINE uint32_t splits_of(uint32_t cells)
{
	return cells >> SPLITS_SHIFT & SPLITS_MASK;
}

/* Of one cell: 0 while insignificant, then 1 if positive and 2 if negative. */
static ALWAYS_INLINE uint32_t sign_of(uint32_t cell)
{
	return cell >> SIGN_SHIFT;
}

static ALWAYS_INLINE quad_cells quad_at(const uint16_t *first)
{
	return *(const quad_cells *)first;
}

static ALWAYS_INLINE uint32_t quad_sum(quad_cells cells)
{
	const uint64_t lanes = UINT64_C(0x0001000100010001);

	return ((uint64_t)cells & (CELL_POSITIVE - 1) * lanes) * lanes >> 48;
}

static ALWAYS_INLINE bool side_is_kin(const struct site *site, uint32_t side)
{
	return site->node->leads[side] & site->tree->kin;
}

/* In the four coarsest bands, every neighbour is in another tree. */
static ALWAYS_INLINE bool site_is_coarse(const struct site *site)
{
	return site->node->band < QUAD;
}

static ALWAYS_INLINE int32_t tree_step(const struct forest *forest, int32_t dx, int32_t dy)
{
	return dy * forest->row_step + dx * (1 << forest->tree_shift);
}

static inline void spread_over_trees(const struct forest *forest, uint16_t *cell, uint32_t kin,
				     const struct stencil *stencil)
{
	for (; kin; kin &= kin - 1) {
		const int32_t dx = __builtin_ctz(kin) % 3 - 1, dy = __builtin_ctz(kin) / 3 - 1;

		cell[tree_step(forest, dx, dy)] += stencil->weight[dy != 0][dx != 0];
	}
}

static ALWAYS_INLINE void spread(const struct forest *forest, const struct site *site,
				 const struct stencil *stencil)
{
	const uint32_t corner = site->place % QUAD;
	quad_cells sink = { 0 };

	if (site_is_coarse(site)) {
		spread_over_trees(forest, site->cell, site->tree->kin, stencil);
		return;
	}
	*(quad_cells *)(site->cell - corner) += stencil->own[corner];
#pragma GCC unroll 3
	for (uint32_t side = 0; side < SIDES; side++) {
		const uint32_t place = site->place + site->node->step[side];
		quad_cells *const choices[] = { &sink, (quad_cells *)forest->cells };
		const bool kin = side_is_kin(site, side);

		/* A branch here would be a coin toss. */
		choices[kin][place / QUAD * kin] += stencil->side[corner][side];
	}
}

static ALWAYS_INLINE void spread_heat(const struct forest *forest, const struct site *site)
{
	spread(forest, site, &heat_stencils[site->node->orientation]);
}

#endif
