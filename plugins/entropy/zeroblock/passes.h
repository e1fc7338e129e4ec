/* The order of a substream's symbols, shared by the encoder and the decoder.
 *
 * A test for significance lowers the distortion more for each bit the likelier it is to succeed,
 * and a refinement bit about as much as a test with odds of 1 in 100. So each bit plane tests the
 * likely coefficients first, then the others and the quadtrees, and refines last.
 */
#ifndef ZEROBLOCK_PASSES_H
#define ZEROBLOCK_PASSES_H

#include "blocks.h"
#include "zeroblock.h"

/* Of a coefficient that is tested in each of the first passes. */
static const uint8_t least_heat[] = { [PASS_LIKELY] = 45, [PASS_POSSIBLE] = 18, [PASS_FAINT] = 2 };

#define PLANE_COUNT_BITS 5

/* In the encoder, whether anything under a node is significant. */
static ALWAYS_INLINE bool node_truth(const struct substream *stream, uint32_t node);

/* Gives a block that has become significant its record. NULL if memory ran out. */
static ALWAYS_INLINE struct block *open_block(struct substream *stream, const struct band *band,
					      uint32_t x, uint32_t y);

/* Called between groups of nodes. False if the coder can go no further. */
static ALWAYS_INLINE bool carry_on(struct substream *stream);

/* Called between bands, and at the end of each stage. */
static ALWAYS_INLINE bool must_pause(const struct substream *stream);
static void end_stage(struct substream *stream);

static ALWAYS_INLINE bool is_closing(const struct substream *stream)
{
	return stream->quantiser.step && !stream->plane;
}

static ALWAYS_INLINE bool test_node(struct substream *stream, const struct band *band,
				    uint32_t level, uint32_t x, uint32_t y, struct node_test trial)
{
	const struct evidence evidence = node_evidence(stream, band, level, x, y, trial);
	const uint32_t node = band_node(band, level, x, y);

	if (!code_symbol(stream, &evidence, &stream->learner.node[level > 0][band_class(band)],
			 NULL, node_truth(stream, node)))
		return false;
	if (!level) {
		struct block *block = open_block(stream, band, x, y);

		if (!block)
			return false;
		block->untested = band->present[node - band->frame];
		stream->opened++;
	}
	stream->activity[node] = ACTIVITY_NEW;
	return true;
}

static ALWAYS_INLINE void finish_block(struct substream *stream, const struct band *band,
				       uint32_t x, uint32_t y)
{
	if (is_closing(stream))
		close_block(stream, band, x, y);
	else if (substream_block(stream, band_node(band, 0, x, y))->untested)
		test_block(stream, band, x, y, OCCASION_UNLIKELY, 0);
}

/* A bit for each of the four nodes of a level from (x, y) on whose value is not 0. */
#define QUAD_OF(values, stride)                                                        \
	(((values)[0] != 0) | ((values)[1] != 0) << 1 | ((values)[stride] != 0) << 2 | \
	 ((values)[(stride) + 1] != 0) << 3)

static ALWAYS_INLINE uint32_t significant_children(const struct substream *stream,
						   const struct band *band, uint32_t level,
						   uint32_t x, uint32_t y)
{
	return QUAD_OF(&stream->activity[band_node(band, level, 2 * x, 2 * y)],
		       grid_stride(&band->tree->grids[level]));
}

/* Tests the children, on `level`, of the significant node at (x, y). */
static ALWAYS_INLINE void split_node(struct substream *stream, const struct band *band,
				     uint32_t level, uint32_t x, uint32_t y)
{
	const struct grid *grid = &band->tree->grids[level];
	const uint32_t known = significant_children(stream, band, level, x, y);
	const uint32_t present =
		QUAD_OF(&band->present[grid_node(grid, 2 * x, 2 * y)], grid_stride(grid));
	uint8_t *parent = &stream->activity[band_node(band, level + 1, x, y)];
	struct node_test trial = { .new_parent = *parent % 2,
				   .remaining = __builtin_popcount(present & ~known) };

	for (uint32_t left = level ? present & ~known : present; left; left &= left - 1) {
		const uint32_t i = __builtin_ctz(left), cx = 2 * x + i % 2, cy = 2 * y + i / 2;

		if (!(known >> i & 1)) {
			trial.remaining--;
			if (!test_node(stream, band, level, cx, cy, trial))
				continue;
			trial.after_hit = true;
			*parent = MIN(*parent + ACTIVITY_CHILD, ACTIVITY_MOST);
		}
		if (!level)
			finish_block(stream, band, cx, cy);
	}
}

/* Goes down the quadtree a level at a time, so that each node knows its parent's neighbours. */
static void test_quadtree(struct substream *stream, const struct band *band)
{
	const uint32_t top = band->tree->depth - 1;
	const struct node_test alone = { 0 };
	struct walk walk;

	if (!stream->activity[band->top] &&
	    !(band->present[band->top - band->frame] && test_node(stream, band, top, 0, 0, alone)))
		return;
	learner_settle(&stream->learner, stream->opened);
	for (uint32_t level = top; level > 1; level--)
		for (walk = walk_start(stream->activity, band, level);
		     walk_on(&walk) && carry_on(stream);)
			split_node(stream, band, level - 1, walk.x, walk.y);
	for (walk = walk_start(stream->activity, band, 1); walk_on(&walk) && carry_on(stream);)
		split_node(stream, band, 0, walk.x, walk.y);
}

static void run_pass(struct substream *stream, const struct band *band, enum pass pass)
{
	struct walk walk = walk_start(stream->activity, band, 0);

	if (pass == PASS_REST) {
		test_quadtree(stream, band);
		return;
	}
	while (walk_on(&walk) && carry_on(stream)) {
		const uint32_t node = band_node(band, 0, walk.x, walk.y);

		if (pass == PASS_REFINE)
			refine_block(stream, band, node);
		else if (substream_block(stream, node)->untested)
			test_block(stream, band, walk.x, walk.y,
				   pass == PASS_LIKELY ? OCCASION_LIKELY : OCCASION_POSSIBLE,
				   least_heat[pass]);
	}
	if (pass == PASS_REFINE)
		substream_age(stream, band);
}

/* Goes on from where it paused, until the stage `end` or the next pause. */
static void run_stages(struct substream *stream, uint32_t end)
{
	for (; stream->stage < end; stream->stage++, stream->next_band = 0) {
		const enum pass pass = stream->stage % PASSES;

		stream->plane = stage_plane(stream->stage);
		if (is_closing(stream) && pass != PASS_REST)
			continue;
		for (; stream->next_band < stream->band_count; stream->next_band++) {
			const struct band *band = substream_band(stream, stream->next_band);

			if (stream->plane < band->floor ||
			    (pass != PASS_REST && !stream->activity[band->top]))
				continue;
			if (must_pause(stream))
				return;
			run_pass(stream, band, pass);
		}
		if (!carry_on(stream))
			return;
		end_stage(stream);
	}
}

static uint32_t code_number(struct substream *stream, uint32_t number, uint32_t bits)
{
	uint32_t coded = 0;

	while (bits--)
		coded = 2 * coded + code_bit(stream, EVEN_ODDS, number >> bits & 1);
	return coded;
}

/* A substream starts with how many bit planes it has, and with its quantiser. */
static void start_stages(struct substream *stream, uint32_t planes)
{
	planes = code_number(stream, planes, PLANE_COUNT_BITS);
	if (code_number(stream, stream->quantiser.step > 0, 1))
		stream->quantiser = quantiser_of(code_number(
			stream, stream->quantiser.code, STEP_EXPONENT_BITS + STEP_MANTISSA_BITS));
	stream->stage = (BIT_PLANES - MIN(planes, BIT_PLANES)) * PASSES;
	stream->next_band = stream->opened = stream->state = 0;
	memset(stream->activity, 0, stream->nodes);
	learner_start(&stream->learner);
}

#endif
