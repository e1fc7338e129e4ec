/* Lays a batch out. */
#include "job/io/batch.h"

#include "base/util.h"

/* The next group's samples may be 16 bits wide, and read by vector code. */
#define ALIGNMENT 64

int batch_make_room(struct batch *batch, const struct content *content, uint32_t count,
		    const char *name, struct error *error)
{
	const uint64_t size = batch->size + content_size(content, count);
	int r = content_check(content, count, error);

	if (r < 0)
		return error_prefix(error, "%s", name);
	if (batch->count == BATCH_MAX_GROUPS)
		return fail(error, ERROR_LIMIT,
			    "over %d groups would be coded together; lower --window, or give "
			    "the sources closer frame rates",
			    BATCH_MAX_GROUPS);
	batch->groups = buffer_reserve(&batch->memory, batch->count + 1, sizeof(*batch->groups));
	if (!batch->groups)
		return fail_memory(error);
	r = claim_set_lent(&batch->claim, size, error);
	return r < 0 ? r : shared_reserve(&batch->units, size, error);
}

void batch_close_group(struct batch *batch)
{
	struct encode_task *task = &batch->groups[batch->count++].task;

	task->offset = batch->size;
	batch->size += DIV_UP(encode_task_size(task), ALIGNMENT) * ALIGNMENT;
}
