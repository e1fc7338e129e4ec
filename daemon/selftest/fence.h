/* Buffers that touch a guard page, so that a plugin cannot even read past them. */
#ifndef SELFTEST_FENCE_H
#define SELFTEST_FENCE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

/* Only one end of a buffer can lie on a page's edge. */
enum fence_side {
	FENCE_NONE,
	FENCE_BEHIND,
	FENCE_AHEAD,
};

struct fence;

/* NULL if there is no room. */
struct fence *fence_new(enum fence_side side);
void fence_free(struct fence *fence);

/* Zeros, aligned only as far as their size is; or NULL once the fence is full. */
void *fence_alloc(struct fence *fence, size_t size);

/* Returns what `run` does. If it touches a guard page instead, it is abandoned, and the result is
 * -EFAULT with a message such as "3 bytes past the end of a buffer of 40". For one thread of the
 * process at a time. */
int fence_watch(const struct fence *fence, int (*run)(void *context), void *context,
		struct error *error);

#endif
