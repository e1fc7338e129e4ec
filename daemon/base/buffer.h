/* Memory that grows when it must and is kept from one group to the next. */
#ifndef BASE_BUFFER_H
#define BASE_BUFFER_H

#include <stddef.h>

struct buffer {
	void *data;
	size_t capacity;
};

/* Room for `count` items, with the old contents kept. NULL only if memory ran out. */
void *buffer_reserve(struct buffer *buffer, size_t count, size_t item_size);

/* For a buffer that is filled anew each time: room for `size` bytes, and not much more. */
void *buffer_fit(struct buffer *buffer, size_t size);

/* As buffer_reserve(), but filled with zeros. */
void *buffer_zeroed(struct buffer *buffer, size_t count, size_t item_size);

void buffer_release(struct buffer *buffer);

#endif
