/* The highest of the values that came lately. A state machine. */
#ifndef BASE_RECENT_MAX_H
#define BASE_RECENT_MAX_H

#include <stdint.h>

#define RECENT_MAX_SLICES 8

/* Starts zeroed. It forgets only as values come. */
struct recent_max {
	struct recent_max_slice {
		double value;
		double began;
	} slices[RECENT_MAX_SLICES]; /* newest first */
	uint32_t count;
};

/* A value counts for about `memory` seconds, and at least until two more have come. */
void recent_max_add(struct recent_max *recent, double value, double time, double memory);

/* Raises each value, though not past `most`, and leaves it its age. */
void recent_max_raise(struct recent_max *recent, double rise, double most);

/* Minus infinity if there is none. */
double recent_max_value(const struct recent_max *recent);

#endif
