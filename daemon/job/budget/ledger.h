/* The running totals of one encoded stream, and the budgets that follow from them. */
#ifndef JOB_BUDGET_LEDGER_H
#define JOB_BUDGET_LEDGER_H

#include "job/budget/payload-ledger.h"
#include "job/io/feed.h"

/* Starts zeroed. Plain data. */
struct ledger {
	double budget; /* in bytes; infinite if there was no limit */
	double spare;  /* allowed so far but not spent, which the next group may have */
	double weight; /* of the units so far */
	double seconds;
	uint64_t bytes;
	uint64_t groups;
	uint64_t link_frames;
	uint64_t source_frames[LINK_MAX_SOURCES];
	uint64_t source_bytes[LINK_MAX_SOURCES];
	double source_weights[LINK_MAX_SOURCES];
	bool has_starved;
	struct payload_ledger payload;
	uint32_t turns; /* of the packer's memories, which must move on with the rest */
};

/* Gives a task the budget that it would have in a feed of that weight rate, for a trial. */
void ledger_plan_typical(const struct settings *settings, double weight_rate,
			 struct encode_task *task);

/* About how many bytes the batch may come to. */
uint64_t ledger_estimate(const struct settings *settings, const struct batch *batch);

/* Gives the batch's tasks, whose payloads are packed, their budgets and sets. Returns the most that
 * they may come to. */
uint64_t ledger_plan(struct ledger *ledger, const struct settings *settings,
		     const struct batch *batch, struct encode_task *tasks);

/* Books those tasks once they have their results. `total` is what ledger_plan() returned. */
void ledger_settle(struct ledger *ledger, const struct batch *batch,
		   const struct encode_task *tasks, uint64_t total);

/* Takes over `pipeline`. */
json_t *ledger_report(const struct ledger *ledger, const struct feed *feed, json_t *pipeline);

#endif
