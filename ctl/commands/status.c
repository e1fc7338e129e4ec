/* wavemendctl status: the state of the daemon or of one job. */
#include "ctl/query.h"
#include "ctl/ranks.h"
#include "ctl/report.h"
#include "ctl/table.h"

static const struct field daemon_fields[] = {
	{ "bus", "Bus", AS_TEXT, NULL },
	{ "version", "Version", AS_TEXT, NULL },
	{ "default_profile", "Default profile", AS_TEXT, NULL },
	{ 0 },
};

static const struct field job_fields[] = {
	{ "id", "Id", AS_COUNT, NULL },
	{ "name", "Name", AS_TEXT, NULL },
	{ "kind", "Kind", AS_TEXT, NULL },
	{ "owner", "Owner's uid", AS_COUNT, NULL },
	{ "detached", "Detached", AS_TEXT, NULL },
	{ "state", "State", AS_TEXT, NULL },
	{ "address", "Address", AS_TEXT, NULL },
	{ "reception", "Reception", AS_TEXT, NULL },
	{ "progress", "Done", AS_PERCENT, NULL },
	{ "seconds", "Seconds", AS_FIXED, NULL },
	{ "seconds_dropped", "Seconds dropped", AS_FIXED, NULL },
	{ "frames", "Frames", AS_COUNT, NULL },
	{ "frames_repeated", "Frames repeated", AS_COUNT, NULL },
	{ "frames_dropped", "Frames dropped", AS_COUNT, NULL },
	{ "bitrate", "Bit rate", AS_BITRATE, NULL },
	{ "loss", "Loss", AS_PERCENT, NULL },
	{ "bit_error_rate", "Bit error rate", AS_REAL, NULL },
	{ "concealed", "Concealed", AS_PERCENT, NULL },
	{ "latency", "Latency in seconds", AS_REAL, NULL },
	{ "quarantined", "Quarantined", AS_TEXT, NULL },
	{ 0 },
};

static void print_daemon(FILE *stream, const json_t *report, const struct invocation *call)
{
	list_print(stream, daemon_fields, report);
	fputc('\n', stream);
	report_jobs(stream, json_object_get(report, "jobs"), call);
}

static void print_job(FILE *stream, const json_t *report, UNUSED const struct invocation *call)
{
	AUTO_JSON json_t *plain = ranks_plain_copy(report, ranks_are_alone_in_job(report));

	list_print(stream, job_fields, plain);
	report_pipeline(stream, report);
}

static int query_daemon(struct client *client, json_t **daemon, struct error *error)
{
	AUTO_JSON json_t *jobs = NULL;
	int r = query_properties(client, DAEMON_PATH, DAEMON_INTERFACE, daemon, error);

	if (r >= 0)
		r = query_jobs(client, &jobs, error);
	if (r < 0)
		return r;
	json_object_set_new(*daemon, "bus", json_string(bus_names[client->choice]));
	json_object_set(*daemon, "jobs", jobs);
	return 0;
}

static int run_status(const struct invocation *call, struct client *client, struct error *error)
{
	AUTO_JSON json_t *report = NULL;
	const int r = call->operand_count ? query_job(client, call->operands[0], &report, error)
					  : query_daemon(client, &report, error);

	if (r >= 0)
		print_report(stdout, report, call, call->operand_count ? print_job : print_daemon);
	return r;
}

const struct command command_status = {
	.name = "status",
	.operands = "[JOB]",
	.summary = "show the daemon or one job",
	.details = "Shows a job's pipeline and what it measures, or the daemon and all its jobs.\n",
	.max_operands = 1,
	.needs_daemon = true,
	.run = run_status,
};
