/* Creates an algorithm and hands it to the checks of its kind. */
#include "selftest/selftest.h"

#include "base/kind.h"
#include "pipeline/cpu.h"
#include "selftest/trial.h"

static int (*const checks[KIND_COUNT])(struct trial *trial) = {
	[WM_KIND_TRANSFORM] = check_transform,
	[WM_KIND_PARTITIONER] = check_partitioner,
	[WM_KIND_ENTROPY] = check_entropy,
	[WM_KIND_ALLOCATOR] = check_allocator,
	[WM_KIND_ERASURE] = check_erasure,
	[WM_KIND_FEC] = check_fec,
	[WM_KIND_CHANNEL] = check_channel,
	[WM_KIND_CONCEAL] = check_conceal,
	[WM_KIND_MRF] = check_mrf,
};

static bool takes_a_file(const struct wm_algorithm *algorithm)
{
	for (uint32_t i = 0; i < algorithm->param_count; i++)
		if (param_at(algorithm, i)->type == WM_PARAM_FILE)
			return true;
	return false;
}

static int try_defaults(struct runtime *runtime, const struct wm_algorithm *algorithm,
			struct error *error)
{
	CLEANUP(trial_end) struct trial trial = { 0 };
	struct params params;
	int r = trial_begin(&trial, error);

	if (r >= 0)
		r = params_parse(algorithm, "", NULL, &params, error);
	if (r >= 0)
		r = instance_new(runtime, algorithm, &params, 1, &trial.instance, error);
	/* We have no file to give it, so its declaration is all that can be checked. */
	if (r == ERROR_OPTION && takes_a_file(algorithm))
		return 0;
	if (r >= 0 && checks[algorithm->kind])
		r = checks[algorithm->kind](&trial);
	return r < 0 ? r : trial_check_overruns(&trial);
}

int selftest_run(const struct wm_algorithm *algorithm, struct error *error)
{
	struct runtime runtime = { .threads = 1 };
	int r = cpu_detect(getenv("WAVEMEND_CPU"), &runtime.cpu, error);

	if (r < 0)
		return r;
	runtime.pool = pool_new(runtime.threads);
	if (!runtime.pool)
		return fail_memory(error);
	r = try_defaults(&runtime, algorithm, error);
	pool_free(runtime.pool);
	return r < 0 ? fail(error, ERROR_PLUGIN, "the self-test failed: %s", error->message) : 0;
}

bool selftest_is_slow(const struct wm_algorithm *algorithm)
{
	return algorithm->extension && algorithm->extension(WM_EXTENSION_SLOW_START);
}
