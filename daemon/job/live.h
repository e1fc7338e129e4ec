/* What send and receive have in common: swaps, and what to do about a plugin's fault. */
#ifndef JOB_LIVE_H
#define JOB_LIVE_H

#include "job/worker.h"

#define QUARANTINE_MAX 32

/* Main loops wake this often to publish the status. */
#define LIVE_TICK_SECONDS 0.2

/* Settings, with the contents of the files that they name. */
struct proposal {
	struct settings settings;
	json_t *data;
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

/* Answers the swap that was last taken. `error` is NULL if it took effect. */
void live_answer_swap(const struct error *error);

/* Whether a failure is a plugin's doing, as opposed to the settings' or the input's. */
bool live_is_fault(const struct live *live, int code);

/* Names the worker's culprit to the supervisor, or else just warns; but not twice in a row. */
void live_complain(struct live *live, const struct error *error);

/* Keeps the culprit's code out of this job, until its module is loaded anew. */
void live_quarantine(struct live *live);
int live_check_quarantine(const struct live *live, const struct setup *setup, struct error *error);

/* A live job cannot wait long for a plugin. Call the first before the work on a group of so many
 * seconds, and the second when that has succeeded. */
void live_begin_group(struct live *live, double seconds);
void live_end_group(struct live *live, double began);

/* Moves a status figure towards a measurement that covers so many seconds. */
void live_smooth(double *figure, double value, double seconds, bool first);

#endif
