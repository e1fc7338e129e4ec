/* Sets an encoder up, and gives each group its budget. */
#include "job/worker/encoding.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "job/worker/calibration.h"
#include "job/worker/damage.h"
#include "pipeline/encoder.h"

/* What a group leaves unspent goes to the next, up to what rounding to whole packets explains.
 * More would come out as a burst after an easy scene. */
#define MAX_SPARE 64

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

static double weight_of(const struct encode_task *task)
{
	return task->content.unit_weight * task->prefix.pictures;
}

static double allowance(const struct settings *settings, const struct encode_task *task,
			double airtime)
{
	return (settings->bitrate > 0 ? settings->bitrate * airtime
				      : settings->bpp * weight_of(task)) /
	       8;
}

static uint64_t capped(const struct encode_task *task, double bytes)
{
	const uint64_t most = content_max_link_bytes(&task->content, task->prefix.pictures);

	return (uint64_t)MIN(bytes, (double)most);
}

/* However large the budget, coded units are not much larger than plain ones. */
static uint64_t link_memory(const struct encode_task *task)
{
	return LINK_COPIES * MIN(task->budget, encode_task_size(task));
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

		task.budget =
			capped(&task, allowance(settings, &task, weight_of(&task) / weight_rate));
		r = content_check(&task.content, settings->gof, error);
		if (r >= 0)
			r = worker_expect(worker, encode_task_size(&task), link_memory(&task),
					  error);
		if (r >= 0)
			r = worker_run(worker, &request, error);
	}
	return r;
}

static uint32_t set_of(uint32_t joint, const struct batch_group *group, uint32_t index)
{
	if (joint == (JOINT_SOURCES | JOINT_TIME))
		return 0;
	if (joint == JOINT_SOURCES)
		return group->round;
	return joint == JOINT_TIME ? group->task.prefix.source : index;
}

/* Returns the budgets' sum. */
static uint64_t plan_tasks(const struct settings *settings, const struct batch *batch,
			   struct ledger *ledger, struct encode_task *tasks)
{
	uint64_t total = 0;

	for (uint32_t i = 0; i < batch->count; i++) {
		const struct batch_group *group = &batch->groups[i];
		const double own = allowance(settings, &group->task, group->airtime);

		tasks[i] = group->task;
		tasks[i].set = set_of(settings->joint, group, i);
		tasks[i].budget = capped(&tasks[i], own + ledger->spare);
		ledger->budget += own;
		ledger->spare = MIN(own + ledger->spare - (double)tasks[i].budget, MAX_SPARE);
		total += tasks[i].budget;
	}
	return total;
}

uint64_t encoding_budget(const struct settings *settings, const struct batch *batch)
{
	uint64_t total = 0;

	for (const struct batch_group *g = batch->groups; g < batch->groups + batch->count; g++)
		total += capped(&g->task, allowance(settings, &g->task, g->airtime));
	return total;
}

/* Keeps only the results from what the worker handed back, and only if they add up. */
static int settle(const struct batch *batch, uint64_t total, struct ledger *ledger,
		  struct coded *coded, struct error *error)
{
	coded->size = coded->source_bytes = 0;
	for (uint32_t i = 0; i < batch->count; i++) {
		struct encode_task *task = &coded->tasks[i];
		const struct encode_result result = task->result;
		const uint32_t source = batch->groups[i].task.prefix.source;

		if (result.bytes > total + (uint64_t)(i + 1) * ENCODER_SKIPPED_SIZE - coded->size)
			return fail(error, ERROR_PLUGIN, "the worker overspent its budget");
		*task = batch->groups[i].task;
		task->result = result;
		if (!result.source_bytes && result.bytes == ENCODER_SKIPPED_SIZE)
			job_warn("the budget of the last %u frames is too small for a header, so "
				 "the picture before stands in for them",
				 task->prefix.pictures);
		if (result.starved && !TAKE(ledger->has_starved, true))
			job_warn("headers and checks take a group's whole budget, so it is plain "
				 "grey; raise --bpp, --bitrate or --gof");
		coded->size += result.bytes;
		coded->source_bytes += result.source_bytes;
		ledger->weight += weight_of(task);
		ledger->link_frames += result.link_frames;
		ledger->source_frames[source] += task->prefix.pictures;
		ledger->source_bytes[source] += result.bytes;
		ledger->source_weights[source] += weight_of(task);
	}
	ledger->spare += MIN((double)total - (double)coded->size, (double)MAX_SPARE * batch->count);
	ledger->spare = MAX(ledger->spare, 0);
	ledger->bytes += coded->size;
	ledger->groups += batch->count;
	ledger->seconds += batch->seconds;
	return 0;
}

static int expect(struct worker *worker, const struct batch *batch, const struct encode_task *tasks,
		  struct error *error)
{
	uint64_t largest = 0, other = batch->size;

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
	uint64_t total;
	int r;

	request.tasks = coded->tasks =
		buffer_reserve(&coded->memory, batch->count, sizeof(*coded->tasks));
	if (!coded->tasks)
		return fail_memory(error);
	total = plan_tasks(settings, batch, &after, coded->tasks);
	r = expect(worker, batch, coded->tasks, error);
	if (r >= 0)
		r = shared_reserve(&coded->frames,
				   total + (uint64_t)batch->count * ENCODER_SKIPPED_SIZE, error);
	if (r >= 0)
		r = worker_run(worker, &request, error);
	if (r >= 0)
		r = settle(batch, total, &after, coded, error);
	if (r < 0)
		return r;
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

json_t *encoding_report(const struct feed *feed, const struct ledger *ledger, json_t *pipeline)
{
	json_t *report = json_object(), *sources = json_array();
	uint64_t frames = 0;

	for (uint32_t i = 0; i < feed->count; i++) {
		const struct source *input = feed->inputs[i].source;
		const struct wm_format *format = &input->first.format;
		json_t *source = json_pack("{ss si si}", "name", input->name, "width",
					   (int)format->width, "height", (int)format->height);
		const double weight = ledger->source_weights[i];

		frames += ledger->source_frames[i];
		report_count(source, "frames", ledger->source_frames[i]);
		report_count(source, "bytes", ledger->source_bytes[i]);
		report_real(source, "bpp", 8 * (double)ledger->source_bytes[i] / weight);
		json_array_append_new(sources, source);
	}
	report_count(report, "frames", frames);
	report_count(report, "groups", ledger->groups);
	report_count(report, "bytes", ledger->bytes);
	if (isfinite(ledger->budget))
		report_count(report, "budget", (uint64_t)(ledger->budget + 1e-6));
	report_real(report, "bpp", 8 * (double)ledger->bytes / ledger->weight);
	report_real(report, "bitrate", 8 * (double)ledger->bytes / ledger->seconds);
	report_count(report, "link_frames", ledger->link_frames);
	json_object_set_new(report, "pipeline", pipeline);
	json_object_set_new(report, "sources", sources);
	return report;
}
