/* A job's handle on its worker, which it starts, watches and replaces as needed. */
#ifndef JOB_WORKER_WORKER_H
#define JOB_WORKER_WORKER_H

#include "base/shared.h"
#include "job/job.h"
#include "job/worker/stage-list.h"

#define WORKER_MAX_MODULES 64

/* An algorithm that may be blamed. */
struct suspect {
	enum wm_kind kind;
	int64_t generation; /* 0 if there is none */
	char driver[WM_MAX_NAME + 1];
};

struct worker {
	const char *path;
	bool sandbox;
	uint32_t threads;
	uint64_t memory_cap;
	uint64_t working_set; /* the most that a task has been expected to need */
	double fixed_patience;
	double patience; /* how long one call into a plugin may take, in seconds */

	pid_t pid; /* 0 when there is no process */
	int socket;
	clockid_t clock;
	struct shared whereabouts;
	struct shared tasks;
	uint64_t mapped[VIEWS_KEPT + 1]; /* bytes of buffers in the latest requests */
	uint64_t configured[ROLE_COUNT];
	struct {
		int64_t generation;
		char *name;
	} modules[WORKER_MAX_MODULES];
	size_t module_count;
	struct suspect suspects[ROLE_COUNT * ROLE_MAX_STAGES + 1]; /* by tag */

	struct suspect culprit; /* of the last failure */
	bool hung;
	bool killed; /* by a signal that is more likely an operator's than a plugin's */
};

/* One request. The tasks go to the worker, and come back with its results, which may be anything.
 */
struct errand {
	const char *type;
	struct setup *setups[2];
	void *tasks;
	size_t task_size;
	uint32_t count;
	const struct shared *buffers[3]; /* input, output, and the group as it was sent */
	json_t **reply;			 /* may be NULL */
};

void worker_init(struct worker *worker, const struct job *job);
void worker_release(struct worker *worker);

/* Sets the memory limit and the patience for work on so many bytes of pictures and link frames. */
int worker_expect(struct worker *worker, uint64_t picture_bytes, uint64_t other_bytes,
		  struct error *error);

/* These two fail with ERROR_PLUGIN when a plugin fails, crashes or hangs. The next call then gets
 * a new process. */
int worker_configure(struct worker *worker, struct setup *setup, struct error *error);
int worker_run(struct worker *worker, const struct errand *errand, struct error *error);

/* A request that needs only these modules, which get the tags from 1. It takes over `body`. */
int worker_ask(struct worker *worker, const struct binding *bindings, size_t count,
	       const char *type, json_t *body, json_t **reply, struct error *error);

#endif
