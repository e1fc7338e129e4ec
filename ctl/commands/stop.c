/* wavemendctl stop: ends a job and shows its report. */
#include "ctl/job.h"
#include "ctl/query.h"
#include "ctl/report.h"

static int run_stop(const struct invocation *call, struct client *client, struct error *error)
{
	AUTO_JSON json_t *job = NULL, *report = NULL;
	const char *path;
	int r = client_subscribe(client, error);

	if (r >= 0)
		r = query_job(client, call->operands[0], &job, error);
	if (r < 0)
		return r;
	path = json_get_string(job, "path");
	r = client_call(client, path, JOB_INTERFACE, "Stop", NULL, NULL, error);
	if (r >= 0)
		r = job_follow(client, path, "stop", &report, error);
	if (r == ERROR_STOPPED) /* a file job, which has nothing to report */
		report = json_object();
	else if (r < 0)
		return r;
	print_report(stdout, report, call,
		     json_field_is(job, "kind", "receive") ? report_decoding : report_encoding);
	if (json_is_true(json_object_get(report, "damaged")))
		report_damage(report);
	return 0;
}

const struct command command_stop = {
	.name = "stop",
	.operands = "JOB",
	.summary = "end a job",
	.details = "Stops a job, waits until it has ended, and prints a live job's report.\n",
	.min_operands = 1,
	.max_operands = 1,
	.needs_daemon = true,
	.run = run_stop,
};
