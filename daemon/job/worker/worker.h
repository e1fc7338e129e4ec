/* A job's handle on its worker, which it starts, watches and replaces as needed. */
#ifndef JOB_WORKER_WORKER_H
#define JOB_WORKER_WORKER_H

#include "base/shared.h"
#include "job/job.h"
#include "job/worker/claim.h"
#include "job/worker/stage-list.h"
#include "job/worker/watchdog.h"

#define WORKER_MAX_MODULES 64

struct worker {
	const char *path;
	bool sandbox;
	uint32_t threads;
	uint64_t memory_cap;
	bool is_live;
	bool may_shrink;      /* its tasks follow a stream, whose groups may get smaller */
	bool has_history;     /* a source model has run, so a new process would decode otherwise */
	uint64_t working_set; /* the most that the process's tasks have been expected to need */
	struct peak peak;
	struct claim claim;
	struct claim damage_claim; /* for what a channel puts out */

	/* Seconds for one call into a plugin. The first of them that is not 0 holds. */
	double hang_timeout; /* the user's */
	struct time_limits live_limits;
	double size_limit;

	double set_up_limit; /* the least in a live job, for loading and creating plugins */
	struct control *control;
	double cpu_used; /* by requests since the live limits were set */

	pid_t pid; /* 0 when there is no process */
	int socket;
	clockid_t clock;
	struct shared whereabouts;
	struct shared tasks;
	struct shared payload_memory;
	uint64_t mapped[VIEWS_KEPT + 1]; /* bytes of buffers in the latest requests */
	uint64_t configured[ROLE_COUNT];
	struct {
		int64_t generation;
		char *name;
	} modules[WORKER_MAX_MODULES];
	size_t module_count;
	struct error_stage tagged[ROLE_COUNT * ROLE_MAX_STAGES + 1];

	/* How the last request failed. */
	bool hung;
	double overran; /* the limit, if it hung while at work; or 0 */
	bool killed;	/* by a signal that is more likely an operator's than a plugin's */
};

/* One request. The tasks go to the worker, and come back with its results, which may be anything.
 */
struct worker_request {
	const char *type;
	struct stage_list *lists[2];
	void *tasks;
	size_t task_size;
	uint32_t count;
	const struct shared *buffers[3]; /* input, output, and what else the request needs */
	json_t **reply;			 /* may be NULL */
};

void worker_init(struct worker *worker, const struct job *job);
void worker_release(struct worker *worker);

/* Sets the limits on memory and time for work on so many bytes of uncoded units, and of others.
 * Some time after a larger task, it ends the process to get that task's memory back. */
int worker_expect(struct worker *worker, uint64_t unit_bytes, uint64_t other_bytes,
		  struct error *error);

/* The same for a lesser task between those, which never lowers the claim. */
int worker_expect_more(struct worker *worker, uint64_t bytes, struct error *error);

/* For a job that has had no task for a while. Ends a process that holds much memory, and gives up
 * its claim. Returns whether the worker now has none. */
bool worker_rest(struct worker *worker);

/* A live job's limits on one call, in place of the one by size. */
void worker_limit_time(struct worker *worker, struct time_limits limits);

/* These two fail with ERROR_PLUGIN when a plugin fails, crashes or hangs, and name its stage if
 * they can. The next call then gets a new process. */
int worker_configure(struct worker *worker, struct stage_list *list, struct error *error);
int worker_run(struct worker *worker, const struct worker_request *request, struct error *error);

/* A request that needs only these modules, which get the tags from 1. It takes over `body`. */
int worker_ask(struct worker *worker, const struct driver *drivers, size_t count, const char *type,
	       json_t *body, json_t **reply, struct error *error);

#endif
