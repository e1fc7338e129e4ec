/* Runs a payload's request, again with more room if it needs that. */
#include "job/worker/payload-call.h"

#include <string.h>

#include "base/chunks.h"

#define MOST_OUTPUT (WM_MAX_PAYLOAD + WM_MAX_CHUNKS * chunk_room(1))

/* For each byte that goes in or comes out: itself, the plugin's copy, and its lists. */
#define PAYLOAD_COPIES 4

static int lend_memory(struct worker *worker, struct payload_call *call,
		       const struct driver *driver, struct error *error)
{
	const struct payload_memory *memory = call->before;
	const bool is_own = !strcmp(memory->algorithm, driver->algorithm) &&
			    memory->revision == driver->revision;

	call->task.memory_size = is_own ? memory->size : 0;
	if (shared_reserve(&worker->payload_memory, call->task.memory_size, error) < 0)
		return error->code;
	if (call->task.memory_size)
		memcpy(worker->payload_memory.data, memory->bytes.data, memory->size);
	return 0;
}

static int keep_memory(const struct payload_call *call, const struct driver *driver,
		       struct error *error)
{
	const struct payload_result *result = &call->task.result;
	struct payload_memory *memory = call->after;
	void *bytes = buffer_reserve(&memory->bytes, result->memory_size, 1);

	if (!bytes)
		return fail_memory(error);
	memcpy(bytes, call->out->data + call->task.out_offset + result->size, result->memory_size);
	memory->size = result->memory_size;
	memcpy(memory->algorithm, driver->algorithm, sizeof(memory->algorithm));
	memory->revision = driver->revision;
	memory->last_room = result->size + result->memory_size;
	return 0;
}

/* Pages that are not touched cost nothing. Padding comes back from nothing, so only the last call
 * can tell of it; but this one must not be refused memory for that one's sake. */
static uint64_t guess_room(struct worker *worker, const struct payload_call *call)
{
	const uint64_t plain = 2 * (call->task.size + call->task.memory_size);
	const uint64_t last = call->before->last_room;
	struct error ignored;

	if (last <= plain ||
	    worker_expect_more(worker, PAYLOAD_COPIES * (call->task.size + last), &ignored) < 0)
		return plain;
	return last;
}

/* Returns 1 if the output fitted. `*room` is the size to try, and then the size that it needs. */
static int attempt(struct worker *worker, struct payload_call *call, uint64_t *room,
		   struct error *error)
{
	struct payload_task task = call->task;
	const struct worker_request request = {
		.type = call->type,
		.lists = { call->list },
		.tasks = &task,
		.task_size = sizeof(task),
		.count = 1,
		.buffers = { call->in, call->out, &worker->payload_memory },
	};
	int r = worker_expect_more(worker, PAYLOAD_COPIES * (task.size + *room), error);

	if (r >= 0)
		r = shared_reserve(call->out, task.out_offset + *room, error);
	if (r >= 0)
		r = worker_run(worker, &request, error);
	if (r < 0)
		return r;
	if (task.result.size > MOST_OUTPUT || task.result.memory_size > WM_MAX_PAYLOAD)
		return fail(error, ERROR_PLUGIN, "the worker gave a payload of an impossible size");
	call->task.result = task.result;
	*room = task.result.size + task.result.memory_size;
	return call->task.out_offset + *room <= call->out->size;
}

int payload_call_run(struct worker *worker, struct payload_call *call, struct error *error)
{
	const struct driver *driver = stage_list_find(call->list, WM_KIND_PAYLOAD, NULL);
	uint64_t room;
	int r = driver ? lend_memory(worker, call, driver, error)
		       : fail(error, ERROR_INCOMPATIBLE, "the pipeline has no payload stage");

	if (r < 0)
		return r;
	room = guess_room(worker, call);
	r = attempt(worker, call, &room, error) ?: attempt(worker, call, &room, error);
	if (r)
		return r < 0 ? r : keep_memory(call, driver, error);
	error_format(error, ERROR_PLUGIN, "payload %s gave two results for one input",
		     driver->name);
	return error_set_stage(error, WM_KIND_PAYLOAD, driver->name);
}
