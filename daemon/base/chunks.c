/* Writes chunks, and reads them from memory that another process may be changing. */
#include "base/chunks.h"

#include <string.h>

#include "base/util.h"

/* No time is further from 0, so sums of a few cannot overflow. */
#define MAX_TIME ((int64_t)1 << 60)

struct head {
	int64_t time;
	uint64_t size;
};

size_t chunk_room(uint32_t size)
{
	return sizeof(struct head) + DIV_UP((size_t)size, 8) * 8;
}

uint8_t *chunk_write(uint8_t *out, const struct wm_chunk *chunk)
{
	const struct head head = { chunk->time, chunk->size };
	uint8_t *const end = out + chunk_room(chunk->size);

	memset(end - 8, 0, 8);
	out = mempcpy(out, &head, sizeof(head));
	if (chunk->size)
		memcpy(out, chunk->data, chunk->size);
	return end;
}

bool chunks_next(struct chunks *chunks, struct wm_chunk *chunk)
{
	struct head head;

	if (chunks->size < sizeof(head))
		return false;
	memcpy(&head, chunks->data, sizeof(head));
	if (head.size > WM_MAX_PAYLOAD || chunk_room(head.size) > chunks->size)
		return false;
	*chunk = (struct wm_chunk){ chunks->data + sizeof(head), head.size,
				    MIN(MAX(head.time, -MAX_TIME), MAX_TIME) };
	chunks->data += chunk_room(head.size);
	chunks->size -= chunk_room(head.size);
	return true;
}

struct chunks chunks_take_before(struct chunks *chunks, int64_t time)
{
	const struct chunks all = *chunks;
	struct chunks rest = all;
	struct wm_chunk chunk;

	while (chunks_next(&rest, &chunk) && chunk.time < time)
		*chunks = rest;
	return (struct chunks){ all.data, all.size - chunks->size };
}

size_t chunks_copy(uint8_t *out, struct chunks chunks, int64_t delay)
{
	struct wm_chunk chunk;
	size_t size = 0;

	while (chunks_next(&chunks, &chunk)) {
		chunk.time += delay;
		size = chunk_write(out + size, &chunk) - out;
	}
	return size;
}

bool chunk_list_add(struct chunk_list *list, const struct wm_chunk *chunk)
{
	uint8_t *data = buffer_reserve(&list->memory, list->size + chunk_room(chunk->size), 1);

	if (data)
		list->size = chunk_write(data + list->size, chunk) - data;
	return data;
}

bool chunk_list_append(struct chunk_list *list, struct chunks chunks, int64_t delay)
{
	uint8_t *data = buffer_reserve(&list->memory, list->size + chunks.size, 1);

	if (data)
		list->size += chunks_copy(data + list->size, chunks, delay);
	return data;
}
