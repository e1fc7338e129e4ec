/* wavemendctl tune: points a running receiver at another stream. */
#include "base/text.h"
#include "ctl/files.h"
#include "ctl/job-options.h"
#include "ctl/options.h"
#include "ctl/query.h"
#include "ctl/serial.h"
#include "ctl/udp.h"

static int open_input(struct file *file, const char *job, const char *url, struct error *error)
{
	int r;

	if (!url_is_udp(url))
		return file_open_input(file, url, error) < 0 ? error->code
							     : serial_prepare(file, error);
	r = udp_open(file, url, UDP_RECEIVER, NULL, error);
	if (r < 0 && strstr(error->message, strerror(EADDRINUSE)))
		text_append(error->message, sizeof(error->message),
			    "; if %s is there already, 'swap %s source=N' changes its programme",
			    job, job);
	return r;
}

/* Keeps no copy of the input, which would stay bound once the job has left it. `name` gets what
 * the job knows it by, to free. */
static int send_tune(const struct invocation *call, struct client *client, const char *path,
		     char **name, struct error *error)
{
	AUTO_BUS_MESSAGE sd_bus_message *message = NULL;
	AUTO_FILE struct file file = FILE_CLOSED;
	int r = open_input(&file, call->operands[0], call->operands[1], error);

	if (r >= 0 && has_setting(call, "wait"))
		r = client_subscribe(client, error);
	if (r >= 0)
		r = client_new_call(client, path, JOB_INTERFACE, "Tune", &message, error);
	if (r < 0)
		return r;
	*name = strdup(file.name);
	if (!*name)
		return fail_memory(error);
	text_make_plain(*name);
	r = sd_bus_message_append(message, "hs", file.fd, *name);
	if (r < 0)
		return fail(error, ERROR_FAILED, "cannot pass %s to the daemon: %s", *name,
			    strerror(-r));
	r = job_options_append(client, message, call->options, error);
	if (r >= 0)
		r = client_send_call(client, message, NULL, error);
	if (r == ERROR_OLD_DAEMON)
		return fail(error, ERROR_FAILED, "the daemon is too old to tune; restart it");
	return r;
}

static int await_picture(struct client *client, const char *path, const char *name,
			 struct error *error)
{
	/* What came before the answer is of an earlier input. */
	json_array_clear(client->signals);
	for (;;) {
		AUTO_JSON json_t *signal = NULL;
		const int r = client_next_signal(client, &signal, error);
		const json_t *arguments = json_object_get(signal, "arguments");
		const char *first = json_string_value(json_array_get(arguments, 0)) ?: "";
		const char *second = json_string_value(json_array_get(arguments, 1)) ?: "";

		if (r < 0)
			return r;
		if (!json_field_is(signal, "path", path))
			continue;
		if (json_field_is(signal, "member", "Finished"))
			return fail(error, ERROR_STOPPED,
				    "the job ended before %s gave a picture%s%s", name,
				    second[0] ? ": " : "", second);
		if (!json_field_is(signal, "member", "Tuned"))
			continue;
		if (strcmp(first, name) != 0)
			return fail(error, ERROR_STOPPED,
				    "the job was tuned to %s before %s gave a picture", first,
				    name);
		return 0;
	}
}

static int run_tune(const struct invocation *call, struct client *client, struct error *error)
{
	AUTO_JSON json_t *job = NULL;
	AUTO_FREE char *name = NULL;
	int r = query_job(client, call->operands[0], &job, error);

	if (r >= 0)
		r = send_tune(call, client, json_get_string(job, "path"), &name, error);
	if (r < 0 || !name || !has_setting(call, "wait"))
		return r;
	return await_picture(client, json_get_string(job, "path"), name, error);
}

const struct command command_tune = {
	.name = "tune",
	.operands = "JOB udp://ADDR:PORT",
	.summary = "point a receiver at another stream",
	.details = "Has a running receiver listen somewhere else, and go on writing to the same\n"
		   "output. A pipe or file can take the URL's place, as for receive.\n"
		   "\n"
		   "  wavemendctl tune box udp://239.1.1.2:5000 --wait\n",
	.min_operands = 2,
	.max_operands = 2,
	.options = OPTIONS_TUNE,
	.needs_daemon = true,
	.run = run_tune,
};
