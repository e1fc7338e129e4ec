/* A substream's memory, which it keeps from group to group. */
#include "substream.h"

bool list_grow(struct substream *stream, struct list *list)
{
	const uint32_t capacity = list->capacity + list->capacity / 2 + 32;
	struct entry *entries = reallocarray(list->entries, capacity, sizeof(*entries));

	if (!entries) {
		stream->failed = true;
		return false;
	}
	list->entries = entries;
	list->capacity = capacity;
	return true;
}

void substream_release(struct substream *stream)
{
	for (uint32_t p = 0; p < WM_MAX_PLANES; p++)
		for (uint32_t name = 0; name < LISTS; name++)
			free(stream->shares[p].list[name].entries);
	free(stream->encoder.data);
	free(stream->curve.points);
}
