/* Keeps the supervisor informed. */
#include "job/status.h"

#include <math.h>

#include "base/protocol.h"
#include "base/thread.h"
#include "base/timing.h"
#include "job/outbox.h"

static struct {
	struct monitor monitor;
	struct outbox outbox;
	bool is_delivering; /* a thread is emptying the outbox */
	bool is_finished;
} post;

static pthread_once_t once = PTHREAD_ONCE_INIT;

static void init_monitor(void)
{
	monitor_init(&post.monitor);
}

static void enter(void)
{
	pthread_once(&once, init_monitor);
	monitor_enter(&post.monitor);
}

/* Leaves the monitor for as long as the supervisor takes. */
static void empty_outbox(void)
{
	while (!outbox_is_empty(&post.outbox)) {
		json_t *message = outbox_take(&post.outbox);
		AUTO_JSON json_t *type = json_incref(json_object_get(message, "type"));

		monitor_leave(&post.monitor);
		message_send(JOB_CONTROL_FD, json_string_value(type), message, NULL, 0);
		monitor_enter(&post.monitor);
	}
}

static void *deliver(void *argument UNUSED)
{
	monitor_enter(&post.monitor);
	empty_outbox();
	post.is_delivering = false;
	monitor_notify(&post.monitor);
	monitor_leave(&post.monitor);
	return NULL;
}

/* While the supervisor keeps up, a message is in its socket before any later question is. */
static void send_or_keep(const char *type, json_t *body)
{
	struct error ignored;

	if (!post.is_delivering && outbox_is_empty(&post.outbox) &&
	    message_try_send(JOB_CONTROL_FD, type, json_incref(body)) != -EAGAIN)
		return;
	outbox_put(&post.outbox, type, body);
	if (!post.is_delivering)
		post.is_delivering = thread_start(deliver, NULL, &ignored) >= 0;
}

void job_tell(const char *type, json_t *body)
{
	enter();
	if (!post.is_finished)
		send_or_keep(type, body);
	monitor_leave(&post.monitor);
	json_decref(body);
}

void job_finish(json_t *outcome)
{
	enter();
	if (!TAKE(post.is_finished, true))
		outbox_put(&post.outbox, "finished", outcome);
	while (post.is_delivering)
		monitor_wait(&post.monitor, INFINITY);
	post.is_delivering = true;
	empty_outbox();
	_exit(EXIT_SUCCESS);
}

static json_t *describe(const struct job_status *status)
{
	json_t *properties =
		json_pack("{ss ss}", "State", status->state, "Reception", status->reception ?: "");

	report_real(properties, "Progress", status->progress);
	report_count(properties, "Frames", status->frames);
	report_count(properties, "FramesRepeated", status->frames_repeated);
	report_count(properties, "FramesDropped", status->frames_dropped);
	report_real(properties, "Bitrate", status->bitrate);
	report_real(properties, "Loss", status->loss);
	report_real(properties, "BitErrorRate", status->ber);
	report_real(properties, "Concealed", status->concealed);
	report_real(properties, "Latency", status->latency);
	return properties;
}

double status_publish(struct published_status *published, const struct job_status *status,
		      double time)
{
	AUTO_JSON json_t *before = NULL, *after = NULL;

	if (status->state == published->status.state &&
	    status->reception == published->status.reception &&
	    time < published->time + STATUS_SECONDS)
		return published->time + STATUS_SECONDS;
	before = describe(&published->status);
	after = describe(status);
	*published = (struct published_status){ *status, time };
	if (!json_equal(before, after))
		job_tell("status", json_pack("{sO}", "properties", after));
	return time + STATUS_SECONDS;
}

void job_set_property(const char *name, json_t *value)
{
	job_tell("status", json_pack("{s{so}}", "properties", name, value));
}

__attribute__((format(printf, 2, 0))) static void notify(const char *level, const char *format,
							 va_list arguments)
{
	struct error line;

	error_vformat(&line, 0, format, arguments);
	job_tell("notice", json_pack("{ss ss}", "level", level, "message", line.message));
}

void job_warn(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	notify("warning", format, arguments);
	va_end(arguments);
}

void job_warn_text(const char *message)
{
	job_warn("%s", message);
}

void job_inform(const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	notify("info", format, arguments);
	va_end(arguments);
}

void report_count(json_t *report, const char *key, uint64_t value)
{
	json_object_set_new(report, key, json_integer((json_int_t)value));
}

void report_real(json_t *report, const char *key, double value)
{
	if (isfinite(value))
		json_object_set_new(report, key, json_real(value));
}
