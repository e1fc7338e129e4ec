/* A created algorithm, and the host services behind it. */
#ifndef PIPELINE_HOST_INSTANCE_H
#define PIPELINE_HOST_INSTANCE_H

#include <pthread.h>
#include <wavemend/entropy.h>

#include "base/protocol.h"
#include "pipeline/host/params.h"
#include "pipeline/host/pool.h"

/* What the instances of one process share. */
struct runtime {
	uint32_t cpu;
	uint32_t threads;
	struct pool *pool;
	struct whereabouts *whereabouts;		  /* may be NULL */
	void (*log)(uint32_t level, const char *message); /* may be NULL; any thread */
};

struct instance {
	struct wm_host host; /* first, so that a callback finds the rest */
	const struct wm_algorithm *algorithm;
	const void *ops;
	void *self;
	struct params params;
	struct runtime *runtime;
	uint32_t tag;
	pthread_mutex_t lock; /* of `complaint` */
	struct error complaint;
};

/* `tag` is what `whereabouts` shows while the plugin runs. */
int instance_new(struct runtime *runtime, const struct wm_algorithm *algorithm,
		 const struct params *params, uint32_t tag, struct instance **instance,
		 struct error *error);
void instance_free(struct instance *instance);

/* Shows `tag` as running, and returns the one to put back afterwards. */
uint32_t runtime_show(struct runtime *runtime, uint32_t tag);

/* Puts the algorithm's kind and name before the message, and makes it the error's stage. */
int algorithm_own_error(const struct wm_algorithm *algorithm, struct error *error);

/* Passes on a callback's result, with the plugin's message if it is an error. */
int instance_result(struct instance *instance, int32_t result, struct error *error);

/* Runs an entropy coder's count(), the one callback whose result may be positive. */
int instance_count(struct instance *entropy, const struct wm_volume *volume, struct error *error);

/* Says that the plugin broke its contract. */
void instance_blame(const struct instance *instance, struct error *error, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
#define instance_fail(instance, error, ...) \
	(instance_blame(instance, error, __VA_ARGS__), ERROR_PLUGIN)

/* Says that the plugin needs what the words name, and that nothing gives it. */
void instance_needs(const struct instance *instance, struct error *error, const char *format, ...)
	__attribute__((format(printf, 3, 4)));
#define instance_unmet(instance, error, ...) \
	(instance_needs(instance, error, __VA_ARGS__), ERROR_INCOMPATIBLE)

/* An extension of the instance's algorithm, or NULL. */
const void *instance_extension(struct instance *instance, const char *id);

/* The table of an instance of a kind: OPS(fec, instance)->failure */
#define OPS(kind, instance) ((const struct wm_##kind##_ops *)(instance)->ops)

/* Evaluates an expression that runs the plugin's code. */
#define INSIDE(instance, expression)                                                           \
	({                                                                                     \
		const uint32_t outer_tag = runtime_show((instance)->runtime, (instance)->tag); \
		const __typeof__(expression) inner_result = (expression);                      \
		runtime_show((instance)->runtime, outer_tag);                                  \
		inner_result;                                                                  \
	})

/* Runs a callback that can fail: CALL(error, fec, instance, encode, packets, count) */
#define CALL(error, kind, instance, callback, ...)                                              \
	instance_result(                                                                        \
		instance,                                                                       \
		INSIDE(instance, OPS(kind, instance)->callback((instance)->self, __VA_ARGS__)), \
		error)

#endif
