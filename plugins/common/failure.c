/* Reads failure curves, and follows a packet through bursts of errors. */
#include "common/failure.h"

#include <math.h>

#include "common/common.h"

/* From a point to the next, on logarithmic axes. */
static double failure_slope(const struct failure_point *point)
{
	return log((double)point[0].hazard / point[1].hazard) /
	       log((double)point[0].ber / point[1].ber);
}

static double interpolate(const struct failure_curve *curve, double ber, double slope)
{
	const struct failure_point *end = curve->points + FAILURE_POINTS;
	const struct failure_point *low = curve->points + 1;

	while (ber < low->ber && low + 1 < end && low[1].ber > 0)
		low++;
	if (ber >= low->ber)
		slope = failure_slope(low - 1);
	return low->hazard * pow(ber / low->ber, slope);
}

static const struct failure_point *last_point(const struct failure_curve *curve)
{
	const struct failure_point *last = &curve->points[FAILURE_POINTS - 1];

	while (last->ber <= 0)
		last--;
	return last;
}

double failure_hazard(const struct failure_curve *curve, double ber, double order)
{
	const struct failure_point *last = last_point(curve);
	const double excess = fmax(failure_slope(last - 1) - order, 0);

	return interpolate(curve, ber, order) * exp(excess * fmin(ber / last->ber - 1, 0));
}

double failure_hazard_with_floor(const struct failure_curve *curve, double ber, double order)
{
	const double flatness = fmin(order / failure_slope(last_point(curve) - 1), 1);
	const double share = flatness * flatness;

	return (1 - share) * failure_hazard(curve, ber, order) +
	       share * interpolate(curve, ber, order);
}

double failure_from_hazard(double hazard)
{
	return -expm1(-hazard);
}

/* [from][to]: the probability of passing between two states with nothing going wrong. */
struct passage {
	double p[2][2];
};

static struct passage passage_join(struct passage first, struct passage second)
{
	struct passage both;

	for (int from = 0; from < 2; from++)
		for (int to = 0; to < 2; to++)
			both.p[from][to] = first.p[from][0] * second.p[0][to] +
					   first.p[from][1] * second.p[1][to];
	return both;
}

double failure_in_bursts(const struct wm_conditions *conditions, uint32_t bits, double risk)
{
	const double share = MIN(conditions->ber / conditions->burst_ber, 1);
	const double leave = MIN(1 / MAX(conditions->burst_bits, 1), (1 - share) / share);
	const double enter = share < 1 ? leave * share / (1 - share) : 1;
	struct passage step = { { { 1 - enter, enter },
				  { (1 - risk) * leave, (1 - risk) * (1 - leave) } } };
	struct passage whole = { { { 1 - share, share } } };

	for (; bits; bits /= 2, step = passage_join(step, step))
		if (bits % 2)
			whole = passage_join(whole, step);
	return CLAMP(1 - whole.p[0][0] - whole.p[0][1], 0, 1);
}
