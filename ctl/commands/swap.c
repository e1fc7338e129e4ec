/* wavemendctl swap: changes a running job. */
#include "ctl/invocation.h"
#include "ctl/job-options.h"
#include "ctl/query.h"

static int run_swap(const struct invocation *call, struct client *client, struct error *error)
{
	AUTO_BUS_MESSAGE sd_bus_message *message = NULL;
	AUTO_JSON json_t *options = json_object(), *job = NULL;
	int r = options_add_words(options, call->operands + 1, call->operand_count - 1, error);

	if (r >= 0)
		r = query_job(client, call->operands[0], &job, error);
	if (r >= 0)
		r = client_new_call(client, json_get_string(job, "path"), JOB_INTERFACE, "Swap",
				    &message, error);
	if (r >= 0)
		r = job_options_append(client, message, options, error);
	return r < 0 ? r : client_send_call(client, message, NULL, error);
}

const struct command command_swap = {
	.name = "swap",
	.operands = "JOB KEY=VALUE...",
	.summary = "change a running job",
	.details = "Changes a job's algorithms, parameters, budget or design channel at its next\n"
		   "group boundary. The keys are the options of send and receive without their\n"
		   "dashes. A swap that is refused changes nothing.\n"
		   "\n"
		   "  wavemendctl swap tv fec=rcpt bitrate=4M\n",
	.min_operands = 2,
	.max_operands = SIZE_MAX,
	.needs_daemon = true,
	.run = run_swap,
};
