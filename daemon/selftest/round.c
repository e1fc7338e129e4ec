/* Creates an algorithm and hands it to the checks of its kind. */
#include "selftest/round.h"

#include "base/kind.h"

static int (*const checks[KIND_COUNT])(struct checkup *checkup) = {
	[WM_KIND_TRANSFORM] = check_transform,
	[WM_KIND_PARTITIONER] = check_partitioner,
	[WM_KIND_ENTROPY] = check_entropy,
	[WM_KIND_ALLOCATOR] = check_allocator,
	[WM_KIND_ERASURE] = check_erasure,
	[WM_KIND_FEC] = check_fec,
	[WM_KIND_CHANNEL] = check_channel,
	[WM_KIND_CONCEAL] = check_conceal,
	[WM_KIND_MRF] = check_mrf,
	[WM_KIND_PAYLOAD] = check_payload,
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

static int create(const struct round *round, struct runtime *runtime, struct checkup *checkup)
{
	const char *list = round->params ?: "";
	struct params params;
	int r = params_parse(round->algorithm, list, round->files, &params, checkup->error);

	if (r >= 0)
		r = instance_new(runtime, round->algorithm, &params, round->tag, &checkup->instance,
				 checkup->error);
	checkup->receiver = checkup->instance;
	if (r < 0 || !round->receiver)
		return r;
	r = params_parse(round->receiver, list, round->files, &params, checkup->error);
	if (r >= 0)
		r = forget_encoder_params(round->receiver, &params, checkup->error);
	if (r >= 0 && instance_new(runtime, round->receiver, &params, round->receiver_tag,
				   &checkup->receiver, checkup->error) < 0)
		return must(checkup, "a receiver must accept whatever a sender does");
	return r;
}

static int run_checks(void *context)
{
	struct checkup *checkup = context;

	return checks[checkup->instance->algorithm->kind](checkup);
}

static int run_watched(struct checkup *checkup)
{
	const int r = fence_watch(checkup->fence, run_checks, checkup, checkup->error);

	if (r != -EFAULT)
		return r;
	/* They were left in the middle of a call, so not even destroy() is safe. */
	checkup->abandoned = true;
	return broke(checkup, "%s() must stay inside the host's buffers, but touched memory %s",
		     checkup->callback, checkup->error->message);
}

static int run_on(const struct round *round, struct checkup *checkup,
		  const struct checkup_shape *shape)
{
	int r;

	checkup->shape = shape;
	checkup->seed = round->seed + 1;
	checkup->digest = 0;
	r = checkup->fence && !round->let_crash ? run_watched(checkup) : run_checks(checkup);
	return r < 0 ? r : checkup_check_overruns(checkup);
}

static int run_with(const struct round *round, struct runtime *runtime, uint64_t *digest,
		    struct error *error)
{
	CLEANUP(checkup_end) struct checkup checkup = { 0 };
	int r = checkup_begin(&checkup, round->fence, error);

	checkup.at_defaults = !round->params;
	if (r >= 0)
		r = create(round, runtime, &checkup);
	if (r >= 0 && round->warm_up)
		r = run_on(round, &checkup, round->warm_up);
	if (r >= 0)
		r = run_on(round, &checkup, round->shape);
	*digest = checkup.digest;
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
