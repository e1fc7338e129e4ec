/* Link frames of several groups on their way into a channel, each with its group's code rate. */
#ifndef JOB_IO_FRAME_QUEUE_H
#define JOB_IO_FRAME_QUEUE_H

#include "base/shared.h"
#include "job/worker/claim.h"
#include "link/frame.h"

/* Between two frames of a queue: how many come before, and their size. */
struct queue_place {
	uint64_t count;
	size_t offset;
};

/* Starts zeroed. */
struct frame_queue {
	struct shared frames; /* laid end to end */
	struct shared rates;  /* a double for each */
	struct queue_place end;
	struct claim claim;
};

int frame_queue_add(struct frame_queue *queue, const struct frame *frame, double code_rate,
		    struct error *error);

/* Takes the frame at `place`, and moves that past it. False at the end. */
bool frame_queue_next(const struct frame_queue *queue, struct queue_place *place,
		      struct frame *frame);

/* Forgets the frames before `place`. */
void frame_queue_drop(struct frame_queue *queue, struct queue_place place);

static inline double *frame_queue_rates(const struct frame_queue *queue)
{
	return (double *)(void *)queue->rates.data;
}

#endif
