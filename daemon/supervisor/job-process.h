/* A job as the supervisor sees it: a process, its sockets and the calls that wait for it. */
#ifndef SUPERVISOR_JOB_PROCESS_H
#define SUPERVISOR_JOB_PROCESS_H

#include <ev.h>

#include "supervisor/call.h"
#include "supervisor/request.h"

#define JOB_MAX_WAITING 16 /* Swap and Tune calls, and as many Stop calls */

/* A swap, or a tune, which takes its turn among them. */
struct waiting_swap {
	const char *type; /* of the message */
	sd_bus_message *call;
	json_t *body;
	int fd; /* a tune's, which the call owns; otherwise -1 */
};

struct job_process {
	TAILQ_ENTRY(job_process) link;
	struct supervisor *supervisor;
	uint32_t id;
	uid_t owner;
	char name[64];
	char path[48];	    /* on the bus */
	json_t *properties; /* of Job1 */

	ev_child process;
	ev_io control;	/* its descriptor is the socket, as are the next three's */
	ev_io writable; /* active while the control socket is full */
	ev_io registry;
	ev_io claims;
	ev_timer grace;
	sd_bus_slot *client_match;
	sd_bus_slot *client_check;

	sd_bus_message *start_call; /* until `started` */
	struct waiting_swap swaps[JOB_MAX_WAITING];
	size_t swap_count;
	sd_bus_message *stop_calls[JOB_MAX_WAITING];
	size_t stop_count;

	bool stopping;
	bool owes_stop;
	bool owes_modules;
	bool swap_sent; /* the first of `swaps` */

	json_t *used;	  /* module names, as keys: the last `uses` */
	json_t *resolved; /* the same, for what it has been handed since */
	uint64_t memory;  /* bytes reserved */
	json_t *outcome;  /* the body of `finished` */
};

/* job-process.c: from spawn to exit. If one of the first three succeeds, it answers the call later.
 */
int job_process_start(const struct call *call, struct client_request *request, struct error *error);
int job_process_swap(struct job_process *job, const char *type, sd_bus_message *call,
		     const struct client_request *request, struct error *error);
int job_process_stop_and_reply(struct job_process *job, sd_bus_message *call, struct error *error);
void job_process_stop(struct job_process *job);

/* Kills the process if it has not exited soon. */
void job_process_expect_exit(struct job_process *job);

/* By name, or by id in decimal. */
struct job_process *job_process_find(const struct supervisor *supervisor, const char *name);

/* The names of the jobs that use a module, as a new array. */
json_t *jobs_using(const struct supervisor *supervisor, const char *module);
void jobs_announce_modules(const struct supervisor *supervisor);

/* job-control.c: the control socket. */
void job_control_watch(struct job_process *job, int socket);
void job_control_read(struct job_process *job);
void job_control_write(struct job_process *job);
void job_process_answer_start(struct job_process *job, const struct error *error);
void job_process_answer_swap(struct job_process *job, const struct error *error);

/* job-service.c: the sockets on which the job asks. */
void job_service_watch_registry(struct job_process *job, int socket);
void job_service_watch_claims(struct job_process *job, int socket);

/* job-client.c: stops the job when the sender of `call` leaves the bus. */
int job_process_follow_client(struct job_process *job, sd_bus_message *call);

#endif
