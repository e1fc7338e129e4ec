/* Has a batch's payloads packed. */
#include "job/worker/packer.h"

#include <string.h>

static int take_result(struct encode_task *task, const struct payload_call *call,
		       struct error *error)
{
	const struct payload_result *result = &call->task.result;

	task->prefix.is_newer = true;
	task->payload_offset = call->task.out_offset;
	memcpy(task->content.payload.ranks, result->sizes, sizeof(result->sizes));
	memcpy(task->weights, result->weights, sizeof(result->weights));
	if (content_payload_size(&task->content) != result->size)
		return fail(error, ERROR_PLUGIN, "the worker packed ranks that do not add up");
	return content_check(&task->content, task->prefix.pictures, error);
}

int packer_run(struct packer *packer, struct worker *worker, struct stage_list *coder,
	       const struct batch *batch, uint32_t *turns, struct encode_task *tasks,
	       struct error *error)
{
	const struct driver *driver = stage_list_find(coder, WM_KIND_PAYLOAD, NULL);
	const uint32_t first_turns = *turns;
	uint64_t offset = 0;

	for (uint32_t i = 0; i < batch->count; i++) {
		struct encode_task *task = &tasks[i];
		const uint32_t source = task->prefix.source, next = ~first_turns & 1u << source;
		struct payload_call call = {
			.type = "pack",
			.list = coder,
			.task = { .offset = batch->groups[i].chunk_offset,
				  .size = batch->groups[i].chunk_size,
				  .out_offset = offset,
				  .duration = content_time(&task->content, task->prefix.pictures),
				  .is_final = task->prefix.last || batch->is_last },
			.in = &batch->chunks,
			.out = &packer->ranks,
			.before = &packer->memories[source][*turns >> source & 1],
			.after = &packer->memories[source][next != 0],
		};

		if (!content_has_payload(&task->content))
			continue;
		if (payload_call_run(worker, &call, error) < 0 ||
		    take_result(task, &call, error) < 0)
			return error->code;
		memcpy(task->content.payload.name, driver->algorithm, sizeof(driver->algorithm));
		*turns = (*turns & ~(1u << source)) | next;
		offset += call.task.result.size;
	}
	return 0;
}
