/* A job's side of running a channel. */
#include "job/worker/damage.h"

int damage_prepare(struct worker *worker, const struct settings *settings, json_t *data,
		   struct setup **setup, struct error *error)
{
	AUTO_SETUP struct setup *made = NULL;
	int r;

	*setup = NULL;
	if (!settings->specs[WM_KIND_CHANNEL][0])
		return 0;
	r = setup_new(ROLE_CHANNEL, data, &made, error);
	if (r >= 0)
		r = setup_add_chain(made, settings->specs[WM_KIND_CHANNEL], error);
	if (r >= 0)
		r = worker_configure(worker, made, error);
	if (r >= 0)
		*setup = TAKE(made, NULL);
	return r;
}

int damage_run(struct worker *worker, struct setup *setup, struct channel_task *task,
	       const struct shared *in, uint64_t offset, uint64_t size, double code_rate,
	       struct shared *out, struct error *error)
{
	const uint64_t most = size * (setup_is(setup, "soft") ? 8 : 1);
	const struct errand errand = { .type = "damage",
				       .setups = { setup },
				       .tasks = task,
				       .task_size = sizeof(*task),
				       .count = 1,
				       .buffers = { in, out } };
	int r = registry_reserve(size + most, error);

	task->offset = offset;
	task->size = size;
	for (int i = 0; i < CHAIN_MAX; i++)
		task->states[i].code_rate = code_rate;
	if (r >= 0)
		r = shared_reserve(out, most, error);
	if (r >= 0)
		r = worker_run(worker, &errand, error);
	if (r >= 0 && task->result.size > most)
		return fail(error, ERROR_PLUGIN, "the channel made more link frames than it got");
	return r;
}
