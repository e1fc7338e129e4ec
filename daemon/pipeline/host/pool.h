/* The threads behind wm_host.parallel_for. */
#ifndef PIPELINE_HOST_POOL_H
#define PIPELINE_HOST_POOL_H

#include <wavemend/host.h>

struct pool;

/* The caller counts as one of the threads. NULL if they cannot be started. */
struct pool *pool_new(uint32_t threads);
void pool_free(struct pool *pool);

void pool_run(struct pool *pool, wm_task_fn *task, void *context, uint32_t count);

#endif
