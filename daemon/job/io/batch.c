/* Lays a batch out. */
#include "job/io/batch.h"

#include "base/util.h"

/* The next group's samples may be 16 bits wide, and read by vector code. */
#define ALIGNMENT 64

void batch_clear(struct batch *batch)
{
	batch->size = batch->chunk_size = batch->count = 0;
	batch->seconds = 0;
}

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
	r = claim_set_lent(&batch->claim, size + batch->chunk_size, error);
	return r < 0 ? r : shared_reserve(&batch->units, size, error);
}

int batch_add_chunks(struct batch *batch, struct chunks chunks, int64_t delay, struct error *error)
{
	struct batch_group *group = &batch->groups[batch->count];
	const uint64_t size = batch->chunk_size + chunks.size;
	int r = claim_set_lent(&batch->claim, MAX(batch->claim.bytes, batch->size + size), error);

	if (r >= 0)
		r = shared_reserve(&batch->chunks, size, error);
	if (r < 0)
		return r;
	group->chunk_offset = batch->chunk_size - group->chunk_size;
	batch->chunk_size += chunks_copy(batch->chunks.data + batch->chunk_size, chunks, delay);
	group->chunk_size = batch->chunk_size - group->chunk_offset;
	return 0;
}

void batch_close_group(struct batch *batch)
{
	struct encode_task *task = &batch->groups[batch->count++].task;

	task->offset = batch->size;
	batch->size += DIV_UP(encode_task_size(task), ALIGNMENT) * ALIGNMENT;
}
