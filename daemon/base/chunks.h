/* A payload's chunks in one piece of memory: each a head, its bytes, and padding up to 8. */
#ifndef BASE_CHUNKS_H
#define BASE_CHUNKS_H

#include <stdbool.h>
#include <wavemend/payload.h>

#include "base/buffer.h"

#define MICROSECONDS 1e6 /* in a second */

/* A view of someone else's memory, which may hold anything. */
struct chunks {
	const uint8_t *data;
	size_t size;
};

/* Starts zeroed. Empty it by setting `size` to 0. */
struct chunk_list {
	struct buffer memory;
	size_t size;
};

/* The room that a chunk of so many bytes takes. */
size_t chunk_room(uint32_t size);

/* Fills that room, and returns its end. */
uint8_t *chunk_write(uint8_t *out, const struct wm_chunk *chunk);

/* Takes the first chunk off the view. False at the end, or at one that does not fit. */
bool chunks_next(struct chunks *chunks, struct wm_chunk *chunk);

/* Takes off the view, and returns, its leading chunks that are before `time`. */
struct chunks chunks_take_before(struct chunks *chunks, int64_t time);

/* Copies at most `chunks.size` bytes, with `delay` added to the times. Returns how many. */
size_t chunks_copy(uint8_t *out, struct chunks chunks, int64_t delay);

/* Both return false if memory ran out. */
bool chunk_list_add(struct chunk_list *list, const struct wm_chunk *chunk);
bool chunk_list_append(struct chunk_list *list, struct chunks chunks, int64_t delay);

static inline struct chunks chunk_list_view(const struct chunk_list *list)
{
	return (struct chunks){ list->memory.data, list->size };
}

#endif
