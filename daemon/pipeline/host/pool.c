/* A fork-join thread pool. */
#include "pipeline/host/pool.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "base/util.h"

#define STACK_SIZE (2 << 20)

struct pool {
	pthread_mutex_t lock;
	pthread_cond_t wake;
	pthread_cond_t idle;
	wm_task_fn *task; /* NULL between runs */
	void *context;
	uint32_t count;
	atomic_uint_fast64_t next;
	uint32_t busy; /* helpers inside the current run */
	uint32_t named;
	bool closing;
	uint32_t helper_count;
	pthread_t helpers[];
};

static void take_tasks(struct pool *pool, wm_task_fn *task, uint32_t thread)
{
	uint64_t index;

	while ((index = atomic_fetch_add(&pool->next, 1)) < pool->count)
		task(pool->context, index, thread);
}

static void *help(void *argument)
{
	struct pool *pool = argument;
	uint32_t thread;

	pthread_mutex_lock(&pool->lock);
	thread = ++pool->named;
	while (!pool->closing) {
		wm_task_fn *task = pool->task;

		if (!task || pool->next >= pool->count) {
			pthread_cond_wait(&pool->wake, &pool->lock);
			continue;
		}
		pool->busy++;
		pthread_mutex_unlock(&pool->lock);
		take_tasks(pool, task, thread);
		pthread_mutex_lock(&pool->lock);
		if (!--pool->busy)
			pthread_cond_signal(&pool->idle);
	}
	pthread_mutex_unlock(&pool->lock);
	return NULL;
}

struct pool *pool_new(uint32_t threads)
{
	struct pool *pool = calloc(1, sizeof(*pool) + threads * sizeof(pthread_t));
	pthread_attr_t attributes;

	if (!pool)
		return NULL;
	pthread_mutex_init(&pool->lock, NULL);
	pthread_cond_init(&pool->wake, NULL);
	pthread_cond_init(&pool->idle, NULL);
	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, STACK_SIZE);
	while (pool->helper_count + 1 < threads &&
	       !pthread_create(&pool->helpers[pool->helper_count], &attributes, help, pool))
		pool->helper_count++;
	pthread_attr_destroy(&attributes);
	if (pool->helper_count + 1 < threads) {
		pool_free(pool);
		return NULL;
	}
	return pool;
}

void pool_free(struct pool *pool)
{
	if (!pool)
		return;
	pthread_mutex_lock(&pool->lock);
	pool->closing = true;
	pthread_cond_broadcast(&pool->wake);
	pthread_mutex_unlock(&pool->lock);
	for (uint32_t i = 0; i < pool->helper_count; i++)
		pthread_join(pool->helpers[i], NULL);
	free(pool);
}

void pool_run(struct pool *pool, wm_task_fn *task, void *context, uint32_t count)
{
	if (count < 2 || !pool->helper_count) {
		for (uint32_t i = 0; i < count; i++)
			task(context, i, 0);
		return;
	}
	pthread_mutex_lock(&pool->lock);
	pool->task = task;
	pool->context = context;
	pool->count = count;
	pool->next = 0;
	pthread_cond_broadcast(&pool->wake);
	pthread_mutex_unlock(&pool->lock);

	take_tasks(pool, task, 0);

	pthread_mutex_lock(&pool->lock);
	while (pool->busy)
		pthread_cond_wait(&pool->idle, &pool->lock);
	pool->task = NULL;
	pthread_mutex_unlock(&pool->lock);
}
