/* Adaptive probabilities: logistic regression on a few contexts, learnt as the symbols go by.
 *
 * Each context of a symbol selects a weight, and the weights add up to its log-odds. One table
 * over all the contexts together would have thousands of entries to learn; a substream of a few
 * hundred bytes can learn these.
 */
#ifndef SPIHT_MODEL_H
#define SPIHT_MODEL_H

#include "common/logistic.h"
#include "forest.h"

#define LEVELS		12 /* to which a sum of cells is quantised */
#define REFINEMENT_AGES 2
#define ORIENTATIONS	4
#define SIGNS		3 /* see sign_of() */

/* The circumstances of a significance test. */
enum trial {
	TRIAL_AGAIN,	  /* it failed in an earlier bit plane */
	TRIAL_AFTER_HIT,  /* its set was just split, and a sibling was significant */
	TRIAL_AFTER_HITS, /* several were */
	TRIAL_LAST,	  /* none was; add the number of siblings still to come */
	TRIALS = TRIAL_LAST + QUAD,
};

/* See contexts.h. */
struct weights {
	struct {
		weight bias[FRAME_CLASSES][HEIGHTS][TRIALS];
		weight near[2][LEVELS];
		weight time[FRAME_CLASSES][LEVELS];
	} coefficient;
	struct {
		weight bias[FRAME_CLASSES][HEIGHTS - HEIGHT_ONE][TRIALS];
		weight parent[2][LEVELS];
		weight time[FRAME_CLASSES][LEVELS];
	} descendants;
	struct {
		weight parents[HEIGHTS - HEIGHT_MORE][LEVELS];
		weight time[FRAME_CLASSES][LEVELS];
	} grandchildren;
	struct {
		weight bias[2][2];
		weight parent[LEVELS];
	} later_frames;
	weight sign[HEIGHTS][ORIENTATIONS][SIGNS][SIGNS];
	weight first_refinement[HEIGHTS];
	weight later_refinement[REFINEMENT_AGES];
};

#define WEIGHT_COUNT (sizeof(struct weights) / sizeof(weight))

union model {
	struct weights of;
	weight all[WEIGHT_COUNT];
};

#define MAX_CONTEXTS 3

/* The weights that one symbol's contexts select. */
struct contexts {
	uint32_t count;
	weight *weight[MAX_CONTEXTS];
};

/* Where every substream starts, in units of 2^-PRIOR_BITS bits. */
#define PRIOR_BITS 4
extern const int8_t spiht_priors[WEIGHT_COUNT];

void model_start(union model *model);

/* How fast to learn, once so many coefficients are significant. */
int32_t model_rate(uint64_t significant);

/* Of a 1; never 0 or certain. */
static ALWAYS_INLINE uint32_t model_predict(const struct logistic *logistic,
					    const struct contexts *contexts)
{
	weight sum = LOGISTIC_ORIGIN;

#pragma GCC unroll 3
	for (uint32_t i = 0; i < contexts->count; i++)
		sum += *contexts->weight[i];
	return logistic_probability(logistic, sum);
}

/* A step of gradient descent, at a rate from model_rate(). */
static ALWAYS_INLINE void model_learn(const struct contexts *contexts, int32_t rate,
				      uint32_t probability, bool bit)
{
	const int32_t error = (bit << PROBABILITY_BITS) - (int32_t)probability;

#pragma GCC unroll 3
	for (uint32_t i = 0; i < contexts->count; i++)
		*contexts->weight[i] += error * rate;
}

#endif
