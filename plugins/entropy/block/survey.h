/* The encoder's one look at every coefficient, and its later looks at the few that matter.
 *
 * A survey finds each substream's energy, and the length in bits of the largest magnitude under
 * each node from the blocks up. It also copies the coarse bands into line order, since there every
 * cache line of the volume is shared among many substreams. */
#ifndef BLOCK_SURVEY_H
#define BLOCK_SURVEY_H

#include "block.h"
#include "common/coefficients.h"
#include "common/vector.h"

/* Starts a coder for each substream, with its lengths, its distortion and its number of planes. */
int32_t survey_run(struct block *block, uint32_t substreams);

/* A quad's coefficients, or for each child of a higher node a magnitude as long as its largest. */
typedef int32_t children_t __attribute__((vector_size(16), aligned(4), may_alias));

static ALWAYS_INLINE children_t magnitudes_of(children_t values)
{
	return (values ^ values >> 31) - (values >> 31);
}

static ALWAYS_INLINE uint32_t negative_lanes(children_t values)
{
#ifdef __SSE2__
	return _mm_movemask_ps((__m128)values);
#else
	values = values >> 31 & (children_t){ 1, 2, 4, 8 };
	return values[0] | values[1] | values[2] | values[3];
#endif
}

static ALWAYS_INLINE uint8_t *survey_lengths(const struct progress *progress, uint32_t level)
{
	return progress->lengths +
	       (progress->forest.start[level] - progress->forest.start[LEVEL_BLOCK]);
}

/* Up to four coefficients of row `y` from a site in a fine band. Padding reads as 0. */
static ALWAYS_INLINE children_t site_row(const struct land *land, struct site site, int32_t y)
{
	typedef int16_t narrow_t __attribute__((vector_size(8), aligned(2), may_alias));
	const void *data = land->plane->data;
	const size_t at = site.offset + (size_t)y * land->plane->width;
	children_t row = { 0 };

	if (y < site.height && site.width >= 4)
		return land->sample == WM_SAMPLE_I16
			       ? __builtin_convertvector(
					 *(const narrow_t *)((const int16_t *)data + at),
					 children_t)
			       : *(const children_t *)((const int32_t *)data + at);
	for (int32_t x = 0; y < site.height && x < site.width; x++)
		row[x] = coefficient_get(data, at + x, land->sample);
	return row;
}

/* Of two vectors, the OR of each pair of lanes. */
static ALWAYS_INLINE children_t pairs_of(children_t a, children_t b)
{
	return __builtin_shufflevector(a, b, 0, 2, 4, 6) |
	       __builtin_shufflevector(a, b, 1, 3, 5, 7);
}

static ALWAYS_INLINE children_t coarse_children(const struct progress *progress, uint32_t level,
						size_t node)
{
	const children_t *quads = (const children_t *)progress->coarse;

	if (level == LEVEL_QUAD)
		return quads[node];
	return pairs_of(
		pairs_of(magnitudes_of(quads[4 * node]), magnitudes_of(quads[4 * node + 1])),
		pairs_of(magnitudes_of(quads[4 * node + 2]), magnitudes_of(quads[4 * node + 3])));
}

static ALWAYS_INLINE children_t fine_children(const struct land *land, uint32_t level,
					      struct site site)
{
	const children_t first = site_row(land, site, 0), second = site_row(land, site, 1);

	if (level == LEVEL_QUAD)
		return __builtin_shufflevector(first, second, 0, 1, 4, 5);
	return pairs_of(magnitudes_of(first) | magnitudes_of(second),
			magnitudes_of(site_row(land, site, 2)) |
				magnitudes_of(site_row(land, site, 3)));
}

/* Asks for all the cache lines before it reads any. */
static ALWAYS_INLINE void fetch_coefficients(const struct progress *progress, uint32_t level,
					     const uint32_t *nodes, size_t count,
					     children_t *children)
{
	const struct land *land = progress->forest.land;
	const size_t coarse = forest_coarse(&progress->forest) >> 2 * level,
		     size = coefficient_size(land->sample);
	struct site sites[RUN];

	for (size_t i = 0; i < count; i++) {
		if (nodes[i] < coarse)
			continue;
		sites[i] = forest_locate(&progress->forest, nodes[i] << 2 * level);
#pragma GCC unroll 4
		for (size_t y = 0; y < 2 * level; y++)
			__builtin_prefetch((const char *)land->plane->data +
						   (sites[i].offset + y * land->plane->width) *
							   size,
					   0, 2);
	}
	for (size_t i = 0; i < count; i++)
		children[i] = nodes[i] < coarse ? coarse_children(progress, level, nodes[i])
						: fine_children(land, level, sites[i]);
}

/* For up to RUN nodes of the cursor's colour. */
static ALWAYS_INLINE void survey_fetch(const struct coder *coder, uint32_t level,
				       const uint32_t *nodes, size_t count, children_t *children)
{
	const struct progress *progress = &coder->colours[coder->cursor.colour];

	if (level == LEVEL_QUAD)
		fetch_coefficients(progress, LEVEL_QUAD, nodes, count, children);
	else if (level == LEVEL_BLOCK)
		fetch_coefficients(progress, LEVEL_BLOCK, nodes, count, children);
	for (size_t i = 0; level > LEVEL_BLOCK && i < count; i++) {
		const uint8_t *lengths = survey_lengths(progress, level - 1) + 4 * (size_t)nodes[i];

		children[i] = ((children_t){ 1, 1, 1, 1 }
			       << (children_t){ lengths[0], lengths[1], lengths[2], lengths[3] }) -
			      1;
	}
}

#endif
