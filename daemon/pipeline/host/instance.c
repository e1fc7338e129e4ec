/* Creates instances and serves their calls to the host. */
#include "pipeline/host/instance.h"

#include "base/kind.h"
#include "base/util.h"

static struct instance *instance_of(const struct wm_host *host)
{
	return (struct instance *)host;
}

int algorithm_own_error(const struct wm_algorithm *algorithm, struct error *error)
{
	error_set_stage(error, algorithm->kind, algorithm->driver);
	return error_prefix(error, "%s %s", kind_name(algorithm->kind), algorithm->name);
}

WM_PRINTF(3, 4)
static void host_log(const struct wm_host *host, uint32_t level, const char *format, ...)
{
	const struct instance *instance = instance_of(host);
	struct error line;
	va_list arguments;

	if (!instance->runtime->log)
		return;
	va_start(arguments, format);
	error_vformat(&line, 0, format, arguments);
	va_end(arguments);
	algorithm_own_error(instance->algorithm, &line);
	instance->runtime->log(level, line.message);
}

WM_PRINTF(3, 4)
static int32_t host_fail(const struct wm_host *host, int32_t code, const char *format, ...)
{
	struct instance *instance = instance_of(host);
	va_list arguments;

	pthread_mutex_lock(&instance->lock);
	va_start(arguments, format);
	error_vformat(&instance->complaint, code, format, arguments);
	va_end(arguments);
	pthread_mutex_unlock(&instance->lock);
	return code;
}

static void host_parallel_for(const struct wm_host *host, wm_task_fn *task, void *context,
			      uint32_t count)
{
	pool_run(instance_of(host)->runtime->pool, task, context, count);
}

static const void *host_extension(UNUSED const struct wm_host *host, UNUSED const char *id)
{
	return NULL;
}

uint32_t runtime_show(struct runtime *runtime, uint32_t tag)
{
	struct whereabouts *whereabouts = runtime->whereabouts;
	uint32_t before;

	if (!whereabouts)
		return 0;
	before = atomic_exchange(&whereabouts->tag, tag);
	/* A plugin that calls back into the host is still in the same call. */
	if (!before || !tag)
		atomic_fetch_add(&whereabouts->calls, 1);
	return before;
}

int instance_result(struct instance *instance, int32_t result, struct error *error)
{
	const bool has_name = result == ERROR_OPTION || result == ERROR_BUDGET;

	if (result > 0)
		return instance_fail(instance, error,
				     "returned %d, but a callback must give 0 or a negative errno",
				     result);
	if (!result)
		return 0;
	if (instance->complaint.code)
		*error = instance->complaint;
	else if (result == -ENOMEM)
		error_format(error, result, "ran out of memory");
	else
		error_format(error, result, "failed with code %d and gave no reason", result);
	instance->complaint.code = 0;
	error->code = has_name ? result : ERROR_PLUGIN;
	return algorithm_own_error(instance->algorithm, error);
}

int instance_count(struct instance *entropy, const struct wm_volume *volume, struct error *error)
{
	const int32_t count = INSIDE(entropy, OPS(entropy, entropy)->count(entropy->self, volume));

	return count > 0 ? count : instance_result(entropy, count, error);
}

void instance_blame(const struct instance *instance, struct error *error, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	error_vformat(error, ERROR_PLUGIN, format, arguments);
	va_end(arguments);
	algorithm_own_error(instance->algorithm, error);
}

void instance_needs(const struct instance *instance, struct error *error, const char *format, ...)
{
	const struct wm_algorithm *algorithm = instance->algorithm;
	va_list arguments;

	va_start(arguments, format);
	error_vformat(error, ERROR_INCOMPATIBLE, format, arguments);
	va_end(arguments);
	error_format(error, error->code, "%s %s needs %s", kind_name(algorithm->kind),
		     algorithm->name, error->message);
	error_set_stage(error, algorithm->kind, algorithm->driver);
}

const void *instance_extension(struct instance *instance, const char *id)
{
	const struct wm_algorithm *algorithm = instance->algorithm;

	return algorithm->extension ? INSIDE(instance, algorithm->extension(id)) : NULL;
}

int instance_new(struct runtime *runtime, const struct wm_algorithm *algorithm,
		 const struct params *params, uint32_t tag, struct instance **instance,
		 struct error *error)
{
	AUTO_FREE struct instance *made = malloc(sizeof(*made));
	int r = 0;

	if (!made)
		return fail_memory(error);
	*made = (struct instance){
		.host = { sizeof(struct wm_host), runtime->cpu, runtime->threads, host_log,
			  host_fail, host_parallel_for, host_extension },
		.algorithm = algorithm,
		.ops = algorithm->ops,
		.params = *params,
		.runtime = runtime,
		.tag = tag,
		.lock = PTHREAD_MUTEX_INITIALIZER,
	};
	if (algorithm->create)
		r = INSIDE(made, algorithm->create(&made->host, made->params.values, &made->self));
	else
		made->self = &made->host;
	r = instance_result(made, r, error);
	if (r < 0)
		return r;
	*instance = TAKE(made, NULL);
	return 0;
}

void instance_free(struct instance *instance)
{
	uint32_t outer;

	if (!instance)
		return;
	outer = runtime_show(instance->runtime, instance->tag);
	if (instance->algorithm->destroy)
		instance->algorithm->destroy(instance->self);
	runtime_show(instance->runtime, outer);
	free(instance);
}
