/* What send and receive have in common: swaps, and what to do about a plugin's fault. */
#ifndef JOB_LIVE_SWAPPER_H
#define JOB_LIVE_SWAPPER_H

#include "job/worker/worker.h"

#define QUARANTINE_MAX 32

/* Main loops wake this often to publish the status. */
#define LIVE_TICK_SECONDS 0.2

/* Settings, with the contents of the files that they name. */
struct proposal {
	struct settings settings;
	json_t *data;
};

#define AUTO_ARRANGEMENT CLEANUP(arrangement_release)

/* A proposal, resolved to particular code. */
struct arrangement {
	struct proposal proposal;
	struct setup *coder;
	struct setup *channel; /* NULL unless a bad link is being rehearsed */
};

/* A mean over time in which the past fades. Starts zeroed. */
struct average {
	double sum;
	double weight;
};

/* Zero it and set `job`. */
struct live {
	struct job *job;
	struct worker worker;
	struct suspect quarantine[QUARANTINE_MAX];
	size_t quarantine_count;
	double slowest; /* of recent groups, in seconds of work */
	char last_complaint[sizeof(((struct error *)0)->message)];
};

/* The job's settings with a "swap" message applied. Release the proposal whatever the result. */
int proposal_from_swap(struct proposal *proposal, const struct job *job, const json_t *swap,
		       struct error *error);
void proposal_from_job(struct proposal *proposal, const struct job *job);
void proposal_commit(struct proposal *proposal, struct job *job);
void proposal_release(struct proposal *proposal);

void arrangement_release(struct arrangement *arrangement);
void arrangement_move(struct arrangement *to, struct arrangement *from);

/* Answers the swap that was last taken. `error` is NULL if it took effect. */
void live_answer_swap(const struct error *error);

/* Whether a failure is a plugin's doing, as opposed to the settings' or the input's. */
bool live_is_fault(const struct live *live, int code);

/* Whether the worker may just have been killed from outside, so that the work is worth a retry. */
bool live_is_mishap(const struct live *live, int code);

/* Names the worker's culprit to the supervisor, or else just warns; but not twice in a row. */
void live_complain(struct live *live, const struct error *error);

/* `setup` may be NULL. */
bool suspect_is_in(const struct suspect *suspect, const struct setup *setup);

/* Keeps a culprit's code out of this job, until it is pardoned or a review finds that its module
 * has been loaded anew. A review resolves drivers, so announce the job's setups after it. */
void live_quarantine(struct live *live, const struct suspect *culprit);
void live_pardon(struct live *live, const struct suspect *culprit);
void live_review_quarantine(struct live *live);
int live_check_quarantine(const struct live *live, const struct setup *setup, struct error *error);

/* A live job cannot wait long for a plugin. Call the first before the work on a group of so many
 * seconds, and the second when that has succeeded. */
void live_begin_group(struct live *live, double seconds);
void live_end_group(struct live *live, double began);

/* Adds a measurement that covers so many seconds. */
void average_add(struct average *average, double value, double seconds);
double average_value(const struct average *average);

#endif
