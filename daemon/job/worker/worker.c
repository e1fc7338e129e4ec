/* Gives a worker its modules, pipelines and tasks, and claims the memory that they need. */
#include "job/worker/worker.h"

#include <poll.h>
#include <string.h>

#include "base/timing.h"
#include "job/worker/process.h"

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

/* Nothing less than a new process is sure to free what plugins have kept. */
static void shrink(struct worker *worker, uint64_t working_set)
{
	struct error ignored;

	worker_process_end(worker);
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
	shared_release(&worker->payload_memory);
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
	r = worker_process_call(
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
	int r = worker->pid ? 0 : worker_process_start(worker, error);

	if (r < 0 || !list || worker->configured[list->role] == list->id)
		return r;
	worker->configured[list->role] = 0;
	for (size_t i = 0; r >= 0 && i < list->count; i++)
		r = load(worker, &list->drivers[i], stage_list_tag(list, i), error);
	if (r >= 0)
		r = worker_process_call(worker, "configure", json_incref(list->request), NULL, 0,
					&list->reply, error);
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
		worker_process_end(worker);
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
	return r < 0 ? r
		     : worker_process_call(worker, type, TAKE(request, NULL), NULL, 0, reply,
					   error);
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

int worker_expect_more(struct worker *worker, uint64_t bytes, struct error *error)
{
	if (CLAIM_BASE + bytes > worker->working_set)
		return worker_expect(worker, 0, bytes, error);
	peak_note(&worker->peak, worker->working_set, CLAIM_BASE + bytes, now());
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
	worker_process_limit_memory(worker, mapped);
	if (size)
		memcpy(worker->tasks.data, request->tasks, size);
	r = worker_process_call(worker, request->type,
				json_pack("{sI}", "count", (json_int_t)request->count), fds,
				fd_count, request->reply, error);
	if (size)
		memcpy(request->tasks, worker->tasks.data, size);
	return r;
}
