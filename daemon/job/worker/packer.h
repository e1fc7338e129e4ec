/* A sender's end of its sources' payloads: packs them, and keeps their accounts. */
#ifndef JOB_WORKER_PACKER_H
#define JOB_WORKER_PACKER_H

#include "job/io/batch.h"
#include "job/measure/rank-tally.h"
#include "job/worker/payload-call.h"

/* Starts zeroed. A batch that fails is coded again, so each source's memory from before it is kept
 * until the ledger moves on. */
struct packer {
	struct payload_memory memories[LINK_MAX_SOURCES][2];
	struct shared ranks; /* of the batch's groups */
};

/* Starts zeroed. Plain data. */
struct payload_ledger {
	uint32_t turns; /* a bit for each source: which of its memories holds */
	double savings; /* of the overhead so far, for groups that need more than their own */
	struct rank_tally tally; /* in which what was shed counts as lost */

	/* When each warning may next be given, in seconds of the stream. */
	double shed_quiet_until, risk_quiet_until, excess_quiet_until;
	int highest_shed; /* the rank that the last such warning named */
};

/* Tells each task, if its group has a payload, where that is and what it is like. */
int packer_run(struct packer *packer, struct worker *worker, struct stage_list *coder,
	       const struct batch *batch, struct payload_ledger *ledger, struct encode_task *tasks,
	       struct error *error);

/* Gives a payload's task its budget under --overhead. Returns what it is allowed by its size. */
double payload_ledger_plan(struct payload_ledger *ledger, double overhead,
			   struct encode_task *task);

/* Books a task that has its result, and warns of what it could not do. */
void payload_ledger_settle(struct payload_ledger *ledger, const struct encode_task *task,
			   double seconds);

#endif
