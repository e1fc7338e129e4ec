/* Points at units, and copies them. */
#include "job/sink/unit.h"

#include <string.h>

struct unit unit_at(const struct content *content, const void *units, uint32_t index)
{
	return (struct unit){ .content = content,
			      .index = index,
			      .data = (const uint8_t *)units + index * content->unit_size };
}

struct unit unit_of(const struct unit_group *group, uint32_t index)
{
	const struct content *content = group->content;
	struct unit unit = unit_at(content, group->data, index);
	struct chunks rest = group->chunks;

	if (index)
		chunks_take_before(&rest, content_time(content, index));
	unit.chunks = index + 1 < group->count
			      ? chunks_take_before(&rest, content_time(content, index + 1))
			      : rest;
	return unit;
}

double unit_chunk_time(const struct unit *unit, const struct wm_chunk *chunk)
{
	return unit->time +
	       (double)(chunk->time - content_time(unit->content, unit->index)) / MICROSECONDS;
}

int unit_copy_set(struct unit_copy *copy, struct unit unit, struct error *error)
{
	const size_t size = unit.content->unit_size;
	uint8_t *data = buffer_fit(&copy->memory, size + unit.chunks.size);

	if (!data)
		return fail_memory(error);
	if (unit.data)
		memcpy(data, unit.data, size);
	copy->content = *unit.content;
	copy->unit = unit;
	copy->unit.content = &copy->content;
	copy->unit.data = data;
	copy->unit.chunks =
		(struct chunks){ data + size, chunks_copy(data + size, unit.chunks, 0) };
	return 0;
}
