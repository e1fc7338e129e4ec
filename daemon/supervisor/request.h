/* Checks the arguments of StartJob, Swap and Tune, and turns them into a message for the job. */
#ifndef SUPERVISOR_REQUEST_H
#define SUPERVISOR_REQUEST_H

#include "base/message.h"
#include "base/protocol.h"
#include "supervisor/supervisor.h"

#define AUTO_REQUEST CLEANUP(request_release)

struct client_request {
	json_t *body;		/* of `start`, `swap` or `tune` */
	int fds[JOB_MAX_FILES]; /* borrowed from the call */
	size_t fd_count;
	char name[64]; /* empty if none was given */
	bool detach;
};

/* Each takes a zeroed request. */
int request_read_start(struct client_request *request, const struct supervisor *supervisor,
		       sd_bus_message *call, struct error *error);
int request_read_swap(struct client_request *request, const struct supervisor *supervisor,
		      sd_bus_message *call, struct error *error);
int request_read_tune(struct client_request *request, sd_bus_message *call, struct error *error);
void request_release(struct client_request *request);

#endif
