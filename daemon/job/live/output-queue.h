/* Writes a receiver's frames on a thread of its own, so that a slow reader stalls nothing else. */
#ifndef JOB_LIVE_OUTPUT_QUEUE_H
#define JOB_LIVE_OUTPUT_QUEUE_H

#include "job/io/video-sink.h"

/* Enough for a reader that is held up for half a second. */
#define OUTLET_DEPTH 16

/* Zero it, and set `job` and the screen's first two fields. */
struct outlet {
	struct job *job;
	struct screen screen; /* the thread's own */
	struct still queue[OUTLET_DEPTH];

	/* Under the job's lock. */
	uint32_t first;
	uint32_t count; /* the first of them is being written */
	bool closing;	/* start no further frame */
	bool writing;
};

int outlet_start(struct outlet *outlet, struct error *error);

/* With the lock held, which it lets go meanwhile, and from one thread. Queues a copy of the frame;
 * if the queue stays full until `deadline`, the frame is dropped and counted. */
void outlet_put(struct outlet *outlet, const struct wm_format *format,
		const struct video_tags *tags, uint32_t index, const void *frame, double deadline);

#endif
