/* Starts, stops and buries job processes, within each user's limits. */
#include "supervisor/job-process.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>

#include "base/protocol.h"
#include "base/timing.h"
#include "supervisor/api.h"
#include "supervisor/log.h"

#define GRACE_SECONDS 2

struct job_process *job_process_find(const struct supervisor *supervisor, const char *name)
{
	struct job_process *job;

	TAILQ_FOREACH (job, &supervisor->jobs, link) {
		if (!strcmp(job->name, name) || !strcmp(strrchr(job->path, '/') + 1, name))
			break;
	}
	return job;
}

json_t *jobs_using(const struct supervisor *supervisor, const char *module)
{
	json_t *names = json_array();
	struct job_process *job;

	TAILQ_FOREACH (job, &supervisor->jobs, link) {
		job_control_read(job);
		if (json_object_get(job->used, module) || json_object_get(job->resolved, module))
			json_array_append_new(names, json_string(job->name));
	}
	return names;
}

void jobs_announce_modules(const struct supervisor *supervisor)
{
	struct job_process *job;

	TAILQ_FOREACH (job, &supervisor->jobs, link) {
		job->owes_modules = true;
		job_control_write(job);
	}
}

static void close_socket(ev_io *watcher)
{
	ev_io_stop(EV_DEFAULT, watcher);
	close_fd(&watcher->fd);
}

static void job_process_freep(struct job_process **pointer)
{
	struct job_process *job = *pointer;

	if (!job)
		return;
	ev_child_stop(EV_DEFAULT, &job->process);
	ev_timer_stop(EV_DEFAULT, &job->grace);
	ev_io_stop(EV_DEFAULT, &job->writable);
	close_socket(&job->control);
	close_socket(&job->registry);
	close_socket(&job->claims);
	sd_bus_slot_unref(job->client_match);
	sd_bus_slot_unref(job->client_check);
	json_decref(job->properties);
	json_decref(job->used);
	json_decref(job->resolved);
	json_decref(job->outcome);
	free(job);
}

/* Returns 0 if the job did its work. */
static int explain_end(const struct job_process *job, int status, struct error *error)
{
	char ending[96];

	if (job->outcome)
		return json_get_error(job->outcome, error);
	spawn_describe_status(status, ending, sizeof(ending));
	if (job->stopping)
		return fail(error, ERROR_STOPPED, "the job was asked to stop, and %s", ending);
	return fail(error, ERROR_FAILED, "the job's process %s", ending);
}

static void on_process_exit(struct ev_loop *loop UNUSED, ev_child *process, int events UNUSED)
{
	CLEANUP(job_process_freep) struct job_process *job = process->data;
	struct error error, too_late;
	bool failed;

	ev_child_stop(EV_DEFAULT, process);
	job_control_read(job);
	failed = explain_end(job, process->rstatus, &error) < 0;
	if (failed)
		log_line(error.code == ERROR_STOPPED ? LOG_INFO : LOG_ERR, "job %s: %s", job->name,
			 error.message);
	else
		log_line(LOG_INFO, "job %s: finished", job->name);

	job_process_answer_start(job, failed ? &error : NULL);
	while (job->swap_count) {
		error_format(&too_late, ERROR_STOPPED, "the job %s ended before the %s", job->name,
			     job->swaps[0].type);
		job_process_answer_swap(job, &too_late);
	}
	api_job_finished(job, failed ? &error : NULL, json_object_get(job->outcome, "report"));
	TAILQ_REMOVE(&job->supervisor->jobs, job, link);
	for (size_t i = 0; i < job->stop_count; i++) {
		call_reply(job->stop_calls[i], NULL);
		sd_bus_message_unref(job->stop_calls[i]);
	}
}

static void on_grace_over(struct ev_loop *loop UNUSED, ev_timer *timer, int events UNUSED)
{
	const struct job_process *job = timer->data;

	/* With the watcher pending, libev has reaped the process and its pid is no longer ours. */
	if (!ev_is_pending(&job->process))
		kill(job->process.pid, SIGKILL);
}

/* A sender that is stopped still sends what it has coded, which takes up to its latency. */
static double grace_seconds(const struct job_process *job)
{
	const double latency = json_get_real(job->properties, "Latency");

	if (job->outcome || strcmp(json_get_string(job->properties, "Kind"), "send") != 0)
		return GRACE_SECONDS;
	return GRACE_SECONDS + MIN(MAX(latency, 0), SENDER_MAX_STOP);
}

void job_process_expect_exit(struct job_process *job)
{
	if (ev_is_active(&job->grace))
		return;
	ev_timer_set(&job->grace, grace_seconds(job), 0);
	ev_timer_start(EV_DEFAULT, &job->grace);
}

static int check_room(const struct call *call, const char *name, struct error *error)
{
	const struct supervisor *supervisor = call->supervisor;
	uint32_t all = 0, own = 0;
	const struct job_process *job;

	if (supervisor->stopping)
		return fail(error, ERROR_STOPPED, "the daemon is stopping");
	if (job_process_find(supervisor, name))
		return fail(error, ERROR_IN_USE, "a job called '%s' is already running", name);
	TAILQ_FOREACH (job, &supervisor->jobs, link) {
		all++;
		own += job->owner == call->user;
	}
	if (own >= supervisor->config.jobs_per_user)
		return fail(error, ERROR_LIMIT,
			    "user %u already has %u jobs; stop one, or raise jobs-per-user in "
			    "wavemend.conf",
			    call->user, own);
	if (all >= supervisor->config.jobs)
		return fail(
			error, ERROR_LIMIT,
			"the daemon already has %u jobs; stop one, or raise jobs in wavemend.conf",
			all);
	return 0;
}

/* Skips ids that are still in use after wrapping round, or whose default name somebody chose. */
static void choose_identity(struct job_process *job, const char *kind, const char *name)
{
	char id[16];

	do {
		job->id = ++job->supervisor->last_job;
		snprintf(id, sizeof(id), "%u", job->id);
		if (name[0])
			snprintf(job->name, sizeof(job->name), "%s", name);
		else
			snprintf(job->name, sizeof(job->name), "%s-%s", kind, id);
	} while (job_process_find(job->supervisor, id) ||
		 job_process_find(job->supervisor, job->name));
	snprintf(job->path, sizeof(job->path), JOB_PATH "/%s", id);
}

static struct job_process *job_new(const struct call *call, const struct client_request *request)
{
	CLEANUP(job_process_freep) struct job_process *job = malloc(sizeof(*job));
	const char *kind = json_get_string(request->body, "kind");

	if (!job)
		return NULL;
	*job = (struct job_process){ .supervisor = call->supervisor,
				     .owner = call->user,
				     .process.data = job,
				     .control.fd = -1,
				     .registry.fd = -1,
				     .claims.fd = -1,
				     .grace.data = job,
				     .used = json_object(),
				     .resolved = json_object() };
	ev_init(&job->process, on_process_exit);
	ev_init(&job->grace, on_grace_over);
	choose_identity(job, kind, request->name);
	job->properties =
		json_pack("{sI ss ss sI sb ss sf}", "Id", (json_int_t)job->id, "Name", job->name,
			  "Kind", kind, "Owner", (json_int_t)job->owner, "Detached",
			  request->detach, "State", "starting", "Progress", -1.0);
	return job->properties && job->used && job->resolved ? TAKE(job, NULL) : NULL;
}

/* Returns the job's end, or a negative errno. */
static int open_socket(struct job_process *job, void (*watch)(struct job_process *job, int socket))
{
	int ends[2];
	const int r = message_socket_pair(ends);

	if (r < 0)
		return r;
	fcntl(ends[0], F_SETFL, O_NONBLOCK);
	watch(job, ends[0]);
	return ends[1];
}

static int launch(struct job_process *job, struct client_request *request)
{
	AUTO_CLOSE int control = open_socket(job, job_control_watch);
	AUTO_CLOSE int registry = open_socket(job, job_service_watch_registry);
	AUTO_CLOSE int claims = open_socket(job, job_service_watch_claims);
	pid_t pid;
	int r;

	if (control < 0 || registry < 0 || claims < 0)
		return MIN(MIN(control, registry), claims);
	/* An empty socket has room for any message, and after spawn() nothing may fail. */
	r = message_send(job->control.fd, "start", TAKE(request->body, NULL), request->fds,
			 request->fd_count);
	if (r < 0)
		return r;
	pid = spawn((const char *[]){ job->supervisor->layout.job, NULL },
		    (int[]){ control, registry, claims }, 3);
	if (pid < 0)
		return pid;
	ev_child_set(&job->process, pid, 0);
	ev_child_start(EV_DEFAULT, &job->process);
	return 0;
}

int job_process_start(const struct call *call, struct client_request *request, struct error *error)
{
	struct supervisor *supervisor = call->supervisor;
	CLEANUP(job_process_freep) struct job_process *job = NULL;
	int r = check_room(call, request->name, error);

	if (r < 0)
		return r;
	job = job_new(call, request);
	if (!job)
		return fail_memory(error);
	if (!request->detach && supervisor->mode != MODE_PRIVATE)
		r = job_process_follow_client(job, call->message);
	if (r >= 0)
		r = launch(job, request);
	if (r < 0)
		return fail(error, ERROR_FAILED, "cannot run %s: %s", supervisor->layout.job,
			    strerror(-r));

	log_line(LOG_INFO, "job %s: %s for user %u, in process %d", job->name,
		 json_get_string(job->properties, "Kind"), job->owner, job->process.pid);
	job->start_call = sd_bus_message_ref(call->message);
	TAILQ_INSERT_TAIL(&supervisor->jobs, job, link);
	api_job_added(TAKE(job, NULL));
	return 0;
}

int job_process_swap(struct job_process *job, const char *type, sd_bus_message *call,
		     const struct client_request *request, struct error *error)
{
	if (job->stopping)
		return fail(error, ERROR_STOPPED, "the job %s is stopping", job->name);
	if (job->swap_count == JOB_MAX_WAITING)
		return fail(error, ERROR_LIMIT,
			    "%d swaps and tunes are already waiting for the job %s",
			    JOB_MAX_WAITING, job->name);
	job->swaps[job->swap_count++] =
		(struct waiting_swap){ type, sd_bus_message_ref(call), json_incref(request->body),
				       request->fd_count ? request->fds[0] : -1 };
	job_control_write(job);
	return 0;
}

void job_process_stop(struct job_process *job)
{
	AUTO_JSON json_t *state = json_pack("{ss}", "State", "stopping");

	if (job->stopping)
		return;
	api_job_update(job, state);
	job->stopping = job->owes_stop = true;
	job_control_write(job);
	job_process_expect_exit(job);
}

int job_process_stop_and_reply(struct job_process *job, sd_bus_message *call, struct error *error)
{
	if (job->stop_count == JOB_MAX_WAITING)
		return fail(error, ERROR_LIMIT,
			    "%d calls are already waiting for the job %s to stop", JOB_MAX_WAITING,
			    job->name);
	job->stop_calls[job->stop_count++] = sd_bus_message_ref(call);
	job_process_stop(job);
	return 0;
}
