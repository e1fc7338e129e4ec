/* Creates an algorithm and hands it to the checks of its kind. */
#include "selftest/round.h"

#include "base/kind.h"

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

/* As a header would leave them. */
static int forget_encoder_params(const struct wm_algorithm *algorithm, struct params *params,
				 struct error *error)
{
	struct params defaults;
	const int r = params_parse(algorithm, "", NULL, &defaults, error);

	for (uint32_t i = 0; r >= 0 && i < algorithm->param_count; i++)
		if (param_at(algorithm, i)->scope == WM_SCOPE_ENCODER)
			params->values[i] = defaults.values[i];
	return r;
}

static int create(const struct round *round, struct runtime *runtime, struct trial *trial)
{
	const char *list = round->params ?: "";
	struct params params;
	int r = params_parse(round->algorithm, list, round->files, &params, trial->error);

	if (r >= 0)
		r = instance_new(runtime, round->algorithm, &params, round->tag, &trial->instance,
				 trial->error);
	trial->receiver = trial->instance;
	if (r < 0 || !round->receiver)
		return r;
	r = params_parse(round->receiver, list, round->files, &params, trial->error);
	if (r >= 0)
		r = forget_encoder_params(round->receiver, &params, trial->error);
	if (r >= 0 && instance_new(runtime, round->receiver, &params, round->receiver_tag,
				   &trial->receiver, trial->error) < 0)
		return must(trial, "a receiver must accept whatever a sender does");
	return r;
}

static int run_checks(void *context)
{
	struct trial *trial = context;

	return checks[trial->instance->algorithm->kind](trial);
}

static int run_watched(struct trial *trial)
{
	const int r = fence_watch(trial->fence, run_checks, trial, trial->error);

	if (r != -EFAULT)
		return r;
	/* They were left in the middle of a call, so not even destroy() is safe. */
	trial->abandoned = true;
	return broke(trial, "%s() must stay inside the host's buffers, but touched memory %s",
		     trial->callback, trial->error->message);
}

static int run_on(const struct round *round, struct trial *trial, const struct trial_shape *shape)
{
	int r;

	trial->shape = shape;
	trial->seed = round->seed + 1;
	trial->digest = 0;
	r = trial->fence && !round->let_crash ? run_watched(trial) : run_checks(trial);
	return r < 0 ? r : trial_check_overruns(trial);
}

static int run_with(const struct round *round, struct runtime *runtime, uint64_t *digest,
		    struct error *error)
{
	CLEANUP(trial_end) struct trial trial = { 0 };
	int r = trial_begin(&trial, round->fence, error);

	trial.at_defaults = !round->params;
	if (r >= 0)
		r = create(round, runtime, &trial);
	if (r >= 0 && round->warm_up)
		r = run_on(round, &trial, round->warm_up);
	if (r >= 0)
		r = run_on(round, &trial, round->shape);
	*digest = trial.digest;
	return r;
}

int round_run(const struct round *round, uint64_t *digest, struct error *error)
{
	struct runtime runtime = { .cpu = round->cpu,
				   .threads = MAX(round->threads, 1),
				   .whereabouts = round->whereabouts };
	int r;

	runtime.pool = pool_new(runtime.threads);
	if (!runtime.pool)
		return fail_memory(error);
	r = run_with(round, &runtime, digest, error);
	pool_free(runtime.pool);
	return r;
}
