/* Reusable memory. */
#include "base/buffer.h"

#include <string.h>

#include "base/util.h"

/* Less is not worth giving back. */
#define SPARE_BYTES (64u << 10)

void *buffer_reserve(struct buffer *buffer, size_t count, size_t item_size)
{
	size_t size;
	void *data;

	if (__builtin_mul_overflow(count, item_size, &size) || size > SIZE_MAX / 4)
		return NULL;
	if (buffer->data && size <= buffer->capacity)
		return buffer->data;
	size = MAX(size + 1, buffer->capacity + buffer->capacity / 2);
	data = realloc(buffer->data, size);
	if (data)
		*buffer = (struct buffer){ data, size };
	return data;
}

void *buffer_fit(struct buffer *buffer, size_t size)
{
	if (buffer->capacity / 2 > MAX(size, SPARE_BYTES))
		buffer_release(buffer);
	return buffer_reserve(buffer, size, 1);
}

void *buffer_zeroed(struct buffer *buffer, size_t count, size_t item_size)
{
	void *data = buffer_reserve(buffer, count, item_size);

	return data ? memset(data, 0, count * item_size) : NULL;
}

void buffer_release(struct buffer *buffer)
{
	free(buffer->data);
	*buffer = (struct buffer){ 0 };
}
