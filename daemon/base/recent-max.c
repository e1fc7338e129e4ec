/* Keeps the highest value of each slice of time. */
#include "base/recent-max.h"

#include <math.h>
#include <string.h>

#include "base/util.h"

#define LEAST_SLICES 2

void recent_max_add(struct recent_max *recent, double value, double time, double memory)
{
	struct recent_max_slice *slices = recent->slices;

	if (recent->count && time < slices[0].began + memory / RECENT_MAX_SLICES) {
		slices[0].value = MAX(slices[0].value, value);
		return;
	}
	memmove(slices + 1, slices, (RECENT_MAX_SLICES - 1) * sizeof(*slices));
	slices[0] = (struct recent_max_slice){ value, time };
	recent->count = MIN(recent->count + 1, RECENT_MAX_SLICES);
	while (recent->count > LEAST_SLICES && slices[recent->count - 1].began < time - memory)
		recent->count--;
}

void recent_max_raise(struct recent_max *recent, double rise, double most)
{
	for (uint32_t i = 0; i < recent->count; i++)
		recent->slices[i].value = MIN(recent->slices[i].value + rise, most);
}

double recent_max_value(const struct recent_max *recent)
{
	double value = -INFINITY;

	for (uint32_t i = 0; i < recent->count; i++)
		value = MAX(value, recent->slices[i].value);
	return value;
}
