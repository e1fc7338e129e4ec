/* The job process: what it was started with, and its lines to the supervisor. */
#ifndef JOB_JOB_H
#define JOB_JOB_H

#include "job/control.h"
#include "job/settings.h"
#include "job/status.h"
#include "link/frame.h"

struct job_file {
	int fd; /* -1 if there is none */
	const char *name;
};

struct job {
	/* These never change, so any thread may read them. Swaps change a struct configuration. */
	enum job_kind kind;
	const char *kind_name;
	const json_t *start;
	struct settings settings;
	struct job_file inputs[LINK_MAX_SOURCES];
	uint32_t input_count;
	struct job_file output;
	struct job_file picture;

	struct control control;

	/* The main thread's, like the calls below. */
	struct job_status status;
	struct published_status published;
};

/* Says that the options are good. */
void job_started(struct job *job);

/* Sends the status if it is time to. Returns when it next is. */
double job_publish(struct job *job);
void job_set_progress(struct job *job, uint64_t frames, double progress);

#endif
