/* Opens a job's files, starts it, and keeps its outputs if it succeeds. */
#include "ctl/job.h"

#include "base/protocol.h"
#include "ctl/files.h"
#include "ctl/job-options.h"
#include "ctl/output-name.h"
#include "ctl/report.h"
#include "ctl/serial.h"
#include "ctl/udp.h"

/* The system bus drops a client that sends more descriptors than this in one message. */
#define BROKER_MAX_FILES 16

struct job_files {
	struct file files[JOB_MAX_FILES];
	const char *roles[JOB_MAX_FILES];
	size_t count;
	json_t *options; /* the request's, and those that a URL stands for */
};

static void job_files_close(struct job_files *set)
{
	for (size_t i = 0; i < set->count; i++)
		file_close(&set->files[i]);
	json_decref(set->options);
}

static struct file *add_file(struct job_files *set, const char *role)
{
	set->roles[set->count] = role;
	set->files[set->count] = FILE_CLOSED;
	return &set->files[set->count++];
}

/* `link` is the kind of job whose protected link this end would be. */
static int open_socket(struct job_files *set, struct file *file, const char *url,
		       const struct job_request *request, enum job_link link, struct error *error)
{
	const enum udp_end end = link == LINK_INPUT ? UDP_RECEIVER : UDP_SENDER;

	if (!request->link)
		return fail(error, ERROR_OPTION,
			    "%s: %s works on files and pipes; for a URL, use send and receive", url,
			    request->kind);
	if (request->link != link)
		return udp_open_plain(file, url, end, error);
	if (url_is_rtp(url))
		return fail(
			error, ERROR_OPTION,
			"%s: rtp:// is not supported for the link, only as the input of send and "
			"the output of receive; a link is udp://HOST:PORT, a file or a pipe",
			url);
	return udp_open(file, url, end, set->options, error);
}

static int add_input(struct job_files *set, const struct job_request *request, const char *path,
		     struct error *error)
{
	struct file *file = add_file(set, "input");

	if (url_is_socket(path))
		return open_socket(set, file, path, request, LINK_INPUT, error);
	for (const struct file *other = set->files; other < file; other++)
		if (other->standard && !strcmp(path, "-"))
			return fail(error, ERROR_OPTION, "only one input can be standard input");
	return file_open_input(file, path, error);
}

static int add_output(struct job_files *set, const struct job_request *request, const char *role,
		      const char *path, struct error *error)
{
	struct file *file = add_file(set, role);

	if (!url_is_socket(path))
		return file_open_output(file, path, set->files, set->count - 1, error);
	if (open_socket(set, file, path, request, LINK_OUTPUT, error) < 0)
		return error->code;
	for (const struct file *input = set->files; input < file; input++)
		if (udp_feeds_back(file, input))
			return fail(error, ERROR_OPTION,
				    "what goes to %s would come back in at %s; choose another port",
				    file->name, input->name);
	return 0;
}

static int check_output_name(const struct job_request *request, struct error *error)
{
	if (!request->output || url_is_socket(request->output))
		return 0;
	if (!request->output_is_video)
		return output_check_stream(request->output, error);
	if (json_object_get(request->options, "container"))
		return 0;
	return output_check_video(request->output, error);
}

static int open_files(struct job_files *set, const struct client *client,
		      const struct job_request *request, struct error *error)
{
	const size_t most = client->choice == BUS_PRIVATE ? JOB_MAX_FILES : BROKER_MAX_FILES;
	int r;

	if (request->input_count + !!request->output + !!request->picture > most)
		return fail(error, ERROR_LIMIT, "a job on the %s daemon can have at most %zu files",
			    bus_names[client->choice], most);
	set->options = json_copy((json_t *)request->options);
	r = set->options ? check_output_name(request, error) : fail_memory(error);
	for (size_t i = 0; r >= 0 && i < request->input_count; i++)
		r = add_input(set, request, request->inputs[i], error);
	if (r >= 0 && request->output)
		r = add_output(set, request, "output", request->output, error);
	if (r >= 0 && request->picture)
		r = add_output(set, request, "picture", request->picture, error);
	for (size_t i = 0; r >= 0 && i < set->count; i++)
		r = serial_prepare(&set->files[i], error);
	return r;
}

static int append_files(sd_bus_message *call, const struct job_files *set)
{
	int r = sd_bus_message_open_container(call, 'a', "(ssh)");

	for (size_t i = 0; r >= 0 && i < set->count; i++) {
		AUTO_JSON json_t *name = json_string_nocheck(set->files[i].name);

		r = sd_bus_message_open_container(call, 'r', "ssh");
		if (r >= 0)
			r = sd_bus_message_append(call, "s", set->roles[i]);
		if (r >= 0)
			r = bus_append_json(call, "s", name);
		if (r >= 0)
			r = sd_bus_message_append(call, "h", set->files[i].fd);
		if (r >= 0)
			r = sd_bus_message_close_container(call);
	}
	return r < 0 ? r : sd_bus_message_close_container(call);
}

static int start(struct client *client, const struct job_request *request,
		 const struct job_files *set, json_t **path, struct error *error)
{
	AUTO_BUS_MESSAGE sd_bus_message *call = NULL;
	json_t *options = set->options;
	const char *container =
		request->output && request->output_is_video && !url_is_socket(request->output)
			? output_container(request->output)
			: NULL;
	int r = client_new_call(client, DAEMON_PATH, DAEMON_INTERFACE, "StartJob", &call, error);

	if (r < 0)
		return r;
	if (container && !json_object_get(options, "container") &&
	    json_object_set_new(options, "container", json_string(container)) < 0)
		return fail_memory(error);
	r = sd_bus_message_append(call, "s", request->kind);
	if (r >= 0)
		r = append_files(call, set);
	if (r < 0)
		return fail(error, ERROR_FAILED, "cannot pass the files to the daemon: %s",
			    strerror(-r));
	r = job_options_append(client, call, options, error);
	if (r >= 0)
		r = client_subscribe(client, error);
	return r < 0 ? r : client_send_call(client, call, path, error);
}

/* The first interrupt asks the job to stop. A second one gives up on it, and it ends with us. */
static int see_through(struct client *client, const struct job_request *request, const char *path,
		       json_t **report, struct error *error)
{
	const char *label = request->label ? request->label : request->kind;
	int r = job_follow(client, path, label, report, error);

	if (r != ERROR_INTERRUPTED)
		return r;
	r = client_call(client, path, JOB_INTERFACE, "Stop", NULL, NULL, error);
	if (r >= 0 || r == ERROR_NOT_FOUND) /* or it has finished meanwhile */
		r = job_follow(client, path, label, report, error);
	/* Even if it got to the end: the same Ctrl-C may have cut a piped input short. */
	return request->link ? r : fail(error, ERROR_INTERRUPTED, "interrupted");
}

static int commit_files(struct job_files *set, struct error *error)
{
	int r = 0;

	for (size_t i = 0; r >= 0 && i < set->count; i++)
		r = file_commit(&set->files[i], error);
	return r;
}

static int run(struct client *client, const struct job_request *request, struct job_files *set,
	       json_t **report, struct error *error)
{
	const char *name = json_string_value(json_object_get(request->options, "name"));
	AUTO_JSON json_t *reply = NULL;
	const char *path;
	int r = client_connect(client, error);

	if (r >= 0)
		r = open_files(set, client, request, error);
	if (r >= 0)
		r = start(client, request, set, &reply, error);
	if (r >= 0 && request->link)
		r = commit_files(set, error);
	if (r < 0)
		return r;
	/* Our copy would keep the port, and the group's traffic, after the job is tuned away. */
	if (request->link == LINK_INPUT)
		close_fd(&set->files[0].fd);
	path = json_is_string(reply) ? json_string_value(reply) : "/";
	if (json_object_get(request->options, "detach")) {
		*report =
			json_pack("{sI ss}", "id", strtoll(basename(path), NULL, 10), "path", path);
		return 0;
	}
	if (request->link && name && client->choice == BUS_PRIVATE)
		print_message("warning: job '%s' runs on a private daemon, where swap cannot reach "
			      "it; start 'wavemendd --user' first for that",
			      name);
	r = see_through(client, request, path, report, error);
	return r < 0 || request->link ? r : commit_files(set, error);
}

int job_run(struct client *client, const struct job_request *request, json_t **report,
	    struct error *error)
{
	CLEANUP(job_files_close) struct job_files set = { .count = 0 };

	return run(client, request, &set, report, error);
}

static void print_detached(FILE *stream, const json_t *report, UNUSED const struct invocation *call)
{
	fprintf(stream, "%.0f\n", json_get_real(report, "id"));
}

int job_run_and_print(struct client *client, const struct job_request *request,
		      report_printer *printer, struct error *error)
{
	CLEANUP(job_files_close) struct job_files set = { .count = 0 };
	AUTO_JSON json_t *report = NULL;
	FILE *stream = stdout;
	const int r = run(client, request, &set, &report, error);

	if (r < 0)
		return r;
	for (size_t i = request->input_count; i < set.count; i++)
		if (set.files[i].standard)
			stream = stderr;
	print_report(stream, report, client->call,
		     json_object_get(request->options, "detach") ? print_detached : printer);
	/* JSON on standard error must stay JSON. */
	if (json_is_true(json_object_get(report, "damaged")) &&
	    !(stream == stderr && has_setting(client->call, "json")))
		report_damage(report);
	return 0;
}
