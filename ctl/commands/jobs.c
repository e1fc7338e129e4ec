/* wavemendctl jobs: lists the running jobs. */
#include "ctl/query.h"
#include "ctl/report.h"

static int run_jobs(const struct invocation *call, struct client *client, struct error *error)
{
	AUTO_JSON json_t *jobs = NULL;
	const int r = query_jobs(client, &jobs, error);

	if (r >= 0)
		print_report(stdout, jobs, call, report_jobs);
	return r;
}

const struct command command_jobs = {
	.name = "jobs",
	.operands = "",
	.summary = "list the running jobs",
	.details = "Lists the daemon's jobs. Other commands take a job's id or its name.\n",
	.needs_daemon = true,
	.run = run_jobs,
};
