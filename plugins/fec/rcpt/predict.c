/* Reads the measured failure curves. They are too steep to carry over to other settings. */
#include "predict.h"

#include <math.h>

#include "table.h"

/* The table is for full packets with these settings, the defaults. */
#define TABLE_BITS	 (8 * 500)
#define TABLE_ITERATIONS 16

_Static_assert(ARRAY_SIZE(rcpt_curves) == MAX_MEMORY - MIN_MEMORY + 1 &&
		       ARRAY_SIZE(rcpt_curves[0]) == RATES,
	       "see the rcpt-table rule");

/* An estimate of the power of the error rate with which failures fall on the error floor. The
 * lightest codewords gain weight with each column, and soft values make more of that weight. */
static double diversity(uint32_t rate, enum failure_input input)
{
	return (2 + rate_columns[rate] / 2.0) * (input == FAILURE_SOFT ? 1.5 : 1);
}

double predict_failure(const struct code *code, uint32_t size, uint32_t iterations,
		       const struct wm_conditions *conditions)
{
	const enum failure_input input = failure_input(conditions);
	double hazard = INFINITY;

	if (conditions->ber <= 0)
		return 0;
	if (conditions->burst_ber > 0 || size != code->full_size || code->full_bits != TABLE_BITS ||
	    iterations != TABLE_ITERATIONS)
		return -1;

	/* Where curves are extrapolated, a code must not come out worse than a weaker one. */
	for (uint32_t rate = 0; rate <= code->rate; rate++)
		hazard = fmin(hazard, failure_hazard_with_floor(
					      &rcpt_curves[code->memory - MIN_MEMORY][rate][input],
					      conditions->ber, diversity(rate, input)));
	return failure_from_hazard(hazard);
}
