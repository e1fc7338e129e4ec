/* Starts a worker's process, waits for its answers, and explains its death. */
#include "job/worker/process.h"

#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>

#include "base/timing.h"
#include "job/worker/runnable.h"

#define MAX_LOG_LINES 8 /* for one request */

/* Addresses for libraries and stacks; then, of what the work is expected to need, how much a plugin
 * may take before it counts as running away. */
#define BASE_ADDRESSES (512u << 20)
#define LEEWAY	       4

int worker_process_end(struct worker *worker)
{
	int status = 0;

	if (worker->pid) {
		kill(worker->pid, SIGKILL);
		TEMP_FAILURE_RETRY(waitpid(TAKE(worker->pid, 0), &status, 0));
	}
	close_fd(&worker->socket);
	memset(worker->configured, 0, sizeof(worker->configured));
	while (worker->module_count)
		free(worker->modules[--worker->module_count].name);
	return status;
}

static struct whereabouts *whereabouts_of(const struct worker *worker)
{
	return (struct whereabouts *)worker->whereabouts.data;
}

/* The sandbox keeps the worker from changing its own limit. Beside the buffers of this request, the
 * worker may still have those of the last few. */
void worker_process_limit_memory(struct worker *worker, uint64_t mapped)
{
	const uint64_t wanted = MIN(LEEWAY * worker->working_set, worker->memory_cap);
	struct rlimit limit;

	memmove(worker->mapped + 1, worker->mapped, VIEWS_KEPT * sizeof(*worker->mapped));
	worker->mapped[0] = mapped;
	for (size_t i = 1; i <= VIEWS_KEPT; i++)
		mapped += worker->mapped[i];
	if (!worker->sandbox || prlimit(worker->pid, RLIMIT_AS, NULL, &limit) < 0)
		return;
	limit.rlim_cur = MIN(BASE_ADDRESSES + wanted + mapped, limit.rlim_max);
	prlimit(worker->pid, RLIMIT_AS, &limit, NULL);
}

int worker_process_start(struct worker *worker, struct error *error)
{
	char threads[16];
	const char *const argv[] = { worker->path, "--threads", threads,
				     worker->sandbox ? NULL : "--no-sandbox", NULL };
	int ends[2];
	pid_t pid;
	int r = shared_reserve(&worker->whereabouts, sizeof(struct whereabouts), error);

	if (r < 0)
		return r;
	whereabouts_of(worker)->tag = 0;
	snprintf(threads, sizeof(threads), "%u", worker->threads);
	pid = message_socket_pair(ends);
	if (!pid) {
		pid = spawn_bare(argv, (const int[]){ ends[1], worker->whereabouts.fd }, 2);
		close(ends[1]);
		worker->socket = ends[0];
	}
	if (pid < 0) {
		close_fd(&worker->socket);
		return fail(error, ERROR_FAILED, "cannot start %s: %s", worker->path,
			    strerror(-pid));
	}
	worker->pid = pid;
	clock_getcpuclockid(pid, &worker->clock);
	worker_process_limit_memory(worker, 0);
	return 0;
}

/* Ends the worker and says why. With no `reason`, it has died by itself. */
static int explain(struct worker *worker, const char *reason, struct error *error)
{
	const uint32_t tag = whereabouts_of(worker)->tag;
	const struct error_stage *stage =
		&worker->tagged[tag < ARRAY_SIZE(worker->tagged) ? tag : 0];
	const int status = worker_process_end(worker);
	char death[128];

	spawn_describe_status(status, death, sizeof(death));
	worker->hung = reason;
	worker->killed = !reason && WIFSIGNALED(status) &&
			 (WTERMSIG(status) == SIGKILL || WTERMSIG(status) == SIGTERM);
	if (!stage->is_known)
		return fail(error, ERROR_PLUGIN, "the worker %s outside any plugin",
			    reason ?: death);
	if (!stage->driver[0])
		return fail(error, ERROR_PLUGIN, "it %s while being loaded", reason ?: death);
	error_format(error, ERROR_PLUGIN, "%s %s %s", kind_name(stage->kind), stage->driver,
		     reason ?: death);
	return error_set_stage(error, stage->kind, stage->driver);
}

static struct time_limits limits_of(const struct worker *worker, bool sets_up)
{
	const double fixed = worker->hang_timeout ?: worker->size_limit;
	struct time_limits limits = worker->live_limits;

	if (worker->hang_timeout || !limits.busy)
		return (struct time_limits){ fixed, fixed };
	/* A job that is told to stop has no time for a long try. */
	if (control_is_stopping(worker->control))
		limits.busy = limits.asleep;
	else if (sets_up)
		limits.busy = MAX(limits.busy, worker->set_up_limit);
	return limits;
}

static enum verdict judge(const struct worker *worker, bool sets_up, struct watchdog *watchdog)
{
	const int runnable = watchdog->is_started ? process_is_runnable(worker->pid) : 1;
	struct watchdog_reading reading = { .calls = whereabouts_of(worker)->calls,
					    .time = now(),
					    .cpu = clock_seconds(worker->clock) };

	reading.is_runnable = runnable < 0 ? reading.cpu > watchdog->last.cpu : runnable;
	watchdog->limits = limits_of(worker, sets_up);
	return watchdog_judge(watchdog, &reading);
}

static void pass_on(const struct message *log)
{
	if (json_get_integer(log->body, "level") <= WM_LOG_WARNING)
		job_warn("%s", json_get_string(log->body, "message"));
	else
		job_inform("%s", json_get_string(log->body, "message"));
}

static int await(struct worker *worker, bool sets_up, struct message *reply, struct error *error)
{
	struct pollfd answer = { .fd = worker->socket, .events = POLLIN };
	struct watchdog watchdog = { 0 };
	enum verdict verdict;
	char reason[64];

	for (int lines = 0; !(verdict = judge(worker, sets_up, &watchdog));) {
		if (poll(&answer, 1, (int)(1e3 * WATCHDOG_TICK)) <= 0)
			continue;
		if (message_receive(worker->socket, reply) <= 0)
			return explain(worker, NULL, error);
		if (!strcmp(reply->type, "done"))
			return 0;
		if (lines++ < MAX_LOG_LINES)
			pass_on(reply);
		message_release(reply);
	}
	worker->overran = verdict == VERDICT_OVERRAN ? watchdog.limits.busy : 0;
	if (sets_up && worker->overran)
		worker->set_up_limit = MIN(PATIENCE_GROWTH * worker->overran, WATCHDOG_BASE);
	snprintf(reason, sizeof(reason), "hung (no result after %.1f s)",
		 worker->overran ?: watchdog.limits.asleep);
	return explain(worker, reason, error);
}

int worker_process_call(struct worker *worker, const char *type, json_t *body, const int *fds,
			size_t fd_count, json_t **answer, struct error *error)
{
	AUTO_MESSAGE struct message reply = { .type = "" };
	const double cpu = clock_seconds(worker->clock);
	int r = message_send(worker->socket, type, body, fds, fd_count);

	if (r < 0 && r != -EPIPE && r != -ECONNRESET)
		return fail(error, ERROR_FAILED, "cannot reach the worker: %s", strerror(-r));
	r = await(worker, !strcmp(type, "load") || !strcmp(type, "configure"), &reply, error);
	if (r < 0)
		return r;
	worker->cpu_used += MAX(clock_seconds(worker->clock) - cpu, 0);
	r = json_get_error(reply.body, error);
	/* A plugin that has failed may have left the process in any state. */
	if (r == ERROR_PLUGIN || r == -ENOMEM)
		worker_process_end(worker);
	if (r >= 0 && answer) {
		json_decref(*answer);
		*answer = json_incref(reply.body);
	}
	return r;
}
