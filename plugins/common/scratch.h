/* Memory that an instance keeps from one group to the next. */
#ifndef COMMON_SCRATCH_H
#define COMMON_SCRATCH_H

#include <string.h>
#include <sys/mman.h>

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

/* Large memory then takes far fewer faults to fill, and fewer TLB misses to jump about in. */
static inline void prefer_huge_pages(uint8_t *data, size_t size)
{
	const size_t page = 2 << 20, skip = -(uintptr_t)data % page;

	if (size >= 4 * page)
		madvise(data + skip, (size - skip) & -page, MADV_HUGEPAGE);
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
	prefer_huge_pages(scratch->data, scratch->capacity);
	return scratch->data;
}

static inline void *scratch_zeroed(struct scratch *scratch, size_t count, size_t item_size)
{
	void *data = scratch_reserve(scratch, count, item_size);

	return data ? memset(data, 0, count * item_size) : NULL;
}

/* Moves an array of `count` items to aligned memory for `wanted`, which is more, and zeroes the new
 * ones. NULL if memory ran out, and then the old array stays. */
static inline void *array_grow(void *items, size_t count, size_t wanted, size_t item_size)
{
	struct scratch grown = { 0 };

	if (!scratch_zeroed(&grown, wanted, item_size))
		return NULL;
	if (items)
		memcpy(grown.data, items, count * item_size);
	free(items);
	return grown.data;
}

#endif
