/* A job's side of running a channel. */
#include "job/worker/damage.h"

int damage_prepare(struct worker *worker, struct configuration *configuration, struct error *error)
{
	const char *chain = configuration->settings.specs[WM_KIND_CHANNEL];
	AUTO_STAGE_LIST struct stage_list *made = NULL;
	int r;

	if (!chain[0])
		return 0;
	r = stage_list_new(ROLE_CHANNEL, configuration->files, &made, error);
	if (r >= 0)
		r = stage_list_add(made, WM_KIND_CHANNEL, chain, error);
	if (r >= 0)
		r = worker_configure(worker, made, error);
	if (r >= 0)
		stage_list_replace(&configuration->channel, &made);
	return r;
}

static int run_task(struct worker *worker, struct stage_list *channel, struct channel_task *task,
		    const struct shared *in, const struct shared *rates, struct shared *out,
		    struct error *error)
{
	const uint64_t most = task->size * (stage_list_is(channel, "soft") ? 8 : 1);
	const struct worker_request request = { .type = "damage",
						.lists = { channel },
						.tasks = task,
						.task_size = sizeof(*task),
						.count = 1,
						.buffers = { in, out, rates } };
	int r = claim_set_lent(&worker->damage_claim, most, error);

	task->is_mixed = rates != NULL;
	if (r >= 0)
		r = shared_reserve(out, most, error);
	if (r >= 0)
		r = worker_run(worker, &request, error);
	if (r >= 0 && task->result.size > most)
		return fail(error, ERROR_PLUGIN, "the channel made more link frames than it got");
	return r;
}

int damage_run(struct worker *worker, struct stage_list *channel, struct channel_task *task,
	       const struct shared *in, uint64_t offset, uint64_t size, double code_rate,
	       struct shared *out, struct error *error)
{
	task->offset = offset;
	task->size = size;
	for (int i = 0; i < CHAIN_MAX; i++)
		task->states[i].code_rate = code_rate;
	return run_task(worker, channel, task, in, NULL, out, error);
}

int damage_mixed(struct worker *worker, struct stage_list *channel, struct channel_task *task,
		 const struct frame_queue *queue, struct queue_place from, struct queue_place to,
		 struct shared *out, struct error *error)
{
	task->offset = from.offset;
	task->size = to.offset - from.offset;
	task->first_rate = from.count;
	task->result = (struct channel_result){ 0 };
	return task->size
		       ? run_task(worker, channel, task, &queue->frames, &queue->rates, out, error)
		       : 0;
}
