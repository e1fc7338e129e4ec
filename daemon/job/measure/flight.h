/* A simulation's groups from their coding until their last link frame has left, under a latency.
 *
 * A group's link frames are among its neighbours', and a channel has to meet them in that order.
 * To keep what each run has received would take memory for every run. So only the undamaged frames
 * are kept, and a run keeps its channel's state at the first of them. It then passes the stretch
 * that holds a group through the channel again, which gives the same damage each time. */
#ifndef JOB_MEASURE_FLIGHT_H
#define JOB_MEASURE_FLIGHT_H

#include "job/io/frame-queue.h"
#include "job/io/mixer.h"

struct flying_group {
	TAILQ_ENTRY(flying_group) link;
	struct encode_task task;
	uint64_t first_unit;
	uint64_t bytes_out; /* of its link frames that have left the mixer */
	uint8_t *units;
};

/* Call flight_init(). It points into itself. */
struct flight {
	struct mixer mixer;
	struct frame_queue queue;
	TAILQ_HEAD(, flying_group) groups; /* in the order of their coding */
	struct claim claim;

	/* For the group that flight_next() gave. */
	struct queue_place end;	 /* after its last link frame */
	struct queue_place kept; /* before the first that a later group needs */
	struct shared damaged;
};

void flight_init(struct flight *flight);

/* Copies the batch's units and link frames. */
int flight_add(struct flight *flight, const struct batch *batch, const struct coded *coded,
	       struct error *error);

/* No batch follows. */
int flight_end(struct flight *flight, struct error *error);

/* The oldest group, if all its link frames have left; or NULL. */
const struct flying_group *flight_next(struct flight *flight);

/* Lays in `out` what one run receives of that group, and moves the run's `task` on. Call it once
 * for each run. `channel` is NULL if it is clean. */
int flight_receive(struct flight *flight, struct worker *worker, struct stage_list *channel,
		   struct channel_task *task, struct shared *out, uint64_t *size,
		   struct error *error);

/* Forgets that group. */
void flight_drop(struct flight *flight);

#endif
