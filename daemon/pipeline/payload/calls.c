/* Between the host's form of chunks and ranks, and the ABI's. */
#include "pipeline/payload/calls.h"

#include <string.h>

#include "base/util.h"

static struct wm_memory memory_of(const struct payload_task *task,
				  const struct payload_buffers *buffers)
{
	return (struct wm_memory){ task->memory_size ? buffers->memory : NULL, task->memory_size };
}

/* Returns 1 if `size` bytes fit the output, and the memory has been put after them. */
static int reserve_output(struct instance *payload, struct payload_task *task,
			  const struct payload_buffers *buffers, uint64_t size,
			  const struct wm_memory *memory, struct error *error)
{
	if (memory->size > WM_MAX_PAYLOAD || (memory->size && !memory->data))
		return instance_fail(payload, error, "left a memory of an impossible size");
	task->result.size = size;
	task->result.memory_size = memory->size;
	if (task->out_offset + size + memory->size > buffers->capacity)
		return 0;
	if (memory->size)
		memcpy(buffers->out + task->out_offset + size, memory->data, memory->size);
	return 1;
}

/* Times are delayed, and then kept in order from 0 to `latest`. */
static int put_chunks(struct instance *payload, struct payload_task *task,
		      const struct payload_buffers *buffers, const struct wm_chunk *chunks,
		      uint32_t count, const struct wm_memory *memory, struct error *error)
{
	uint8_t *out = buffers->out + task->out_offset;
	uint64_t bytes = 0, room = 0;
	int64_t time = -task->delay;
	int fits;

	if (count > WM_MAX_CHUNKS || (count && !chunks))
		return instance_fail(payload, error, "gave an impossible number of chunks");
	for (uint32_t i = 0; i < count; i++) {
		bytes += chunks[i].size;
		if (bytes > WM_MAX_PAYLOAD || (chunks[i].size && !chunks[i].data))
			return instance_fail(payload, error, "gave chunks of an impossible size");
		room += chunk_room(chunks[i].size);
	}
	fits = reserve_output(payload, task, buffers, room, memory, error);
	for (uint32_t i = 0; fits > 0 && i < count; i++) {
		time = MIN(MAX(chunks[i].time, time), task->duration);
		out = chunk_write(out, &(struct wm_chunk){ chunks[i].data, chunks[i].size,
							   time + task->delay });
	}
	return MIN(fits, 0);
}

static int check_cuts(struct instance *payload, const struct wm_cutting *cutting,
		      const uint8_t *data, uint32_t size, bool urgent, struct error *error)
{
	uint32_t covered = 0;

	for (uint32_t i = 0; cutting->chunks && i < MIN(cutting->chunk_count, WM_MAX_CHUNKS); i++) {
		const struct wm_chunk *chunk = &cutting->chunks[i];

		if (chunk->data != data + covered || chunk->size > size - covered)
			return instance_fail(payload, error, "cut chunks that are not its input's");
		covered += chunk->size;
	}
	if (urgent && covered < size)
		return instance_fail(payload, error, "left bytes uncut when they were urgent");
	return 0;
}

int payload_cut(struct instance *payload, struct payload_task *task,
		const struct payload_buffers *buffers, struct error *error)
{
	const uint8_t *data = buffers->in + task->offset;
	struct wm_cutting cutting = { .struct_size = sizeof(cutting),
				      .size = task->size,
				      .data = data,
				      .urgent = task->is_final,
				      .memory = memory_of(task, buffers) };
	int r = CALL(error, payload, payload, cut, &cutting);

	if (r >= 0)
		r = check_cuts(payload, &cutting, data, task->size, task->is_final, error);
	return r < 0 ? r
		     : put_chunks(payload, task, buffers, cutting.chunks, cutting.chunk_count,
				  &cutting.memory, error);
}

static int list_chunks(struct chunks all, int64_t duration, struct buffer *memory,
		       struct wm_packing *packing, struct error *error)
{
	struct wm_chunk chunk, *list;
	uint64_t bytes = 0;
	int64_t time = 0;

	while (chunks_next(&all, &chunk)) {
		bytes += chunk.size;
		if (packing->chunk_count == WM_MAX_CHUNKS || bytes > WM_MAX_PAYLOAD)
			return fail(error, ERROR_LIMIT,
				    "a group has over %u MiB of payload, or over %u chunks; lower "
				    "--latency or --gof",
				    WM_MAX_PAYLOAD >> 20, WM_MAX_CHUNKS);
		packing->chunks = list =
			buffer_reserve(memory, packing->chunk_count + 1, sizeof(chunk));
		if (!list)
			return fail_memory(error);
		chunk.time = time = MIN(MAX(chunk.time, time), duration);
		list[packing->chunk_count++] = chunk;
	}
	return 0;
}

static int put_ranks(struct instance *payload, struct payload_task *task,
		     const struct payload_buffers *buffers, const struct wm_packing *packing,
		     struct error *error)
{
	uint8_t *out = buffers->out + task->out_offset;
	uint64_t size = 0, weight = 0;
	int fits;

	for (int i = 0; i < WM_RANKS; i++) {
		const struct wm_packed_rank *rank = &packing->ranks[i];

		size += task->result.sizes[i] = rank->size;
		weight += task->result.weights[i] = rank->weight;
		if (MAX(size, weight) > WM_MAX_PAYLOAD || (rank->size && !rank->data))
			return instance_fail(payload, error, "packed ranks of an impossible size");
	}
	fits = reserve_output(payload, task, buffers, size, &packing->memory, error);
	for (int i = 0; fits > 0 && i < WM_RANKS; i++)
		if (packing->ranks[i].size)
			out = mempcpy(out, packing->ranks[i].data, packing->ranks[i].size);
	return MIN(fits, 0);
}

int payload_pack(struct instance *payload, struct payload_task *task,
		 const struct payload_buffers *buffers, struct error *error)
{
	CLEANUP(buffer_release) struct buffer list = { 0 };
	struct wm_packing packing = { .struct_size = sizeof(packing),
				      .duration = task->duration,
				      .last = task->is_final,
				      .memory = memory_of(task, buffers) };
	int r = list_chunks((struct chunks){ buffers->in + task->offset, task->size },
			    task->duration, &list, &packing, error);

	if (r >= 0)
		r = CALL(error, payload, payload, pack, &packing);
	return r < 0 ? r : put_ranks(payload, task, buffers, &packing, error);
}

static void list_ranks(const struct payload_task *task, const uint8_t *data,
		       struct wm_received_rank ranks[WM_RANKS])
{
	uint64_t offset = 0;

	for (int i = 0; i < WM_RANKS; offset += ranks[i++].sent) {
		const uint32_t sent = MIN(task->sizes[i], task->size - offset);
		const uint8_t *sound = data + task->size + offset;
		const uint8_t *gap = task->is_damaged ? memchr(sound, 0, sent) : NULL;

		ranks[i] =
			(struct wm_received_rank){ .size = task->sizes[i],
						   .sent = sent,
						   .prefix = gap ? (uint32_t)(gap - sound) : sent,
						   .data = data + offset,
						   .sound = gap ? sound : NULL };
	}
}

int payload_unpack(struct instance *payload, struct payload_task *task,
		   const struct payload_buffers *buffers, struct error *error)
{
	struct wm_unpacking unpacking = { .struct_size = sizeof(unpacking),
					  .gap = task->is_final,
					  .duration = task->duration,
					  .hold = task->hold,
					  .memory = memory_of(task, buffers) };
	int r;

	list_ranks(task, buffers->in + task->offset, unpacking.ranks);
	r = CALL(error, payload, payload, unpack, &unpacking);
	if (r < 0)
		return r;
	for (int i = 0; i < WM_RANKS; i++) {
		task->result.weights[i] = unpacking.ranks[i].delivered;
		task->result.lost[i] = unpacking.ranks[i].lost;
	}
	return put_chunks(payload, task, buffers, unpacking.chunks, unpacking.chunk_count,
			  &unpacking.memory, error);
}
