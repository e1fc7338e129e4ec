/* The magnitudes around each coefficient of a block, in space, scale and time. */
#ifndef ZEROBLOCK_SURROUND_H
#define ZEROBLOCK_SURROUND_H

#include "substream.h"

/* Which lanes have a related neighbour on either side, one and two places away. */
struct reach {
	lanes before[2];
	lanes after[2];
};

struct surround {
	struct reach columns;
	struct reach lines;
	lanes left, right, above, below;
	lanes across_above, across_below; /* as `across`, for the blocks above and below */

	/* Sums in the band, which change as the block is coded. */
	lanes across, down;

	lanes parent, children, cousins, frames;
	lanes outer; /* the part of the heat that is from other bands */
	lanes heat;  /* one weighted sum of everything */
};

static ALWAYS_INLINE lanes magnitudes_at(const struct substream *stream, uint32_t node)
{
	return stream->cells[node] & CELL_MAGNITUDE;
}

/* With one coefficient to a tree, unrelated neighbours are the only ones, and better than none. */
static ALWAYS_INLINE struct reach reach_of(const struct band *band, lanes offsets, uint32_t block)
{
	const lanes all = ~(lanes){ 0 };
	const uint8_t last = band->seam;
	const lanes within = (offsets + (uint8_t)(block * BLOCK_SIDE)) & last;

	if (!band->seam || band->seam == UINT32_MAX)
		return (struct reach){ { all, all }, { all, all } };
	return (struct reach){ { (lanes)(within != 0), (lanes)((within | 1) != 1) },
			       { (lanes)(within != last), (lanes)((within | 1) != last) } };
}

static ALWAYS_INLINE lanes sum_across(const struct reach *reach, lanes left, lanes own, lanes right,
				      uint32_t n)
{
	return (from_left(own, left, n) & reach->before[n - 1]) +
	       (from_right(own, right, n) & reach->after[n - 1]);
}

static ALWAYS_INLINE lanes sum_down(const struct reach *reach, lanes above, lanes own, lanes below)
{
	return (one_above(own, above) & reach->before[0]) +
	       (one_below(own, below) & reach->after[0]);
}

/* Edges run along the direction in which a band is low-pass. */
static ALWAYS_INLINE bool runs_down(const struct band *band)
{
	return band->orientation == 1;
}

/* `own` is the block's magnitudes. */
static ALWAYS_INLINE void surround_update(struct surround *s, const struct band *band, lanes own)
{
	lanes near, diagonal, far;

	s->across = sum_across(&s->columns, s->left, own, s->right, 1);
	s->down = sum_down(&s->lines, s->above, own, s->below);
	diagonal = sum_down(&s->lines, s->across_above, s->across, s->across_below);
	far = sum_across(&s->columns, s->left, own, s->right, 2) +
	      (two_above(own, s->above) & s->lines.before[1]) +
	      (two_below(own, s->below) & s->lines.after[1]);
	near = s->across + s->down;
	near = lanes_add(lanes_add(near, near), runs_down(band) ? s->down : s->across);
	s->heat = lanes_add(lanes_add(near, s->outer), diagonal + far);
}

static ALWAYS_INLINE lanes across_at(const struct substream *stream, const struct surround *s,
				     uint32_t node)
{
	return sum_across(&s->columns, magnitudes_at(stream, node - 1), magnitudes_at(stream, node),
			  magnitudes_at(stream, node + 1), 1);
}

static ALWAYS_INLINE uint32_t parent_node(const struct band *band, uint32_t x, uint32_t y)
{
	if (!band->parent)
		return band_node(band, 0, x, y) + band->root;
	return band->frame + grid_node(band->parent->grids, x / 2, y / 2);
}

static ALWAYS_INLINE lanes children_of(const struct substream *stream, const struct band *band,
				       uint32_t x, uint32_t y)
{
	const uint32_t upper = band->frame + grid_node(band->child->grids, 2 * x, 2 * y);
	const uint32_t lower = upper + grid_stride(band->child->grids);

	return (lanes)(lane_halves){
		lanes_shrink(magnitudes_at(stream, upper), magnitudes_at(stream, upper + 1)),
		lanes_shrink(magnitudes_at(stream, lower), magnitudes_at(stream, lower + 1))
	};
}

static ALWAYS_INLINE void gather_kin(struct surround *s, const struct substream *stream,
				     const struct band *band, uint32_t x, uint32_t y)
{
	const uint32_t node = band_node(band, 0, x, y);
	const lanes parent = magnitudes_at(stream, parent_node(band, x, y));
	lanes kin;

	s->parent = band->parent ? lanes_enlarge(parent, x % 2, y % 2) : parent;
	s->children = band->child ? children_of(stream, band, x, y) : (lanes){ 0 };
	s->cousins = magnitudes_at(stream, node + band->cousins[0]) +
		     magnitudes_at(stream, node + band->cousins[1]);
	s->frames = magnitudes_at(stream, node + band->sides[0]) +
		    magnitudes_at(stream, node + band->sides[1]) +
		    (magnitudes_at(stream, node + band->elder) >> 1);

	/* The root of the temporal low band is a picture, and its brightness says nothing. */
	kin = s->cousins + s->frames + (s->children >> 1);
	if (band->parent || band->frame_class)
		kin += s->parent >> 1;
	s->outer = (kin >> 1) + (lanes_blur(kin) >> 3);
}

static ALWAYS_INLINE void surround_gather(struct surround *s, const struct substream *stream,
					  const struct band *band, uint32_t x, uint32_t y)
{
	const uint32_t node = band_node(band, 0, x, y), stride = grid_stride(band->tree->grids);

	s->columns = reach_of(band, lane_columns, x);
	s->lines = reach_of(band, lane_lines, y);
	s->left = magnitudes_at(stream, node - 1);
	s->right = magnitudes_at(stream, node + 1);
	s->above = magnitudes_at(stream, node - stride);
	s->below = magnitudes_at(stream, node + stride);
	s->across_above = across_at(stream, s, node - stride);
	s->across_below = across_at(stream, s, node + stride);
	gather_kin(s, stream, band, x, y);
	surround_update(s, band, magnitudes_at(stream, node));
}

/* About logarithmic. */
static const uint8_t level_of[UINT8_MAX + 1] = {
	[1 ... 2] = 1,
	[3] = 2,
	[4 ... 5] = 3,
	[6 ... 7] = 4,
	[8 ... 10] = 5,
	[11 ... 13] = 6,
	[14 ... 17] = 7,
	[18 ... 22] = 8,
	[23 ... 29] = 9,
	[30 ... 38] = 10,
	[39 ... 51] = 11,
	[52 ... 71] = 12,
	[72 ... 103] = 13,
	[104 ... 159] = 14,
	[160 ... UINT8_MAX] = 15,
};

#endif
