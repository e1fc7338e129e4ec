/* Probabilities, from a small trained network with a correction that is learnt as symbols go by.
 *
 * A substream is too short to learn how a dozen contexts interact, so that is trained beforehand.
 * Each context of a symbol selects a row of the network, and the rows add up to its hidden units.
 * The log-odds are the positive parts of one half of the units, less those of the other half.
 * Signs are antisymmetric in their neighbours, so theirs is a linear model.
 */
#ifndef ZEROBLOCK_MODEL_H
#define ZEROBLOCK_MODEL_H

#include <stddef.h>

#include "common/logistic.h"
#include "common/vector.h"
#include "mosaic.h"

#define PARTS	  2 /* vectors of units */
#define UNITS	  (8 * PARTS)
#define UNIT_BITS 6  /* units count in 2^-6 bits */
#define MOST_ROWS 16 /* of a symbol */

#define LEVELS	     16 /* to which a sum of magnitudes is quantised */
#define CLASSES	     (FRAME_CLASSES * SCALE_CLASSES)
#define SIZES	     4 /* of a coefficient that is refined */
#define SIGN_INPUTS  8
#define SIGN_CLASSES (2 * 2 * SCALE_CLASSES * ORIENTATIONS)

/* The circumstances of a bit. The first two are the trellis's quantisers, in the last plane. */
enum occasion {
	OCCASION_EVEN,
	OCCASION_ODD,
	OCCASION_LIKELY,
	OCCASION_POSSIBLE,
	OCCASION_UNLIKELY,
	OCCASIONS
};

/* The rows, as a map of one byte for each. See contexts.h. */
struct rows {
	struct coefficient_rows {
		char class[CLASSES], kind[ORIENTATIONS][2][3];
		char own[LEVELS], around[LEVELS], kin[LEVELS], time[LEVELS];
		char occasion[OCCASIONS][1 + LANES], place[3][3];
		char heat[LEVELS], along[LEVELS], athwart[LEVELS];
		char parent[LEVELS], children[LEVELS], cousins[LEVELS], frames[LEVELS];
	} coefficient;
	struct node_rows {
		char class[CLASSES], kind[ORIENTATIONS][2][3];
		char trial[2][2][4], near[LEVELS], parent[LEVELS], above[LEVELS];
		char children[LEVELS], cousins[LEVELS], sides[LEVELS], elder[LEVELS];
	} node[2]; /* blocks, and all higher nodes */
	struct refinement_rows {
		char class[CLASSES], size[OCCASION_LIKELY + 1][SIZES];
		char own[LEVELS], heat[1 + LEVELS];
	} refinement;
};

#define ROW_COUNT sizeof(struct rows)
#define ROW(name) offsetof(struct rows, name)

/* Written by the trainer. Sign weights are in units of 2^-SIGN_PRIOR_BITS bits. */
#define SIGN_PRIOR_BITS 8
extern const int8_t zeroblock_network[ROW_COUNT][UNITS];
extern const int8_t zeroblock_signs[SIGN_CLASSES][SIGN_INPUTS];

struct units {
	vector_128 part[PARTS];
};

/* What all substreams share. */
struct network {
	struct units rows[ROW_COUNT];
	struct logistic logistic;
};

/* What each learns. */
struct learner {
	int32_t rate;
	weight coefficient_class[CLASSES][2];
	weight coefficient_heat[OCCASIONS][LEVELS];
	weight node[2][CLASSES];
	weight refinement[OCCASION_LIKELY + 1][SIZES];
	weight sign[SIGN_CLASSES][SIGN_INPUTS];
};

/* The contexts of a symbol, added up. */
struct evidence {
	struct units sum;
#ifdef ZEROBLOCK_TRAINING
	uint32_t count;
	uint16_t rows[MOST_ROWS];
#endif
};

#ifdef ZEROBLOCK_TRAINING
void trainer_see_symbol(const struct evidence *evidence, bool bit);
void trainer_see_sign(uint32_t class, const int32_t inputs[SIGN_INPUTS], bool bit);
#else
#define trainer_see_symbol(evidence, bit)    ((void)0)
#define trainer_see_sign(class, inputs, bit) ((void)0)
#endif

void network_start(struct network *network);
void learner_start(struct learner *learner);

/* Slows the learning, once so many blocks are significant. */
void learner_settle(struct learner *learner, uint32_t blocks);

/* A symbol has MOST_ROWS rows of at most 127 in each unit, so 16 bits hold a sum of 16 units. */
KERNEL static ALWAYS_INLINE void evidence_add(struct evidence *evidence,
					      const struct network *network, size_t row)
{
#pragma GCC unroll 4
	for (uint32_t i = 0; i < PARTS; i++)
		evidence->sum.part[i] += network->rows[row].part[i];
#ifdef ZEROBLOCK_TRAINING
	evidence->rows[evidence->count++] = row;
#endif
}

KERNEL static ALWAYS_INLINE weight evidence_weight(const struct evidence *evidence)
{
	const vector_128 zero = { 0 };
	vector_128 sum = zero;

#pragma GCC unroll 2
	for (uint32_t i = 0; i < PARTS; i += 2)
		sum += maximum_128(evidence->sum.part[i], zero) -
		       maximum_128(evidence->sum.part[i + 1], zero);
	sum += __builtin_shufflevector(sum, sum, 4, 5, 6, 7, 0, 1, 2, 3);
	sum += __builtin_shufflevector(sum, sum, 2, 3, 0, 1, 6, 7, 4, 5);
	return (weight)(sum[0] + sum[1]) << (WEIGHT_BITS - UNIT_BITS);
}

static ALWAYS_INLINE int32_t prediction_error(uint32_t probability, bool bit)
{
	return (bit << PROBABILITY_BITS) - (int32_t)probability;
}

#endif
