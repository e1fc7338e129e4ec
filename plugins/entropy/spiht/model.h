/* Adaptive probabilities: logistic regression on a few contexts, learnt as the symbols go by.
 *
 * Each context of a symbol selects a weight, and the weights add up to its log-odds. One table
 * over all the contexts together would have thousands of entries to learn; a substream of a few
 * hundred bytes can learn these.
 */
#ifndef SPIHT_MODEL_H
#define SPIHT_MODEL_H

#include "common/range.h"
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

/* Log-odds in units of 2^-WEIGHT_BITS bits, in two's complement. Unsigned, because hostile bytes
 * could drive a weight to wrap. */
typedef uint32_t weight;
#define WEIGHT_BITS 24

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

/* How fast to learn, once so many coefficients are significant. */
int32_t model_rate(uint64_t significant);
void logistic_tabulate(struct logistic *logistic);

/* Of a 1; never 0 or certain. */
static ALWAYS_INLINE uint32_t model_predict(const struct logistic *logistic,
					    const struct contexts *contexts)
{
	weight sum = (2 * ODDS_STEPS + 1) << (WEIGHT_BITS - STEP_BITS - 1);
	uint32_t step;

#pragma GCC unroll 3
	for (uint32_t i = 0; i < contexts->count; i++)
		sum += *contexts->weight[i];
	step = sum >> (WEIGHT_BITS - STEP_BITS);
	if (__builtin_expect(step > 2 * ODDS_STEPS, 0))
		return logistic->probability[(int32_t)sum < 0 ? 0 : 2 * ODDS_STEPS];
	return logistic->probability[step];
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
