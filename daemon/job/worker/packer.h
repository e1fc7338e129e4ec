/* A sender's end of its sources' payloads, from group to group. */
#ifndef JOB_WORKER_PACKER_H
#define JOB_WORKER_PACKER_H

#include "job/io/batch.h"
#include "job/worker/payload-call.h"

/* Starts zeroed. A batch that fails is coded again, so each source's memory from before it is kept
 * until the caller's turns move on. */
struct packer {
	struct payload_memory memories[LINK_MAX_SOURCES][2];
	struct shared ranks; /* of the batch's groups */
};

/* Tells each task, if its group has a payload, where that is and what it is like. `turns` has a
 * bit for each source, which says which of its memories holds. */
int packer_run(struct packer *packer, struct worker *worker, struct stage_list *coder,
	       const struct batch *batch, uint32_t *turns, struct encode_task *tasks,
	       struct error *error);

#endif
