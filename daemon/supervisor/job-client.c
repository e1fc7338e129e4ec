/* Ends a job with its client. sd_bus_track would do the same, but blocks on the broker. */
#include <stdio.h>

#include "supervisor/api.h"
#include "supervisor/job-process.h"
#include "supervisor/log.h"

/* A unique name changes its owner only once more, when the connection closes. */
static int on_client_gone(sd_bus_message *signal UNUSED, void *context, sd_bus_error *error UNUSED)
{
	struct job_process *job = context;

	log_line(LOG_DEBUG, "job %s: its client has left the bus", job->name);
	job_process_stop(job);
	return 0;
}

static int on_broker_reply(sd_bus_message *reply, void *job, sd_bus_error *error)
{
	return sd_bus_message_is_method_error(reply, NULL) ? on_client_gone(reply, job, error) : 0;
}

int job_process_follow_client(struct job_process *job, sd_bus_message *call)
{
	const char *client = sd_bus_message_get_sender(call);
	sd_bus *bus = job->supervisor->bus;
	char match[512];
	int r;

	snprintf(match, sizeof(match),
		 "type='signal',sender='" BROKER_NAME "',path='" BROKER_PATH
		 "',interface='" BROKER_NAME "',member='NameOwnerChanged',arg0='%s'",
		 client);
	r = sd_bus_add_match_async(bus, &job->client_match, match, on_client_gone, on_broker_reply,
				   job);
	if (r < 0)
		return r;
	/* It may have left before the match was in place. */
	return sd_bus_call_method_async(bus, &job->client_check, BROKER_NAME, BROKER_PATH,
					BROKER_NAME, "GetNameOwner", on_broker_reply, job, "s",
					client);
}
