/* wavemendctl tune: points a running receiver at another stream. */
#include <sys/socket.h>

#include "base/text.h"
#include "ctl/files.h"
#include "ctl/job-options.h"
#include "ctl/options.h"
#include "ctl/query.h"
#include "ctl/resolve.h"
#include "ctl/serial.h"
#include "ctl/udp.h"

/* A job closes its old input soon after it has answered. */
#define RELEASE_TRIES	     100
#define RELEASE_MICROSECONDS 10000

struct tuning {
	struct client *client;
	const json_t *job;
	char *name; /* what the job knows the input that it was last given by */
};

static int hand_over(struct tuning *tuning, const struct file *file, const json_t *options,
		     struct error *error)
{
	AUTO_BUS_MESSAGE sd_bus_message *message = NULL;
	int r = client_new_call(tuning->client, json_get_string(tuning->job, "path"), JOB_INTERFACE,
				"Tune", &message, error);

	if (r < 0)
		return r;
	free(TAKE(tuning->name, strdup(file->name)));
	if (!tuning->name)
		return fail_memory(error);
	text_make_plain(tuning->name);
	r = sd_bus_message_append(message, "hs", file->fd, tuning->name);
	if (r < 0)
		return fail(error, ERROR_FAILED, "cannot pass %s to the daemon: %s", tuning->name,
			    strerror(-r));
	r = job_options_append(tuning->client, message, options, error);
	if (r >= 0)
		r = client_send_call(tuning->client, message, NULL, error);
	if (r == ERROR_OLD_DAEMON)
		return fail(error, ERROR_FAILED, "the daemon is too old to tune; restart it");
	return r;
}

/* Keeps no copy of the input, which would stay bound once the job has left it. */
static int tune_to(struct tuning *tuning, const char *url, const json_t *given, struct error *error)
{
	AUTO_JSON json_t *options = given ? json_deep_copy(given) : json_object();
	AUTO_FILE struct file file = FILE_CLOSED;
	int r;

	if (!options)
		return fail_memory(error);
	if (url_is_udp(url))
		r = udp_open(&file, url, UDP_RECEIVER, options, error);
	else
		r = file_open_input(&file, url, error) < 0 ? error->code
							   : serial_prepare(&file, error);
	return r < 0 ? r : hand_over(tuning, &file, options, error);
}

static int tune_when_free(struct tuning *tuning, const char *url, const json_t *options,
			  struct error *error)
{
	int r = ERROR_IN_USE;

	for (int i = 0; r == ERROR_IN_USE && i < RELEASE_TRIES; i++) {
		usleep(RELEASE_MICROSECONDS);
		r = tune_to(tuning, url, options, error);
	}
	return r;
}

static bool holds_port_of(const json_t *job, const char *text)
{
	struct url held, wanted;
	struct error ignored;

	return url_parse(json_get_string(job, "address"), NULL, &held, &ignored) >= 0 &&
	       resolve_url(text, true, &wanted, &ignored) >= 0 &&
	       held.endpoint.port == wanted.endpoint.port;
}

/* The job frees the port by taking a socket that hears nothing. If the tune still fails, the job
 * gets its old address back. */
static int tune_in_place(struct tuning *tuning, const char *url, const json_t *options,
			 struct error *error)
{
	AUTO_FILE struct file deaf = { .name = "nothing",
				       .fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0) };
	struct error second;
	int r;

	if (deaf.fd < 0)
		return fail(error, ERROR_IO, "cannot make a socket: %m");
	if (hand_over(tuning, &deaf, NULL, error) < 0)
		return error->code;
	r = tune_when_free(tuning, url, options, error);
	if (r < 0 &&
	    tune_when_free(tuning, json_get_string(tuning->job, "address"), NULL, &second) < 0)
		return fail(error, r, "%s; the receiver has lost its old input too: %s",
			    error->message, second.message);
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
		if (json_field_is(signal, "member", "TuneFailed") && !strcmp(first, name))
			return fail(error, ERROR_INPUT, "%s", second);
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
	const bool waits = has_setting(call, "wait");
	const char *url = call->operands[1];
	struct tuning tuning = { .client = client };
	AUTO_JSON json_t *job = NULL;
	int r = query_job(client, call->operands[0], &job, error);

	tuning.job = job;
	if (r >= 0 && waits)
		r = client_subscribe(client, error);
	if (r >= 0)
		r = tune_to(&tuning, url, call->options, error);
	if (r == ERROR_IN_USE && holds_port_of(job, url))
		r = tune_in_place(&tuning, url, call->options, error);
	if (r >= 0 && waits && tuning.name)
		r = await_picture(client, json_get_string(job, "path"), tuning.name, error);
	free(tuning.name);
	return r;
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
