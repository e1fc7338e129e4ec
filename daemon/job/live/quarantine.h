/* The code that has failed in a live job, and is kept out of it. */
#ifndef JOB_LIVE_QUARANTINE_H
#define JOB_LIVE_QUARANTINE_H

#include "job/worker/stage-list.h"

#define QUARANTINE_MAX 32

/* A driver in one copy of its module, without a hold on that copy. */
struct culprit {
	enum wm_kind kind;
	int64_t generation; /* 0 if there is none */
	char driver[WM_MAX_NAME + 1];
};

/* Starts zeroed. */
struct quarantine {
	struct culprit culprits[QUARANTINE_MAX]; /* oldest first */
	size_t count;
};

/* In these, `driver` and `list` may be NULL. */
struct culprit culprit_of(const struct driver *driver);
const struct driver *culprit_find(const struct culprit *culprit, const struct stage_list *list);
int quarantine_check(const struct quarantine *quarantine, const struct stage_list *list,
		     struct error *error);

/* When it is full, the oldest is let out. */
void quarantine_add(struct quarantine *quarantine, const struct culprit *culprit);

/* Lets out those whose module has been loaded anew. This resolves drivers, so announce the job's
 * modules after it. */
void quarantine_review(struct quarantine *quarantine);

/* Tells the supervisor. */
void quarantine_announce(const struct quarantine *quarantine);

#endif
