/* Sets an encoder up, and has it code batches. */
#include "job/worker/encoding.h"

#include <math.h>
#include <string.h>

#include "job/worker/calibration.h"
#include "job/worker/damage.h"
#include "pipeline/encoder.h"

/* For each byte on the link: packets, their bits, and a coder's lists. */
#define LINK_COPIES 12

/* Replaces the configuration's encoder with one that has this FEC. */
static int resolve(struct worker *worker, struct configuration *configuration, const char *fec,
		   struct error *error)
{
	const struct settings *settings = &configuration->settings;
	AUTO_STAGE_LIST struct stage_list *made = NULL;
	int r = stage_list_new(ROLE_ENCODER, configuration->files, &made, error);

	for_each_kind (kind, KIND_STAGE) {
		const char *spec = kind == WM_KIND_FEC ? fec : settings->specs[kind];

		if (kind == WM_KIND_PAYLOAD && settings->has_sound && !spec[0])
			spec = PAYLOAD_DATAGRAM;
		if (r >= 0 && spec[0])
			r = stage_list_add(made, kind, spec, error);
	}
	if (r >= 0)
		r = stage_list_add(made, WM_KIND_CHANNEL, settings->design, error);
	if (r < 0)
		return r;
	stage_list_set(made, "frame_size", json_integer(settings->frame_size));
	stage_list_set(made, "joint", json_integer(settings->joint));
	r = worker_configure(worker, made, error);
	if (r >= 0)
		stage_list_replace(&configuration->coder, &made);
	return r;
}

int encoding_prepare(struct worker *worker, struct configuration *configuration,
		     struct error *error)
{
	struct settings *settings = &configuration->settings;
	int r = damage_prepare(worker, configuration, error);

	if (r >= 0)
		r = resolve(worker, configuration, settings->specs[WM_KIND_FEC], error);
	if (r < 0)
		return r;
	for_each_kind (kind, KIND_STAGE)
		stage_list_spec(configuration->coder, kind, settings->specs[kind], SPEC_MAX);
	if (settings->noisy_fec[0] && stage_list_is(configuration->coder, "noisy"))
		return resolve(worker, configuration, settings->noisy_fec, error);
	return 0;
}

int encoding_start(struct worker *worker, struct configuration *configuration, struct error *error)
{
	AUTO_JSON json_t *measured = NULL;
	int r = encoding_prepare(worker, configuration, error);

	if (r < 0 || !calibration_is_pending(configuration->coder))
		return r;
	r = calibration_measure(worker, configuration->coder, &measured, error);
	if (r >= 0)
		calibration_adopt(configuration->coder, measured);
	return r;
}

static int check_content(const struct settings *settings, const struct source *source,
			 struct error *error)
{
	const char *payload = settings->specs[WM_KIND_PAYLOAD];

	if (source->first.type == CONTENT_PAYLOAD && !settings_lack_pictures(settings))
		return fail(error, ERROR_INCOMPATIBLE,
			    "%s: it is carried untouched, as payload %s, so a profile or an option "
			    "for pictures does not apply",
			    source->name, source->first.payload.name);
	if (source->first.type == CONTENT_VIDEO && payload[0] &&
	    (!settings->has_sound || spec_has_name(payload, PAYLOAD_MPEGTS)))
		return fail(error, ERROR_INCOMPATIBLE,
			    "%s: its pictures are coded, so payload %s does not apply",
			    source->name, payload);
	return 0;
}

/* Returns 1 if the settings have to start again, and have. */
static int follow_payload(struct settings *settings, const struct job *job,
			  const struct source *source, struct error *error)
{
	const char *payload = source->first.payload.name;
	const bool is_settled = settings_lack_pictures(settings) &&
				(!settings->payload_is_assumed ||
				 spec_has_name(settings->specs[WM_KIND_PAYLOAD], payload));

	if (source->first.type != CONTENT_PAYLOAD || is_settled || !job->settings.may_lack_pictures)
		return 0;
	if (settings->is_swapped)
		job_warn("%s: it proves to need payload %s, so the swaps so far are undone; make "
			 "them again",
			 source->name, payload);
	return settings_turn_to_payload(settings, job->kind, job->kind_name, job->start, payload,
					error)
		       ?: 1;
}

int encoding_follow(struct worker *worker, struct configuration *configuration,
		    const struct job *job, const struct feed *feed, struct error *error)
{
	struct settings *settings = &configuration->settings;
	int r = follow_payload(settings, job, feed->inputs[0].source, error);
	bool changes = r > 0;

	/* From now on, a swap may name another. */
	settings->payload_is_assumed = false;
	for (uint32_t i = 0; r >= 0 && i < feed->count; i++) {
		r = check_content(settings, feed->inputs[i].source, error);
		if (content_has_sound(&feed->inputs[i].source->first))
			changes |= !TAKE(settings->has_sound, true);
	}
	if (r < 0 || !changes)
		return r;
	if (encoding_start(worker, configuration, error) < 0)
		return error->code;
	encoding_announce(configuration);
	return 1;
}

/* However large the budget, coded units are not much larger than plain ones. */
static uint64_t link_memory(const struct encode_task *task)
{
	return LINK_COPIES *
	       MIN(task->budget, encode_task_size(task) + content_payload_size(&task->content));
}

int encoding_check(struct worker *worker, const struct configuration *configuration,
		   const struct feed *feed, struct error *error)
{
	const struct settings *settings = &configuration->settings;
	double weight_rate = 0;
	int r = 0;

	for (uint32_t i = 0; i < feed->count; i++)
		weight_rate += source_weight_rate(feed->inputs[i].source);
	for (uint32_t i = 0; r >= 0 && i < feed->count; i++) {
		struct encode_task task = { .content = feed->inputs[i].source->content,
					    .prefix.pictures = settings->gof };
		const struct worker_request request = { .type = "check",
							.lists = { configuration->coder },
							.tasks = &task,
							.task_size = sizeof(task),
							.count = 1 };

		ledger_plan_typical(settings, weight_rate, &task);
		r = check_content(settings, feed->inputs[i].source, error)
			    ?: content_check(&task.content, settings->gof, error);
		if (r >= 0)
			r = worker_expect(worker, encode_task_size(&task), link_memory(&task),
					  error);
		if (r >= 0)
			r = worker_run(worker, &request, error);
	}
	return r;
}

/* Keeps only the results from what the worker handed back, and only if they add up. */
static int take_results(const struct encode_task *planned, uint32_t count, uint64_t total,
			struct coded *coded, struct error *error)
{
	coded->size = coded->source_bytes = 0;
	for (uint32_t i = 0; i < count; i++) {
		const struct encode_result result = coded->tasks[i].result;

		if (result.bytes > total + (uint64_t)(i + 1) * ENCODER_SKIPPED_SIZE - coded->size)
			return fail(error, ERROR_PLUGIN, "the worker overspent its budget");
		coded->tasks[i] = planned[i];
		coded->tasks[i].result = result;
		coded->size += result.bytes;
		coded->source_bytes += result.source_bytes;
	}
	return 0;
}

static int expect(struct worker *worker, const struct batch *batch, const struct encode_task *tasks,
		  struct error *error)
{
	uint64_t largest = 0, other = batch->size + batch->chunk_size;

	for (uint32_t i = 0; i < batch->count; i++) {
		largest = MAX(largest, encode_task_size(&tasks[i]));
		other += link_memory(&tasks[i]);
	}
	return worker_expect(worker, largest, other, error);
}

int encoding_run(struct worker *worker, struct stage_list *encoder, const struct settings *settings,
		 const struct batch *batch, struct ledger *ledger, struct coded *coded,
		 struct error *error)
{
	struct worker_request request = { .type = "encode",
					  .lists = { encoder },
					  .task_size = sizeof(*coded->tasks),
					  .count = batch->count,
					  .buffers = { &batch->units, &coded->frames } };
	struct ledger after = *ledger;
	struct encode_task *planned;
	uint64_t total;
	int r;

	request.tasks = coded->tasks =
		buffer_reserve(&coded->memory, batch->count, 2 * sizeof(*coded->tasks));
	if (!coded->tasks)
		return fail_memory(error);
	planned = coded->tasks + batch->count;
	for (uint32_t i = 0; i < batch->count; i++)
		planned[i] = batch->groups[i].task;
	if (packer_run(&coded->packer, worker, encoder, batch, &after.turns, planned, error) < 0)
		return error->code;
	request.buffers[2] = coded->packer.ranks.data ? &coded->packer.ranks : NULL;
	total = ledger_plan(&after, settings, batch, planned);
	memcpy(coded->tasks, planned, batch->count * sizeof(*planned));
	r = expect(worker, batch, coded->tasks, error);
	if (r >= 0)
		r = shared_reserve(&coded->frames,
				   total + (uint64_t)batch->count * ENCODER_SKIPPED_SIZE, error);
	if (r >= 0)
		r = worker_run(worker, &request, error);
	if (r >= 0)
		r = take_results(planned, batch->count, total, coded, error);
	if (r < 0)
		return r;
	ledger_settle(&after, batch, coded->tasks, total);
	encode_tasks_share_time(coded->tasks, batch->count);
	*ledger = after;
	return 0;
}

json_t *encoding_describe(const struct configuration *configuration, bool with_channel)
{
	const struct settings *settings = &configuration->settings;
	json_t *pipeline = json_object();

	stage_list_describe(configuration->coder, "design", pipeline);
	if (with_channel)
		stage_list_describe(configuration->channel, "channel", pipeline);
	json_object_set_new(pipeline, "gof", json_sprintf("%u", settings->gof));
	if (settings->bitrate > 0)
		json_object_set_new(pipeline, "bitrate", json_sprintf("%.15g", settings->bitrate));
	else if (settings_go_by_overhead(settings))
		json_object_set_new(pipeline, "overhead",
				    json_sprintf("%.15g", settings->overhead));
	else
		json_object_set_new(pipeline, "bpp",
				    isfinite(settings->bpp) ? json_sprintf("%.15g", settings->bpp)
							    : json_string("unlimited"));
	if (settings->latency > 0)
		json_object_set_new(pipeline, "latency", json_sprintf("%.15g", settings->latency));
	if (settings->joint)
		json_object_set_new(pipeline, "joint", json_string(joint_names[settings->joint]));
	return pipeline;
}

void encoding_announce(const struct configuration *configuration)
{
	configuration_announce_modules(configuration);
	job_set_property("Pipeline", encoding_describe(configuration, true));
}
