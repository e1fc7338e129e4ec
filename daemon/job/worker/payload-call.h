/* One call of a payload plugin in a worker, and the memory that the job keeps between two. */
#ifndef JOB_WORKER_PAYLOAD_CALL_H
#define JOB_WORKER_PAYLOAD_CALL_H

#include "base/buffer.h"
#include "job/worker/worker.h"
#include "pipeline/task.h"

/* Starts zeroed. It means nothing to another algorithm or revision, which gets it empty. */
struct payload_memory {
	struct buffer bytes;
	uint32_t size;
	char algorithm[WM_MAX_NAME + 1];
	uint32_t revision;
	uint64_t last_room; /* that the call which left it needed for its output */
};

struct payload_call {
	const char *type; /* "cut", "pack" or "unpack" */
	struct stage_list *list;
	struct payload_task task; /* all but its memory's size */
	const struct shared *in;
	struct shared *out; /* keeps what it has before task.out_offset */
	const struct payload_memory *before;
	struct payload_memory *after; /* may be the same one, and changes only on success */
};

/* The output then lies within `out`, though it may hold anything. */
int payload_call_run(struct worker *worker, struct payload_call *call, struct error *error);

#endif
