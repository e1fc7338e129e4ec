/* Memory that an instance keeps from one group to the next. */
#ifndef COMMON_SCRATCH_H
#define COMMON_SCRATCH_H

#include <string.h>

#include "common/common.h"

#define SCRATCH_ALIGNMENT 64

/* Starts zeroed. */
struct scratch {
	void *data;
	size_t capacity;
};

static inline void scratch_release(struct scratch *scratch)
{
	free(scratch->data);
	*scratch = (struct scratch){ 0 };
}

/* Aligned room for `count` items, whose contents are unspecified. NULL if memory ran out. */
static inline void *scratch_reserve(struct scratch *scratch, size_t count, size_t item_size)
{
	size_t size;

	if (__builtin_mul_overflow(count, item_size, &size) || size > SIZE_MAX / 4)
		return NULL;
	if (scratch->data && size <= scratch->capacity)
		return scratch->data;
	scratch_release(scratch);
	size = (size / SCRATCH_ALIGNMENT + 1) * SCRATCH_ALIGNMENT;
	scratch->data = aligned_alloc(SCRATCH_ALIGNMENT, size);
	scratch->capacity = scratch->data ? size : 0;
	return scratch->data;
}

static inline void *scratch_zeroed(struct scratch *scratch, size_t count, size_t item_size)
{
	void *data = scratch_reserve(scratch, count, item_size);

	return data ? memset(data, 0, count * item_size) : NULL;
}

#endif
