/* The receiver's output thread, so that a slow reader stalls nothing else. */
#ifndef JOB_LIVE_OUTPUT_QUEUE_H
#define JOB_LIVE_OUTPUT_QUEUE_H

#include "job/sink/sink.h"

/* Enough for a reader of video that is held up for half a second. A payload's units are shorter and
 * smaller, wait there for their chunks' times, and are missed more. */
#define OUTPUT_QUEUE_DEPTH  16
#define OUTPUT_QUEUE_PLACES 192

struct output_counts {
	uint64_t written;
	uint64_t dropped;
};

struct output_queue {
	struct control *control;
	struct sink *sink; /* the thread's own */

	struct monitor monitor;
	struct unit_copy units[OUTPUT_QUEUE_PLACES];
	uint32_t depth; /* how many of those are used; it changes only while none is */
	uint32_t first;
	uint32_t count;
	size_t chunk_bytes;
	bool is_writing; /* the first of them */
	bool is_closed;
	bool is_finishing; /* the sink is to be told that nothing follows */
	bool has_finished;
	struct output_window {
		double began;
		uint32_t least; /* of `count`, as each unit found it */
	} window;
	uint32_t surplus; /* units that are still to be dropped */
	struct output_counts counts;
};

int output_queue_start(struct output_queue *queue, struct sink *sink, struct control *control,
		       struct error *error);

/* For one thread. Queues a copy of the unit; if the queue stays full until `deadline`, the unit is
 * dropped and counted. So are as many pictures as have stood in the queue all the while lately,
 * since a reader that is no faster than its input would keep that latency for good. */
int output_queue_put(struct output_queue *queue, struct unit unit, double time, double deadline,
		     struct error *error);

struct output_counts output_queue_counts(struct output_queue *queue);

/* Waits for what is queued, unless the job is stopped, and drops the rest. The output ends on a
 * whole unit, unless its reader has gone away. */
void output_queue_close(struct output_queue *queue);

#endif
