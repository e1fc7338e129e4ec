/* Where the model starts, and how fast it learns. */
#include "model.h"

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
