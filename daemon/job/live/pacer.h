/* Spreads link frames evenly over their time. A state machine: it is told the time, and sends
 * nothing itself. */
#ifndef JOB_LIVE_PACER_H
#define JOB_LIVE_PACER_H

#include "link/frame.h"

/* Link frames, laid end to end, and the time to spread them over. With none, it is a pause. */
struct load {
	const uint8_t *frames;
	size_t size;
	double seconds;
};

/* Starts zeroed. */
struct pacer {
	double free_at; /* when the load in hand is to have gone */
	double on_time; /* when it would have, if nothing had ever been late */
	bool is_started;

	struct load load; /* with the time that it really gets */
	double start;
	size_t sent; /* bytes of it */
};

/* Once the load before has been taken whole. The frames stay put until they have too. */
void pacer_begin(struct pacer *pacer, const struct load *load, double time);

/* When the next link frame is due; infinite once the load has been taken whole. */
double pacer_deadline(const struct pacer *pacer);

/* Points at the next link frame, if it is due, and returns its size or else 0. */
size_t pacer_take(struct pacer *pacer, double time, const uint8_t **frame);

#endif
