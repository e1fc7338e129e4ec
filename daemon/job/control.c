/* Takes the supervisor's orders. */
#include "job/control.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include "base/protocol.h"
#include "base/text.h"
#include "job/status.h"
#include "link/frame.h"

void control_init(struct control *control, const char *kind_name, bool is_live)
{
	*control = (struct control){ .kind_name = kind_name, .is_live = is_live };
	monitor_init(&control->monitor);
}

static void leave_with_news(struct control *control)
{
	control->has_news = true;
	monitor_notify(&control->monitor);
	monitor_leave(&control->monitor);
}

/* A file job may be blocked on a pipe, and has nothing worth finishing. */
static void stop(struct control *control)
{
	struct error error;

	control->stopping = true;
	if (control->is_live)
		return;
	error_format(&error, ERROR_STOPPED, "stopped before the end of the input");
	job_finish(json_from_error(&error));
}

static void accept_swap(struct control *control, struct message *message)
{
	struct error error;

	if (control->is_live) {
		control->swap = TAKE(message->body, NULL);
		return;
	}
	error_format(&error, ERROR_OPTION, "only send and receive can swap, and this job is %s",
		     control->kind_name);
	control_answer_swap(&error);
}

static int parse_tune_option(const char *key, const char *text, struct tune *tune,
			     struct error *error)
{
	int64_t source;

	if (!strcmp(key, "timeout")) {
		if (text_to_real(text, &tune->timeout) && tune->timeout > 0)
			return 0;
		return fail(error, ERROR_OPTION, "timeout: '%.64s' is not a number above 0", text);
	}
	if (strcmp(key, "source") != 0)
		return fail(error, ERROR_OPTION,
			    "tune has no option '%s'; it takes source and timeout", key);
	if (!text_to_integer(text, &source) || source < 1 || source > LINK_MAX_SOURCES)
		return fail(error, ERROR_OPTION,
			    "source: '%.64s' is not a whole number from 1 to %d", text,
			    LINK_MAX_SOURCES);
	tune->source = source;
	return 0;
}

static int parse_tune_options(json_t *options, struct tune *tune, struct error *error)
{
	const char *key;
	json_t *value;

	json_object_foreach (options, key, value) {
		if (parse_tune_option(key, json_string_value(value) ?: "", tune, error) < 0)
			return error->code;
	}
	return 0;
}

static int check_input(int fd, const char *name, struct error *error)
{
	const int flags = fcntl(fd, F_GETFL);
	struct stat status;

	if (flags < 0 || flags & O_PATH || (flags & O_ACCMODE) == O_WRONLY)
		return fail(error, ERROR_OPTION, "%s: it is not open for reading", name);
	if (!fstat(fd, &status) && S_ISDIR(status.st_mode))
		return fail(error, ERROR_OPTION, "%s: it is a directory", name);
	return 0;
}

static int accept_tune(struct control *control, struct message *message, struct error *error)
{
	const char *name = json_get_string(message->body, "name");
	struct tune tune = { .fd = message->fd_count ? message->fds[0] : -1 };

	if (strcmp(control->kind_name, "receive") != 0)
		return fail(error, ERROR_OPTION, "only receive can tune, and this job is %s",
			    control->kind_name);
	if (parse_tune_options(json_object_get(message->body, "options"), &tune, error) < 0 ||
	    check_input(tune.fd, name, error) < 0)
		return error->code;
	tune.name = strdup(name);
	if (!tune.name)
		return fail_memory(error);
	message->fds[0] = -1;
	control->tune = tune;
	return 0;
}

static void *take_orders(void *argument)
{
	struct control *control = argument;

	for (;;) {
		AUTO_MESSAGE struct message message;
		struct error error;

		if (message_receive(JOB_CONTROL_FD, &message) <= 0)
			_exit(EXIT_FAILURE);
		monitor_enter(&control->monitor);
		if (!strcmp(message.type, "stop"))
			stop(control);
		else if (!strcmp(message.type, "modules"))
			control->modules_changed = true;
		else if (!strcmp(message.type, "swap"))
			accept_swap(control, &message);
		else if (!strcmp(message.type, "tune") &&
			 accept_tune(control, &message, &error) < 0)
			control_answer_swap(&error);
		leave_with_news(control);
	}
	return NULL;
}

int control_listen(struct control *control, struct error *error)
{
	return thread_start(take_orders, control, error);
}

void control_wake(struct control *control)
{
	monitor_enter(&control->monitor);
	leave_with_news(control);
}

void control_fail(struct control *control, const struct error *error)
{
	monitor_enter(&control->monitor);
	if (!control->failure.code)
		control->failure = *error;
	leave_with_news(control);
}

void control_wait(struct control *control, double deadline)
{
	monitor_enter(&control->monitor);
	while (!control->has_news && now() < deadline)
		monitor_wait(&control->monitor, deadline);
	control->has_news = false;
	monitor_leave(&control->monitor);
}

bool control_is_stopping(struct control *control)
{
	bool stopping;

	monitor_enter(&control->monitor);
	stopping = control->stopping;
	monitor_leave(&control->monitor);
	return stopping;
}

int control_failure(struct control *control, struct error *error)
{
	int code;

	monitor_enter(&control->monitor);
	code = control->failure.code;
	if (code)
		*error = control->failure;
	monitor_leave(&control->monitor);
	return code;
}

bool control_is_over(struct control *control)
{
	struct error ignored;

	return control_is_stopping(control) || control_failure(control, &ignored) < 0;
}

bool control_take_modules_changed(struct control *control)
{
	bool changed;

	monitor_enter(&control->monitor);
	changed = TAKE(control->modules_changed, false);
	monitor_leave(&control->monitor);
	return changed;
}

json_t *control_take_swap(struct control *control)
{
	json_t *swap;

	monitor_enter(&control->monitor);
	swap = TAKE(control->swap, NULL);
	monitor_leave(&control->monitor);
	return swap;
}

bool control_take_tune(struct control *control, struct tune *tune)
{
	bool is_waiting;

	monitor_enter(&control->monitor);
	is_waiting = control->tune.name;
	if (is_waiting)
		*tune = control->tune;
	control->tune.name = NULL;
	monitor_leave(&control->monitor);
	return is_waiting;
}

void control_answer_swap(const struct error *error)
{
	job_tell("swapped", error ? json_from_error(error) : json_object());
}
