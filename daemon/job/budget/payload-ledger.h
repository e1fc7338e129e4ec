/* A sender's account of its payloads: what the overhead has saved, and what was shed. */
#ifndef JOB_BUDGET_PAYLOAD_LEDGER_H
#define JOB_BUDGET_PAYLOAD_LEDGER_H

#include "job/measure/rank-tally.h"
#include "pipeline/task.h"

/* Starts zeroed. Plain data. */
struct payload_ledger {
	double savings; /* of the overhead so far, for groups that need more than their own */
	struct rank_tally tally; /* in which what was shed counts as lost */
	double weights[LINK_MAX_SOURCES][WM_RANKS];

	/* When each warning may next be given, in seconds of the stream. */
	double shed_quiet_until, risk_quiet_until, excess_quiet_until;
	int highest_shed; /* the rank that the last such warning named */
};

/* Gives a payload's task its budget under --overhead. Returns what it is allowed by its size. */
double payload_ledger_plan(struct payload_ledger *ledger, double overhead,
			   struct encode_task *task);

/* Books a task that has its result, and warns of what it could not do. */
void payload_ledger_settle(struct payload_ledger *ledger, const struct encode_task *task,
			   double seconds);

#endif
