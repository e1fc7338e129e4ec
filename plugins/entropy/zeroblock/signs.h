/* What a coefficient's sign is predicted from: the signed values around it. */
#ifndef ZEROBLOCK_SIGNS_H
#define ZEROBLOCK_SIGNS_H

#include "surround.h"

/* A large neighbour says little more than a middling one. */
#define SIGN_VALUES(zero, sign)                                                                  \
	[(zero) + 2] = (sign)*2, [(zero) + 3] = (sign)*3, [(zero) + 4 ...(zero) + 5] = (sign)*4, \
		  [(zero) + 6 ...(zero) + 9] = (sign)*5,                                         \
		  [(zero) + 10 ...(zero) + CELL_MAGNITUDE] = (sign)*6

static const int8_t sign_value[UINT8_MAX + 1] = { SIGN_VALUES(0, 1),
						  SIGN_VALUES(CELL_NEGATIVE, -1) };

/* The steps in bytes to the cells one and two places before and after one, along an axis, and
 * whether those are related to it. */
struct axis {
	ptrdiff_t before[2];
	ptrdiff_t after[2];
	uint8_t has_before[2]; /* all ones or 0 */
	uint8_t has_after[2];
};

static ALWAYS_INLINE struct axis axis_at(const struct reach *reach, uint32_t lane, uint32_t place,
					 ptrdiff_t lane_step, ptrdiff_t block_step)
{
	const ptrdiff_t leap = block_step - BLOCK_SIDE * lane_step;
	struct axis axis;

#pragma GCC unroll 2
	for (uint32_t n = 1; n <= 2; n++) {
		axis.before[n - 1] = -(ptrdiff_t)n * lane_step - (leap & -(ptrdiff_t)(place < n));
		axis.after[n - 1] =
			(ptrdiff_t)n * lane_step + (leap & -(ptrdiff_t)(place + n >= BLOCK_SIDE));
		axis.has_before[n - 1] = reach->before[n - 1][lane];
		axis.has_after[n - 1] = reach->after[n - 1][lane];
	}
	return axis;
}

static ALWAYS_INLINE int32_t signed_pair(const uint8_t *cell, const struct axis *axis, uint32_t n)
{
	return sign_value[cell[axis->before[n - 1]] & axis->has_before[n - 1]] +
	       sign_value[cell[axis->after[n - 1]] & axis->has_after[n - 1]];
}

static ALWAYS_INLINE uint32_t sign_class(const struct band *band)
{
	return (((band->frame_class > 0) * 2 + (band->seam == 0)) * SCALE_CLASSES +
		band->scale_class) *
		       ORIENTATIONS +
	       band->orientation;
}

/* Parents and cousins were tried too, and tell next to nothing. */
static ALWAYS_INLINE void sign_inputs(const struct substream *stream, const struct band *band,
				      const struct surround *s, uint32_t node, uint32_t lane,
				      int32_t inputs[SIGN_INPUTS])
{
	const lanes *cells = stream->cells;
	const uint8_t *cell = (const uint8_t *)&cells[node] + lane;
	const struct axis x = axis_at(&s->columns, lane, lane % BLOCK_SIDE, 1, LANES);
	const struct axis y = axis_at(&s->lines, lane, lane / BLOCK_SIDE, BLOCK_SIDE,
				      (ptrdiff_t)grid_stride(band->tree->grids) * LANES);
	const uint8_t *up = cell + y.before[0], *down = cell + y.after[0];

	inputs[0] = signed_pair(cell, &x, 1);
	inputs[1] = signed_pair(cell, &y, 1);
	inputs[2] = signed_pair(cell, &x, 2);
	inputs[3] = signed_pair(cell, &y, 2);
	inputs[4] = sign_value[up[x.before[0]] & x.has_before[0] & y.has_before[0]] +
		    sign_value[down[x.after[0]] & x.has_after[0] & y.has_after[0]];
	inputs[5] = sign_value[up[x.after[0]] & x.has_after[0] & y.has_before[0]] +
		    sign_value[down[x.before[0]] & x.has_before[0] & y.has_after[0]];
	inputs[6] = sign_value[cells[node + band->sides[0]][lane]] +
		    sign_value[cells[node + band->sides[1]][lane]];
	inputs[7] = (int32_t)sign_value[cells[node + band->elder][lane]];
}

#endif
