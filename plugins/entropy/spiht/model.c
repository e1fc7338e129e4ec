/* The model's tables, in integer arithmetic so that every machine has the same. */
#include "model.h"

#define ODDS_BITS 32
#define ODDS_ONE  (UINT64_C(1) << ODDS_BITS)
#define ODDS_STEP UINT64_C(3938502376) /* 2^(-1/8) */

/* In 256ths of a bit of log-odds, for a symbol that was thought impossible. */
#define RATE_FINAL     10
#define RATE_EXTRA     32
#define RATE_HALF_LIFE UINT64_C(600) /* significant coefficients */

void model_start(union model *model)
{
	for (size_t i = 0; i < WEIGHT_COUNT; i++)
		model->all[i] = spiht_priors[i] * (1 << (WEIGHT_BITS - PRIOR_BITS));
}

/* Quickly while the priors are all there is, and then more steadily. */
int32_t model_rate(uint64_t significant)
{
	return RATE_FINAL + RATE_EXTRA * RATE_HALF_LIFE / (RATE_HALF_LIFE + significant);
}

void logistic_tabulate(struct logistic *logistic)
{
	uint64_t odds = ODDS_ONE;

	for (uint32_t step = 0; step <= ODDS_STEPS; step++) {
		const uint32_t unlikely = (odds << PROBABILITY_BITS) / (ODDS_ONE + odds);

		logistic->probability[ODDS_STEPS - step] = unlikely;
		logistic->probability[ODDS_STEPS + step] = (1u << PROBABILITY_BITS) - unlikely;
		odds = odds * ODDS_STEP >> ODDS_BITS;
	}
}
