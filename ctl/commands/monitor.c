/* wavemendctl monitor: prints what happens to jobs and algorithms, a line at a time. */
#include "base/text.h"
#include "ctl/print.h"
#include "ctl/query.h"
#include "ctl/table.h"

/* A job's signals, and the names of their arguments. */
static const struct {
	const char *member;
	const char *event;
	const char *keys[3];
} job_signals[] = {
	{ "Notice", "notice", { "level", "message" } },
	{ "Fault", "fault", { "algorithm", "message" } },
	{ "Tuned", "tuned", { "input" } },
	{ "TuneFailed", "tune-failed", { "input", "message" } },
	{ "Finished", "finished", { "error", "message", "report" } },
};

struct event_printer {
	const struct invocation *call;
	const char *only; /* the path of the one job to follow, or NULL */
	json_t *known;	  /* by path: the fields that tell people which object it is */
	bool done;
};

/* Takes over `details`. */
static void print_event(const struct event_printer *printer, const char *path, const char *name,
			json_t *details)
{
	const json_t *subject = json_object_get(printer->known, path);
	AUTO_JSON json_t *event =
		json_pack("{ss sf}", "event", name, "time", clock_seconds(CLOCK_REALTIME));
	const time_t seconds = time(NULL);
	char line[2048] = "";
	struct tm local;

	json_object_update(event, (json_t *)subject);
	json_object_update(event, details);
	json_object_del(details, "report");
	strftime(line, sizeof(line), "%T ", localtime_r(&seconds, &local));
	value_append(line, sizeof(line), subject);
	text_append(line, sizeof(line), " %s%s", name, json_object_size(details) ? ": " : "");
	value_append(line, sizeof(line), details);
	text_make_plain(line);
	json_decref(details);

	if (!subject || (printer->only && strcmp(printer->only, path) != 0))
		return;
	if (has_setting(printer->call, "json"))
		print_json_line(stdout, event);
	else
		puts(line);
}

static void add_job(struct event_printer *printer, const char *path, const char *event,
		    const json_t *job)
{
	json_object_set_new(printer->known, path,
			    json_pack("{sI ss}", "job", (json_int_t)json_get_integer(job, "id"),
				      "name", json_get_string(job, "name")));
	print_event(printer, path, event,
		    json_pack("{ss ss}", "kind", json_get_string(job, "kind"), "state",
			      json_get_string(job, "state")));
}

static void add_algorithm(struct event_printer *printer, const char *path, const json_t *algorithm)
{
	json_object_set_new(printer->known, path,
			    json_pack("{ss ss}", "kind", json_get_string(algorithm, "kind"),
				      "driver", json_get_string(algorithm, "driver")));
}

static void on_added(struct event_printer *printer, const char *path, const json_t *interfaces)
{
	AUTO_JSON json_t *job = properties_from_bus(json_object_get(interfaces, JOB_INTERFACE));
	AUTO_JSON json_t *algorithm =
		properties_from_bus(json_object_get(interfaces, ALGORITHM_INTERFACE));

	if (json_object_size(job))
		add_job(printer, path, "started", job);
	if (json_object_size(algorithm)) {
		add_algorithm(printer, path, algorithm);
		print_event(printer, path, "loaded", json_object());
	}
}

static void on_removed(struct event_printer *printer, const char *path)
{
	if (json_object_get(json_object_get(printer->known, path), "driver"))
		print_event(printer, path, "unloaded", json_object());
	json_object_del(printer->known, path);
	if (printer->only && !strcmp(printer->only, path))
		printer->done = true;
}

static void on_signal(struct event_printer *printer, const json_t *signal)
{
	const json_t *arguments = json_object_get(signal, "arguments");
	const char *path = json_get_string(signal, "path");
	const char *object = json_string_value(json_array_get(arguments, 0));

	if (object && json_field_is(signal, "member", "InterfacesAdded"))
		on_added(printer, object, json_array_get(arguments, 1));
	if (object && json_field_is(signal, "member", "InterfacesRemoved"))
		on_removed(printer, object);
	if (json_field_is(signal, "member", "PropertiesChanged"))
		print_event(printer, path, "changed",
			    properties_from_bus(json_array_get(arguments, 1)));
	for (size_t i = 0; i < ARRAY_SIZE(job_signals); i++) {
		json_t *details;

		if (!json_field_is(signal, "member", job_signals[i].member))
			continue;
		details = json_object();
		for (size_t k = 0; k < ARRAY_SIZE(job_signals[i].keys); k++)
			json_object_set(details, job_signals[i].keys[k],
					json_array_get(arguments, k));
		print_event(printer, path, job_signals[i].event, details);
	}
}

static int take_stock(struct event_printer *printer, struct client *client, struct error *error)
{
	AUTO_JSON json_t *jobs = NULL, *algorithms = NULL;
	json_t *object;
	size_t i;
	int r = query_jobs(client, &jobs, error);

	if (r >= 0)
		r = query_algorithms(client, &algorithms, error);
	json_array_foreach (jobs, i, object)
		add_job(printer, json_get_string(object, "path"), "present", object);
	json_array_foreach (algorithms, i, object)
		add_algorithm(printer, json_get_string(object, "path"), object);
	return r;
}

static int run_monitor(const struct invocation *call, struct client *client, struct error *error)
{
	AUTO_JSON json_t *known = json_object(), *job = NULL;
	struct event_printer printer = { .call = call, .known = known };
	int r = client_subscribe(client, error);

	if (r >= 0 && call->operand_count)
		r = query_job(client, call->operands[0], &job, error);
	printer.only = json_string_value(json_object_get(job, "path"));
	if (r >= 0)
		r = take_stock(&printer, client, error);
	if (r >= 0)
		print_message("watching the %s daemon", bus_names[client->choice]);
	while (r >= 0 && !printer.done) {
		AUTO_JSON json_t *signal = NULL;

		r = print_flush(error);
		if (r >= 0)
			r = client_next_signal(client, &signal, error);
		if (r >= 0)
			on_signal(&printer, signal);
	}
	return r == ERROR_INTERRUPTED ? 0 : r;
}

const struct command command_monitor = {
	.name = "monitor",
	.operands = "[JOB]",
	.summary = "follow events as they happen",
	.details =
		"Prints a line for each job that starts, changes, warns or ends, and for each\n"
		"algorithm that comes or goes, until it is interrupted. With JOB, it follows that\n"
		"job to its end. With --json, each line is one object.\n",
	.max_operands = 1,
	.needs_daemon = true,
	.run = run_monitor,
};
