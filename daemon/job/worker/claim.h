/* A job's claim on its user's allowance of memory, made up of the claims of its parts. */
#ifndef JOB_WORKER_CLAIM_H
#define JOB_WORKER_CLAIM_H

#include <stdint.h>

#include "base/error.h"

/* What a worker is expected to need for the least work. A job's own parts share it, so that queues
 * of an ordinary length add nothing to the claim. */
#define CLAIM_BASE (16u << 20)

/* One part's share. Starts zeroed. Set it to 0 before it goes away. */
struct claim {
	uint64_t bytes;
};

/* Says how much memory the part holds from now on: call it before growing, and after shrinking.
 * It is for any thread, and costs only a lock unless the job needs more than it has lately had.
 * Less than before never fails. More may fail with ERROR_LIMIT, and leaves the claim as it was. */
int claim_set(struct claim *claim, uint64_t bytes, struct error *error);

/* The same for a worker's whole task, and for a buffer that is lent to a worker, which a task's
 * figure includes. A claim is always set by the same one of the three calls. */
int claim_set_task(struct claim *claim, uint64_t bytes, struct error *error);
int claim_set_lent(struct claim *claim, uint64_t bytes, struct error *error);

/* From now on a claim waits only a moment for the daemon. With no answer, it is allowed if it fits
 * the room that the daemon last told of, or else `room`, and the daemon hears of it later. */
void claim_stop_waiting(uint64_t room);

#endif
