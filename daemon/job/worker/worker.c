/* Starts workers, sends them work, and explains their deaths. */
#include "job/worker/worker.h"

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

/* A worker that needs no more is kept through any silence. */
#define RESTING_MOST (CLAIM_BASE + CLAIM_BASE / 2)

/* For each byte of units: itself, its coefficient, and a coder's state. */
#define UNIT_COPIES 10

void worker_init(struct worker *worker, const struct job *job)
{
	*worker = (struct worker){
		.path = json_get_string(job->start, "worker"),
		.sandbox = json_is_true(json_object_get(job->start, "sandbox")),
		.threads = job->settings.threads,
		.memory_cap = json_get_integer(job->start, "memory"),
		.is_live = job->kind & JOBS_LIVE,
		.may_shrink = job->kind & (JOBS_LIVE | JOB_DECODE),
		.hang_timeout = job->settings.hang_timeout,
		.size_limit = WATCHDOG_BASE,
		.set_up_limit = WATCHDOG_SET_UP,
		.control = (struct control *)&job->control,
		.socket = -1,
	};
}

/* Returns the process's wait status. */
static int end_process(struct worker *worker)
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

/* Nothing less than a new process is sure to free what plugins have kept. */
static void shrink(struct worker *worker, uint64_t working_set)
{
	struct error ignored;

	end_process(worker);
	memset(worker->mapped, 0, sizeof(worker->mapped));
	worker->working_set = working_set;
	claim_set_task(&worker->claim, working_set, &ignored);
	claim_set_lent(&worker->damage_claim, 0, &ignored);
}

void worker_release(struct worker *worker)
{
	shrink(worker, 0);
	shared_release(&worker->whereabouts);
	shared_release(&worker->tasks);
}

static struct whereabouts *whereabouts_of(const struct worker *worker)
{
	return (struct whereabouts *)worker->whereabouts.data;
}

/* The sandbox keeps the worker from changing its own limit. Beside the buffers of this request, the
 * worker may still have those of the last few. */
static void limit_memory(struct worker *worker, uint64_t mapped)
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

static int start_process(struct worker *worker, struct error *error)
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
	limit_memory(worker, 0);
	return 0;
}

/* Ends the worker and says why. With no `reason`, it has died by itself. */
static int explain(struct worker *worker, const char *reason, struct error *error)
{
	const uint32_t tag = whereabouts_of(worker)->tag;
	const struct error_stage *stage =
		&worker->tagged[tag < ARRAY_SIZE(worker->tagged) ? tag : 0];
	const int status = end_process(worker);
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

static int call(struct worker *worker, const char *type, json_t *body, const int *fds,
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
		end_process(worker);
	if (r >= 0 && answer) {
		json_decref(*answer);
		*answer = json_incref(reply.body);
	}
	return r;
}

static bool has_loaded(const struct worker *worker, const struct module_copy *module)
{
	for (size_t i = 0; i < worker->module_count; i++)
		if (worker->modules[i].generation == module->generation)
			return true;
	return false;
}

/* Nothing is ever unloaded, so the way to be rid of old code is a new process. */
static bool needs_replacing(const struct worker *worker, const struct stage_list *list)
{
	for (size_t s = 0; list && s < list->count; s++) {
		const struct module_copy *module = list->drivers[s].module;

		if (has_loaded(worker, module))
			continue;
		for (size_t i = 0; i < worker->module_count; i++)
			if (worker->modules[i].generation < module->generation &&
			    !strcmp(worker->modules[i].name, module->name))
				return true;
	}
	return worker->module_count + 2 * ROLE_MAX_STAGES > WORKER_MAX_MODULES;
}

static int load(struct worker *worker, const struct driver *driver, uint32_t tag,
		struct error *error)
{
	const struct module_copy *module = driver->module;
	struct error_stage *stage = &worker->tagged[tag];
	char *name;
	int r;

	*stage = (struct error_stage){ .is_known = true, .kind = driver->kind };
	memcpy(stage->driver, driver->name, sizeof(stage->driver));
	if (has_loaded(worker, module))
		return 0;
	r = call(
		worker, "load",
		json_pack("{sI si}", "generation", (json_int_t)module->generation, "tag", (int)tag),
		&module->fd, 1, NULL, error);
	if (r < 0)
		return r == ERROR_PLUGIN ? error_set_stage(error, driver->kind, driver->name) : r;
	name = strdup(module->name);
	if (!name)
		return fail_memory(error);
	worker->modules[worker->module_count].name = name;
	worker->modules[worker->module_count++].generation = module->generation;
	return 0;
}

static int configure(struct worker *worker, struct stage_list *list, struct error *error)
{
	int r = worker->pid ? 0 : start_process(worker, error);

	if (r < 0 || !list || worker->configured[list->role] == list->id)
		return r;
	worker->configured[list->role] = 0;
	for (size_t i = 0; r >= 0 && i < list->count; i++)
		r = load(worker, &list->drivers[i], stage_list_tag(list, i), error);
	if (r >= 0)
		r = call(worker, "configure", json_incref(list->request), NULL, 0, &list->reply,
			 error);
	if (r >= 0)
		worker->configured[list->role] = list->id;
	return r;
}

static int prepare(struct worker *worker, struct stage_list *first, struct stage_list *second,
		   struct error *error)
{
	struct pollfd hangup = { .fd = worker->socket };
	int r;

	worker->hung = worker->killed = false;
	worker->overran = 0;
	/* One that was killed between tasks has cost nothing. */
	if (needs_replacing(worker, first) || needs_replacing(worker, second) ||
	    poll(&hangup, 1, 0) > 0)
		end_process(worker);
	r = configure(worker, first, error);
	return r < 0 ? r : configure(worker, second, error);
}

int worker_configure(struct worker *worker, struct stage_list *list, struct error *error)
{
	return prepare(worker, list, NULL, error);
}

int worker_ask(struct worker *worker, const struct driver *drivers, size_t count, const char *type,
	       json_t *body, json_t **reply, struct error *error)
{
	AUTO_JSON json_t *request = body;
	int r = prepare(worker, NULL, NULL, error);

	for (size_t i = 0; r >= 0 && i < count; i++)
		r = load(worker, &drivers[i], i + 1, error);
	return r < 0 ? r : call(worker, type, TAKE(request, NULL), NULL, 0, reply, error);
}

/* A file job's output must not depend on when its worker was replaced. */
static void follow_need(struct worker *worker, uint64_t working)
{
	const uint64_t wanted = peak_follow(&worker->peak, worker->working_set, working, now());

	if (wanted >= worker->working_set)
		worker->working_set = wanted;
	else if (worker->may_shrink && (worker->is_live || !worker->has_history))
		shrink(worker, wanted);
}

int worker_expect(struct worker *worker, uint64_t unit_bytes, uint64_t other_bytes,
		  struct error *error)
{
	const uint64_t working = CLAIM_BASE + UNIT_COPIES * unit_bytes + other_bytes;

	if (working >= worker->working_set && claim_set_task(&worker->claim, working, error) < 0) {
		/* It was taken while the daemon was silent, and the daemon has now refused it. */
		if (working == worker->working_set)
			shrink(worker, 0);
		return error->code;
	}
	follow_need(worker, working);
	worker->size_limit = watchdog_size_limit(unit_bytes);
	return 0;
}

bool worker_rest(struct worker *worker)
{
	if (worker->working_set > RESTING_MOST)
		shrink(worker, 0);
	return !worker->working_set;
}

void worker_limit_time(struct worker *worker, struct time_limits limits)
{
	worker->live_limits = limits;
	worker->cpu_used = worker->overran = 0;
}

int worker_run(struct worker *worker, const struct worker_request *request, struct error *error)
{
	const size_t size = request->task_size * request->count;
	int fds[1 + ARRAY_SIZE(request->buffers)];
	size_t fd_count = 1;
	uint64_t mapped = 0;
	int r = prepare(worker, request->lists[0], request->lists[1], error);

	if (r >= 0)
		r = shared_reserve(&worker->tasks, size, error);
	if (r < 0)
		return r;
	if (stage_list_find(request->lists[0], WM_KIND_MRF, NULL))
		worker->has_history = true;
	fds[0] = worker->tasks.fd;
	for (; fd_count < ARRAY_SIZE(fds) && request->buffers[fd_count - 1]; fd_count++) {
		fds[fd_count] = request->buffers[fd_count - 1]->fd;
		mapped += request->buffers[fd_count - 1]->size;
	}
	limit_memory(worker, mapped);
	if (size)
		memcpy(worker->tasks.data, request->tasks, size);
	r = call(worker, request->type, json_pack("{sI}", "count", (json_int_t)request->count), fds,
		 fd_count, request->reply, error);
	if (size)
		memcpy(request->tasks, worker->tasks.data, size);
	return r;
}
