/* Codes the coefficients of one block. The encoder and the decoder both include this, and each
 * defines the functions that it starts by declaring. */
#ifndef ZEROBLOCK_BLOCKS_H
#define ZEROBLOCK_BLOCKS_H

#include "contexts.h"
#include "signs.h"

/* The encoder sends `bit`, and the decoder ignores it. Both return the symbol. */
static ALWAYS_INLINE bool code_bit(struct substream *stream, uint32_t probability, bool bit);

/* The decoder has run out of bytes, and its last symbol means nothing. */
static ALWAYS_INLINE bool is_stalled(const struct substream *stream);

/* The best guess at a coefficient's magnitude has moved. */
static ALWAYS_INLINE void revise(struct substream *stream, struct block *block, uint32_t lane,
				 int32_t before, int32_t after);

/* Sign weights see inputs of up to 12, and so learn more slowly. */
#define SIGN_RATE_SHIFT 3

/* A block while a pass is in it. */
struct visit {
	const struct band *band;
	struct block *block;
	uint32_t x;
	uint32_t y;
	struct surround surround;
	lanes places;
	struct evidence evidence;
};

static ALWAYS_INLINE bool code_symbol(struct substream *stream, const struct evidence *evidence,
				      weight *first, weight *second, bool bit)
{
	const weight sum =
		LOGISTIC_ORIGIN + evidence_weight(evidence) + *first + (second ? *second : 0);
	const uint32_t probability = logistic_probability(&stream->network->logistic, sum);
	int32_t change;

	bit = code_bit(stream, probability, bit);
	trainer_see_symbol(evidence, bit);
	change = prediction_error(probability, bit) * stream->learner.rate;
	*first += change;
	if (second)
		*second += change;
	return bit;
}

static bool code_sign(struct substream *stream, const struct visit *visit, uint32_t lane)
{
	const uint32_t class = sign_class(visit->band);
	weight *weights = stream->learner.sign[class], sum = LOGISTIC_ORIGIN;
	int32_t inputs[SIGN_INPUTS], change;
	uint32_t probability;
	bool negative;

	sign_inputs(stream, visit->band, &visit->surround, visit->block->node, lane, inputs);
#pragma GCC unroll 8
	for (uint32_t i = 0; i < SIGN_INPUTS; i++)
		sum += weights[i] * inputs[i];
	probability = logistic_probability(&stream->network->logistic, sum);
	negative = code_bit(stream, probability, visit->block->negative >> lane & 1);
	trainer_see_sign(class, inputs, negative);
	change = prediction_error(probability, negative) * stream->learner.rate >> SIGN_RATE_SHIFT;
#pragma GCC unroll 8
	for (uint32_t i = 0; i < SIGN_INPUTS; i++)
		weights[i] += change * inputs[i];
	return negative;
}

static ALWAYS_INLINE int32_t guess(const struct substream *stream, const struct band *band,
				   uint32_t index, uint32_t occasion)
{
	if (occasion <= OCCASION_ODD)
		return guess_exactly(&stream->quantiser, index, occasion);
	return guess_within(&stream->quantiser, index, stream->plane, band->floor);
}

static ALWAYS_INLINE void visit_start(struct visit *visit, const struct substream *stream,
				      const struct band *band, uint32_t x, uint32_t y)
{
	visit->band = band;
	visit->block = substream_block(stream, band_node(band, 0, x, y));
	visit->x = x;
	visit->y = y;
	surround_gather(&visit->surround, stream, band, x, y);
}

static ALWAYS_INLINE void visit_weigh(struct visit *visit, const struct substream *stream)
{
	visit->places = places_of(&visit->surround, visit->band);
	visit->evidence = block_evidence(stream, visit->band, visit->x, visit->y);
}

/* Codes the sign of a coefficient that has become significant, and spreads the news. */
static ALWAYS_INLINE void accept(struct substream *stream, struct visit *visit, uint32_t lane,
				 uint32_t occasion)
{
	const bool negative = code_sign(stream, visit, lane);
	const uint8_t cell = (CELL_NEW - (occasion == OCCASION_ODD)) | negative * CELL_NEGATIVE;
	const lanes only = (lanes)(lane_lines * BLOCK_SIDE + lane_columns == (uint8_t)lane);
	struct block *block = visit->block;
	const uint32_t node = block->node;

	if (is_stalled(stream))
		return;
	block->significant |= 1u << lane;
	block->negative |= negative << lane;
	block->index[lane] |= 1u << stream->plane;
	revise(stream, block, lane, 0, guess(stream, visit->band, block->index[lane], occasion));
	stream->cells[node] |= only & cell;
	surround_update(&visit->surround, visit->band, magnitudes_at(stream, node));
	stream->activity[node] = MIN(stream->activity[node] + CELL_NEW, UINT8_MAX);
}

static ALWAYS_INLINE bool test_coefficient(struct substream *stream, struct visit *visit,
					   uint32_t lane, uint32_t occasion)
{
	const struct block *block = visit->block;
	const struct band *band = visit->band;
	const struct evidence evidence = coefficient_evidence(
		stream, band, visit->evidence, &visit->surround, &visit->places, lane, occasion,
		block->significant ? 0 : 1 + lane);
	struct learner *learner = &stream->learner;

	if (!code_symbol(stream, &evidence,
			 &learner->coefficient_class[band_class(band)][band->mosaic->colour > 0],
			 &learner->coefficient_heat[occasion][level_of[visit->surround.heat[lane]]],
			 block->index[lane] >> stream->plane))
		return false;
	accept(stream, visit, lane, occasion);
	return true;
}

static ALWAYS_INLINE bool refine_coefficient(struct substream *stream, const struct band *band,
					     struct block *block, uint32_t lane, uint32_t occasion,
					     uint32_t heat)
{
	const uint32_t plane = stream->plane, index = block->index[lane];
	const uint32_t size = MIN(index >> (plane + 1), SIZES) - 1;
	const struct evidence evidence =
		refinement_evidence(stream, band, block->node, occasion, size, heat);
	const bool bit = code_symbol(stream, &evidence, &stream->learner.refinement[occasion][size],
				     NULL, index >> plane & 1);

	if (is_stalled(stream))
		return false;
	block->index[lane] |= (uint32_t)bit << plane;
	revise(stream, block, lane, guess_within(&stream->quantiser, index, plane + 1, band->floor),
	       guess(stream, band, block->index[lane], occasion));
	return bit;
}

/* Tests the untested coefficients whose heat is at least `least`, which a hit can raise. */
static void test_block(struct substream *stream, const struct band *band, uint32_t x, uint32_t y,
		       uint32_t occasion, uint8_t least)
{
	struct visit visit;
	uint32_t due;

	visit_start(&visit, stream, band, x, y);
	due = visit.block->untested & lanes_reaching(visit.surround.heat, least);
	if (!due)
		return;
	visit_weigh(&visit, stream);
	do {
		const uint32_t lane = __builtin_ctz(due);

		due &= due - 1;
		visit.block->untested &= ~(1u << lane);
		if (test_coefficient(stream, &visit, lane, occasion))
			due = visit.block->untested & lanes_reaching(visit.surround.heat, least);
	} while (due);
}

/* Ends the plane for a block, and leaves its cells in the next plane's units. */
static void refine_block(struct substream *stream, const struct band *band, uint32_t node)
{
	struct block *block = substream_block(stream, node);
	uint8_t *cells = (uint8_t *)&stream->cells[node];

	for (uint32_t left = block->earlier; left; left &= left - 1)
		refine_coefficient(stream, band, block, __builtin_ctz(left), OCCASION_LIKELY, 0);
	for (uint32_t left = block->significant; left; left &= left - 1) {
		const uint32_t lane = __builtin_ctz(left);
		const uint32_t leading = block->index[lane] >> stream->plane;

		cells[lane] = (cells[lane] & CELL_NEGATIVE) | MIN(4 * leading + 2, CELL_MAGNITUDE);
	}
	block->earlier = block->significant;
	block->untested = band->present[node - band->frame] & ~block->significant;
}

/* The last plane of trellis-coded indices goes in the trellis's order, whatever each bit is for,
 * because a bit's odds and meaning depend on the state. */
static void close_block(struct substream *stream, const struct band *band, uint32_t x, uint32_t y)
{
	struct visit visit;

	visit_start(&visit, stream, band, x, y);
	visit_weigh(&visit, stream);
	for (uint32_t left = visit.block->untested | visit.block->earlier; left; left &= left - 1) {
		const uint32_t lane = __builtin_ctz(left), occasion = state_is_odd(stream->state);
		const bool parity =
			visit.block->earlier >> lane & 1
				? refine_coefficient(stream, band, visit.block, lane, occasion,
						     1 + level_of[visit.surround.heat[lane]])
				: test_coefficient(stream, &visit, lane, occasion);

		stream->state = state_after(stream->state, parity);
	}
}

#endif
