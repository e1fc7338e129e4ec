/* From log-odds to the range coder's probabilities, in integers so that every machine agrees. */
#ifndef COMMON_LOGISTIC_H
#define COMMON_LOGISTIC_H

#include "common/range.h"

/* Log-odds in units of 2^-WEIGHT_BITS bits, in two's complement. Unsigned, because hostile bytes
 * could drive a weight to wrap. */
typedef uint32_t weight;
#define WEIGHT_BITS 24

/* Log-odds are looked up in steps of 2^-STEP_BITS bits, within a range of 2^-15 to 2^15. */
#define STEP_BITS  3
#define ODDS_STEPS (15 << STEP_BITS)

#define ODDS_BITS 32
#define ODDS_ONE  (UINT64_C(1) << ODDS_BITS)
#define ODDS_STEP UINT64_C(3938502376) /* 2^(-1/8) */

/* What the sum of a symbol's weights starts from. */
#define LOGISTIC_ORIGIN ((weight)(2 * ODDS_STEPS + 1) << (WEIGHT_BITS - STEP_BITS - 1))

struct logistic {
	uint16_t probability[2 * ODDS_STEPS + 1];
};

static inline void logistic_tabulate(struct logistic *logistic)
{
	uint64_t odds = ODDS_ONE;

	for (uint32_t step = 0; step <= ODDS_STEPS; step++) {
		const uint32_t unlikely = (odds << PROBABILITY_BITS) / (ODDS_ONE + odds);

		logistic->probability[ODDS_STEPS - step] = unlikely;
		logistic->probability[ODDS_STEPS + step] = (1u << PROBABILITY_BITS) - unlikely;
		odds = odds * ODDS_STEP >> ODDS_BITS;
	}
}

/* Of a 1; never 0 or certain. */
static ALWAYS_INLINE uint32_t logistic_probability(const struct logistic *logistic, weight sum)
{
	const uint32_t step = sum >> (WEIGHT_BITS - STEP_BITS);

	if (__builtin_expect(step > 2 * ODDS_STEPS, 0))
		return logistic->probability[(int32_t)sum < 0 ? 0 : 2 * ODDS_STEPS];
	return logistic->probability[step];
}

#endif
