/* The conversation on a job's control socket; base/protocol.h lists the messages. */
#include <string.h>

#include "supervisor/api.h"
#include "supervisor/job-process.h"
#include "supervisor/log.h"

/* More than a socket holds, so one read takes in all that the job had sent by then; but a job
 * that never stops talking cannot keep the loop to itself. */
#define MAX_BURST 1024

void job_process_answer_start(struct job_process *job, const struct error *error)
{
	AUTO_BUS_MESSAGE sd_bus_message *call = TAKE(job->start_call, NULL);

	if (call && !error)
		sd_bus_reply_method_return(call, "o", job->path);
	else
		call_reply(call, error);
}

void job_process_answer_swap(struct job_process *job, const struct error *error)
{
	call_reply(job->swaps[0].call, error);
	sd_bus_message_unref(job->swaps[0].call);
	json_decref(job->swaps[0].body);
	memmove(job->swaps, job->swaps + 1, --job->swap_count * sizeof(job->swaps[0]));
	job->swap_sent = false;
}

/* Returns false if the socket is full. Any other failure means that the job is on its way out. */
static bool send_owed(const struct job_process *job, const char *type, bool *owed)
{
	if (*owed)
		*owed = message_send(job->control.fd, type, json_object(), NULL, 0) == -EAGAIN;
	return !*owed;
}

/* Returns false if the socket is full. */
static bool send_swap(struct job_process *job)
{
	while (job->swap_count && !job->swap_sent && !job->start_call && !job->stopping) {
		const struct waiting_swap *swap = job->swaps;
		const int r = message_send(job->control.fd, swap->type, json_incref(swap->body),
					   &swap->fd, swap->fd >= 0);
		struct error error;

		if (r == -EAGAIN)
			return false;
		job->swap_sent = true;
		if (r >= 0 || r == -EPIPE || r == -ECONNRESET)
			break;
		error_format(&error, ERROR_FAILED, "cannot reach the job: %s", strerror(-r));
		job_process_answer_swap(job, &error);
	}
	return true;
}

void job_control_write(struct job_process *job)
{
	if (send_owed(job, "stop", &job->owes_stop) &&
	    send_owed(job, "modules", &job->owes_modules) && send_swap(job))
		ev_io_stop(EV_DEFAULT, &job->writable);
	else
		ev_io_start(EV_DEFAULT, &job->writable);
}

static void on_started(struct job_process *job, json_t *body UNUSED)
{
	job_process_answer_start(job, NULL);
	job_control_write(job);
}

static void on_swapped(struct job_process *job, json_t *body)
{
	struct error error;
	const bool refused = json_get_error(body, &error) < 0;

	if (!job->swap_sent)
		return;
	if (refused)
		json_object_clear(job->resolved);
	log_line(LOG_DEBUG, "job %s: %s: %s", job->name, job->swaps[0].type,
		 refused ? error.message : "done");
	job_process_answer_swap(job, refused ? &error : NULL);
	job_control_write(job);
}

static void on_tuned(struct job_process *job, json_t *body)
{
	const char *name = json_get_string(body, "name");

	log_line(LOG_INFO, "job %s: tuned to %s", job->name, name);
	api_job_tuned(job, name);
}

static void on_tune_failed(struct job_process *job, json_t *body)
{
	api_job_tell(job, "TuneFailed", json_get_string(body, "name"),
		     json_get_string(body, "message"));
}

static void on_status(struct job_process *job, json_t *body)
{
	json_t *properties = json_object_get(body, "properties");

	if (job->stopping)
		json_object_del(properties, "State");
	api_job_update(job, properties);
}

static void on_uses(struct job_process *job, json_t *body)
{
	json_t *name;
	size_t i;

	json_object_clear(job->used);
	json_object_clear(job->resolved);
	json_array_foreach (json_object_get(body, "modules"), i, name)
		json_object_set(job->used, json_string_value(name), json_true());
}

static void on_notice(struct job_process *job, json_t *body)
{
	const bool warning = !strcmp(json_get_string(body, "level"), "warning");
	const char *message = json_get_string(body, "message");

	log_line(warning ? LOG_WARNING : LOG_INFO, "job %s: %s", job->name, message);
	api_job_tell(job, "Notice", warning ? "warning" : "info", message);
}

static void on_fault(struct job_process *job, json_t *body)
{
	const char *algorithm = json_get_string(body, "algorithm");
	const char *message = json_get_string(body, "message");

	log_line(LOG_ERR, "job %s: fault in %s: %s", job->name, algorithm, message);
	api_job_tell(job, "Fault", algorithm, message);
}

/* The job may have gone on with an answer that is out of date, or with none. */
static void on_unanswered(struct job_process *job, json_t *body UNUSED)
{
	job->owes_modules = true;
	job_control_write(job);
}

static void on_finished(struct job_process *job, json_t *body)
{
	if (!job->outcome)
		job->outcome = json_incref(body);
	job_process_expect_exit(job);
}

static const struct {
	const char *type;
	void (*handle)(struct job_process *job, json_t *body);
} handlers[] = {
	{ "started", on_started },   { "swapped", on_swapped },
	{ "status", on_status },     { "uses", on_uses },
	{ "notice", on_notice },     { "fault", on_fault },
	{ "tuned", on_tuned },	     { "unanswered", on_unanswered },
	{ "finished", on_finished }, { "tune-failed", on_tune_failed },
};

void job_control_read(struct job_process *job)
{
	for (int count = 0; count < MAX_BURST && ev_is_active(&job->control); count++) {
		AUTO_MESSAGE struct message message;
		const int r = message_receive(job->control.fd, &message);

		if (r == -EAGAIN)
			break;
		if (r <= 0 && r != -EBADMSG) {
			ev_io_stop(EV_DEFAULT, &job->control);
			job_process_expect_exit(job);
		}
		for (size_t i = 0; i < ARRAY_SIZE(handlers); i++)
			if (!strcmp(message.type, handlers[i].type))
				handlers[i].handle(job, message.body);
	}
}

static void on_readable(struct ev_loop *loop UNUSED, ev_io *watcher, int events UNUSED)
{
	job_control_read(watcher->data);
}

static void on_writable(struct ev_loop *loop UNUSED, ev_io *watcher, int events UNUSED)
{
	job_control_write(watcher->data);
}

void job_control_watch(struct job_process *job, int socket)
{
	ev_io_init(&job->control, on_readable, socket, EV_READ);
	ev_io_init(&job->writable, on_writable, socket, EV_WRITE);
	job->control.data = job->writable.data = job;
	ev_io_start(EV_DEFAULT, &job->control);
}
