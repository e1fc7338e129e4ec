/* Spreads each group's link frames evenly over its time. A state machine: it is told the time, and
 * sends nothing itself. */
#ifndef JOB_LIVE_PACER_H
#define JOB_LIVE_PACER_H

#include <sys/queue.h>

#include "link/frame.h"

/* One group on its way to the link. */
struct load {
	const uint8_t *frames; /* laid end to end; a channel may have taken some */
	size_t size;
	double start;
	double seconds;
	double frame_share; /* of that time, from one index to the next */
	bool overlaps;	    /* it need not wait for the loads before it */
	uint32_t units;
};

struct pacer_counts {
	uint64_t units; /* of the loads that have been taken whole */
	uint64_t units_waiting;
	uint64_t bytes_waiting;
};

/* Call pacer_init(). It points into itself. */
struct pacer {
	TAILQ_HEAD(, paced_load) loads;
	struct paced_load *spent; /* whose last frame the caller still has */
	struct paced_load *spare; /* the one before, whose pages the next need not fault in anew */
	double free_at;		  /* for the next load that waits its turn */
	double idle_at;		  /* when the last of all was to have gone */
	struct pacer_counts counts;
};

void pacer_init(struct pacer *pacer);
void pacer_release(struct pacer *pacer);

/* Copies the frames. False if memory ran out. */
bool pacer_add(struct pacer *pacer, const struct load *load);

/* When the next link frame is due; infinite if there is none. */
double pacer_deadline(const struct pacer *pacer);

/* The least time that is worth leaving between two rounds of taking what is due; often 0. */
double pacer_step(const struct pacer *pacer);

/* Points at the next link frame, if it is due, and returns its size or else 0. The frame lasts
 * until the next call. */
size_t pacer_take(struct pacer *pacer, double time, const uint8_t **frame);

/* How far it is behind its schedule. */
double pacer_lag(const struct pacer *pacer, double time);

/* Whether it lags so far that it should be given no more. A load that overlaps holds up no other,
 * and may lag by its own length too. */
bool pacer_is_behind(const struct pacer *pacer, double time);

/* Squeezes what is left, if need be, so that it has gone by `deadline`. */
void pacer_finish_by(struct pacer *pacer, double time, double deadline);

#endif
