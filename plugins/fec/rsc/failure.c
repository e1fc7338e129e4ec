/* The union bound over the code's error events: 2^(d - 5) of each weight d from 5. */
#include "fec/rsc/failure.h"

#include <math.h>

#define FREE_DISTANCE 5
#define MAX_DISTANCE  16 /* where later terms matter, the bound is already loose */

/* The probability that a codeword `distance` away looks likelier than the one sent. */
typedef double pairwise_fn(int distance, double channel);

static double pairwise_gaussian(int distance, double esn0)
{
	return erfc(sqrt(distance * esn0)) / 2;
}

static double pairwise_binary(int distance, double ber)
{
	double ways = 1, sum = 0;

	for (int wrong = distance; 2 * wrong >= distance; wrong--) {
		const double chance = ways * pow(ber, wrong) * pow(1 - ber, distance - wrong);

		sum += 2 * wrong == distance ? chance / 2 : chance;
		ways = ways * wrong / (distance - wrong + 1);
	}
	return sum;
}

static double events_per_bit(pairwise_fn *pairwise, double channel)
{
	double sum = 0;

	for (int distance = FREE_DISTANCE; distance <= MAX_DISTANCE; distance++)
		sum += ldexp(pairwise(distance, channel), distance - FREE_DISTANCE);
	return fmin(sum, 1);
}

double failure_probability(double bits, const struct wm_conditions *conditions)
{
	double rate;

	if (conditions->esn0 > 0)
		rate = events_per_bit(pairwise_gaussian, conditions->esn0);
	else if (conditions->burst_ber > conditions->ber) /* as if all errors fell in bursts */
		rate = events_per_bit(pairwise_binary, conditions->burst_ber) * conditions->ber /
		       conditions->burst_ber;
	else
		rate = events_per_bit(pairwise_binary, conditions->ber);
	return -expm1(-rate * bits);
}
