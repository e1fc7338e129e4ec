/* A mean over time in which the past fades. */
#ifndef JOB_LIVE_AVERAGE_H
#define JOB_LIVE_AVERAGE_H

#include <math.h>

#include "base/timing.h"

/* Starts zeroed. */
struct average {
	double sum;
	double weight;
};

/* Adds a measurement that covers so many seconds. */
static inline void average_add(struct average *average, double value, double seconds)
{
	const double share = -expm1(-seconds / METER_SMOOTHING);

	average->sum += (value - average->sum) * share;
	average->weight += (1 - average->weight) * share;
}

static inline double average_value(const struct average *average)
{
	return average->weight > 0 ? average->sum / average->weight : 0;
}

#endif
