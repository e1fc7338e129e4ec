/* Where the model starts, and how fast it learns. */
#include "model.h"

/* In 256ths of a bit of log-odds, for a symbol that was thought impossible. */
#define RATE_FINAL     1
#define RATE_EXTRA     14
#define RATE_HALF_LIFE UINT64_C(600) /* significant blocks */

void network_start(struct network *network)
{
	for (size_t row = 0; row < ROW_COUNT; row++)
		for (uint32_t unit = 0; unit < UNITS; unit++)
			network->rows[row].part[unit / 8][unit % 8] =
				(int16_t)zeroblock_network[row][unit];
	logistic_tabulate(&network->logistic);
}

void learner_start(struct learner *learner)
{
	*learner = (struct learner){ .rate = RATE_FINAL + RATE_EXTRA };
	for (uint32_t class = 0; class < SIGN_CLASSES; class ++)
		for (uint32_t i = 0; i < SIGN_INPUTS; i++)
			learner->sign[class][i] =
				zeroblock_signs[class][i] * (1 << (WEIGHT_BITS - SIGN_PRIOR_BITS));
}

void learner_settle(struct learner *learner, uint32_t blocks)
{
	learner->rate = RATE_FINAL + RATE_EXTRA * RATE_HALF_LIFE / (RATE_HALF_LIFE + blocks);
}
