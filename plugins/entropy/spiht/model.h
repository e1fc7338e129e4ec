/* Adaptive probabilities: logistic regression on a few contexts, learnt as the symbols go by.
 *
 * Each context of a symbol selects a weight, and the weights add up to its log-odds. One table
 * over all the contexts together would have thousands of entries to learn; a substream of a few
 * hundred bytes can learn these.
 */
#ifndef SPIHT_MODEL_H
#define SPIHT_MODEL_H

#include "cells.h"
#include "range.h"

#define LEVELS	      12 /* to which a sum of cells is quantised */
#define COARSE_LEVELS (LEVELS / 2)
#define HEIGHTS	      4 /* 0, 1, more, and the root */
#define EXPOSURES     3 /* how many of a node's outer sides face another substream */
#define ORIENTATIONS  4
#define SIGNS	      3 /* see sign_of() */

/* The circumstances of a significance test. */
enum trial {
	TRIAL_AGAIN,	  /* it failed in an earlier bit plane */
	TRIAL_AFTER_HIT,  /* its set was just split, and a sibling was significant */
	TRIAL_AFTER_HITS, /* several were */
	TRIAL_LAST,	  /* none was; add the number of siblings still to come */
	TRIALS = TRIAL_LAST + QUAD,
};

/* Log-odds in units of 2^-WEIGHT_BITS bits, in two's complement. Unsigned, because hostile bytes
 * could drive a weight to wrap. */
typedef uint32_t weight;
#define WEIGHT_BITS 20

struct weights {
	struct {
		weight bias[HEIGHTS][TRIALS];
		weight near[2][EXPOSURES][LEVELS];
		weight time[FRAME_CLASSES][LEVELS];
		weight family[2][COARSE_LEVELS][COARSE_LEVELS];
	} coefficient;
	struct {
		weight bias[HEIGHTS - 1][TRIALS];
		weight own[2][2][LEVELS];
		weight near[EXPOSURES][LEVELS];
		weight time[FRAME_CLASSES][LEVELS];
		weight family[COARSE_LEVELS][COARSE_LEVELS];
	} descendants;
	struct {
		weight bias[2][2];
		weight heat[2][LEVELS];
		weight near[COARSE_LEVELS][COARSE_LEVELS];
		weight time[FRAME_CLASSES][LEVELS];
	} grandchildren;
	struct {
		weight bias[2][2];
		weight own[COARSE_LEVELS][COARSE_LEVELS];
	} later_frames;
	struct {
		weight near[ORIENTATIONS][SIGNS * SIGNS];
		weight time[FRAME_CLASSES][SIGNS * SIGNS];
		weight parent[ORIENTATIONS][QUAD][SIGNS];
		weight relative[FRAME_CLASSES][2][SIGNS];
	} sign;
	weight first_refinement[LEVELS];
	weight later_refinement[HEAT_AGES];
};

#define WEIGHT_COUNT (sizeof(struct weights) / sizeof(weight))

union model {
	struct weights of;
	weight all[WEIGHT_COUNT];
};

#define MAX_CONTEXTS 5

/* The weights that one symbol's contexts select. */
struct contexts {
	uint32_t count;
	weight *weight[MAX_CONTEXTS];
};

/* Log-odds are looked up in steps of 2^-STEP_BITS bits, within a range of 2^-15 to 2^15. */
#define STEP_BITS  3
#define ODDS_STEPS (15 << STEP_BITS)

struct logistic {
	uint16_t probability[2 * ODDS_STEPS + 1];
};

/* Where every substream starts, in units of 2^-PRIOR_BITS bits. */
#define PRIOR_BITS 4
extern const int8_t spiht_priors[WEIGHT_COUNT];

void model_start(union model *model);
void logistic_tabulate(struct logistic *logistic);

/* In steps. */
static ALWAYS_INLINE int32_t model_odds(const struct contexts *contexts)
{
	weight sum = 1u << (WEIGHT_BITS - STEP_BITS - 1);

#pragma GCC unroll 5
	for (uint32_t i = 0; i < contexts->count; i++)
		sum += *contexts->weight[i];
	return (int32_t)sum >> (WEIGHT_BITS - STEP_BITS);
}

/* Of a 1; never 0 or certain. */
static ALWAYS_INLINE uint32_t model_predict(const struct logistic *logistic,
					    const struct contexts *contexts)
{
	const int32_t odds = model_odds(contexts);

	return logistic->probability[ODDS_STEPS + CLAMP(odds, -ODDS_STEPS, ODDS_STEPS)];
}

/* A step of gradient descent. The first weight follows the local statistics; the others learn
 * what their contexts mean, more slowly. */
static ALWAYS_INLINE void model_learn(const struct contexts *contexts, uint32_t probability,
				      bool bit)
{
	const int32_t error = (int32_t)((uint32_t)bit << PROBABILITY_BITS) - (int32_t)probability;

	*contexts->weight[0] += error >> 2;
#pragma GCC unroll 5
	for (uint32_t i = 1; i < contexts->count; i++)
		*contexts->weight[i] += error >> 2;
}

#endif
