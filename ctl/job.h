/* Runs one job on the daemon, from opening its files to its report. */
#ifndef CTL_JOB_H
#define CTL_JOB_H

#include "ctl/client.h"
#include "ctl/print.h"

/* Only a live job's files may be sockets. Its output appears as soon as the job is accepted, and to
 * stop it is no failure. */
enum job_link {
	LINK_NONE,
	LINK_OUTPUT,
	LINK_INPUT,
};

struct job_request {
	const char *kind;
	const char *label; /* of its progress line; NULL for the kind */
	const json_t *options;
	const char *const *inputs;
	size_t input_count;
	const char *output; /* or NULL */
	const char *picture;
	bool output_is_video;
	enum job_link link;
};

/* Waits for the report. That of a detached job is {id, path}, and comes at once. */
int job_run(struct client *client, const struct job_request *request, json_t **report,
	    struct error *error);

/* The same, and prints the report where it does not mix with the job's output. */
int job_run_and_print(struct client *client, const struct job_request *request,
		      report_printer *printer, struct error *error);

/* Shows the warnings and progress of a job until it finishes, and gives its report. Fails as the
 * job did. The client must have subscribed before the job could finish. */
int job_follow(struct client *client, const char *path, const char *label, json_t **report,
	       struct error *error);

#endif
