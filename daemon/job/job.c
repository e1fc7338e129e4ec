/* Takes the supervisor's orders, and keeps it informed. */
#include "job/job.h"

#include <math.h>
#include <string.h>

#include "base/io.h"
#include "base/protocol.h"

#define PUBLISH_SECONDS 0.2

void job_lock(struct job *job)
{
	pthread_mutex_lock(&job->lock);
}

void job_unlock(struct job *job)
{
	pthread_cond_broadcast(&job->changed);
	pthread_mutex_unlock(&job->lock);
}

void job_wait(struct job *job, double deadline)
{
	const double time = MIN(deadline, now() + 3600);
	const struct timespec until = { (time_t)time, (long)((time - floor(time)) * 1e9) };

	pthread_cond_timedwait(&job->changed, &job->lock, &until);
}

void job_fail(struct job *job, const struct error *error)
{
	job_lock(job);
	if (!job->failure.code)
		job->failure = *error;
	job_unlock(job);
}

int job_thread(void *(*run)(void *), void *argument, struct error *error)
{
	pthread_t thread;
	const int r = pthread_create(&thread, NULL, run, argument);

	if (r)
		return fail(error, -ENOMEM, "cannot start a thread: %s", strerror(r));
	pthread_detach(thread);
	return 0;
}

int job_write(const struct job *job, const void *data, size_t size, struct error *error)
{
	const int r = io_write(job->output.fd, data, size);

	return r < 0 ? fail(error, ERROR_IO, "%s: cannot write: %s", job->output.name, strerror(-r))
		     : 0;
}

void job_tell(const char *type, json_t *body)
{
	message_send(JOB_CONTROL_FD, type, body, NULL, 0);
}

/* A file job may be blocked on a pipe, and has nothing worth finishing. */
static void stop(struct job *job)
{
	struct error error;

	job->stopping = true;
	if (job->kind & JOBS_LIVE)
		return;
	error_format(&error, ERROR_STOPPED, "stopped before the end of the input");
	job_tell("finished", json_from_error(&error));
	_exit(EXIT_SUCCESS);
}

static void take_swap(struct job *job, struct message *message)
{
	struct error error;

	if (job->kind & JOBS_LIVE) {
		job->swap = TAKE(message->body, NULL);
		return;
	}
	error_format(&error, ERROR_OPTION, "only send and receive can swap, and this job is %s",
		     job->kind_name);
	job_tell("swapped", json_from_error(&error));
}

static void *take_orders(void *argument)
{
	struct job *job = argument;

	for (;;) {
		AUTO_MESSAGE struct message message;

		if (message_receive(JOB_CONTROL_FD, &message) <= 0)
			_exit(EXIT_FAILURE);
		job_lock(job);
		if (!strcmp(message.type, "stop"))
			stop(job);
		else if (!strcmp(message.type, "modules"))
			job->modules_changed = true;
		else if (!strcmp(message.type, "swap"))
			take_swap(job, &message);
		job_unlock(job);
	}
	return NULL;
}

int job_listen(struct job *job, struct error *error)
{
	pthread_condattr_t attributes;

	pthread_mutex_init(&job->lock, NULL);
	pthread_condattr_init(&attributes);
	pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
	pthread_cond_init(&job->changed, &attributes);
	job->status = (struct job_status){ .state = "starting", .progress = -1 };
	return job_thread(take_orders, job, error);
}

void job_started(struct job *job)
{
	job_lock(job);
	job->status.state = job->kind & JOBS_LIVE ? "waiting" : "running";
	job_unlock(job);
	job_publish(job);
	job_tell("started", json_object());
}

bool job_take_modules_changed(struct job *job)
{
	bool changed;

	job_lock(job);
	changed = TAKE(job->modules_changed, false);
	pthread_mutex_unlock(&job->lock);
	return changed;
}

static json_t *describe(const struct job_status *status)
{
	json_t *properties = json_pack("{ss}", "State", status->state);

	report_real(properties, "Progress", status->progress);
	report_count(properties, "Frames", status->frames);
	report_count(properties, "FramesRepeated", status->frames_repeated);
	report_count(properties, "FramesDropped", status->frames_dropped);
	report_real(properties, "Bitrate", status->bitrate);
	report_real(properties, "Loss", status->loss);
	report_real(properties, "BitErrorRate", status->ber);
	report_real(properties, "Concealed", status->concealed);
	return properties;
}

void job_publish(struct job *job)
{
	AUTO_JSON json_t *before = NULL, *after = NULL;
	struct job_status status;

	job_lock(job);
	status = job->status;
	pthread_mutex_unlock(&job->lock);
	if (status.state == job->published.state && now() < job->published_at + PUBLISH_SECONDS)
		return;
	before = describe(&job->published);
	after = describe(&status);
	job->published = status;
	job->published_at = now();
	if (!json_equal(before, after))
		job_tell("status", json_pack("{sO}", "properties", after));
}

void job_set_progress(struct job *job, uint64_t frames, double progress)
{
	job_lock(job);
	job->status.frames = frames;
	job->status.progress = progress;
	job_unlock(job);
	job_publish(job);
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
