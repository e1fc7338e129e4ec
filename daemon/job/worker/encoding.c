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

int encoding_follow(struct worker *worker, struct configuration *configuration,
		    const struct job *job, const struct feed *feed, struct error *error)
{
	const struct content *first = &feed->inputs[0].source->first;
	struct settings *settings = &configuration->settings;
	const bool is_settled =
		settings_lack_pictures(settings) &&
		(!settings->payload_is_assumed ||
		 spec_has_name(settings->specs[WM_KIND_PAYLOAD], first->payload.name));
	bool changes =
		first->type == CONTENT_PAYLOAD && !is_settled && job->settings.may_lack_pictures;
	int r = changes ? settings_turn_to_payload(settings, job->kind, job->kind_name, job->start,
						   first->payload.name, error)
			: 0;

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

/* A payload's budget then goes by its size. */
static bool goes_by_overhead(const struct settings *settings)
{
	return settings_lack_pictures(settings) && settings->bitrate <= 0;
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

		task.budget =
			capped(&task, allowance(settings, &task, weight_of(&task) / weight_rate));
		task.limit = goes_by_overhead(settings) ? capped(&task, INFINITY) : 0;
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

static uint32_t set_of(uint32_t joint, const struct batch_group *group, uint32_t index)
{
	if (joint == (JOINT_SOURCES | JOINT_TIME))
		return 0;
	if (joint == JOINT_SOURCES)
		return group->round;
	return joint == JOINT_TIME ? group->task.prefix.source : index;
}

/* Returns the most that they may come to. */
static uint64_t plan_tasks(const struct settings *settings, const struct batch *batch,
			   struct ledger *ledger, struct encode_task *tasks)
{
	uint64_t total = 0;

	for (uint32_t i = 0; i < batch->count; i++) {
		const struct batch_group *group = &batch->groups[i];
		const double own = allowance(settings, &group->task, group->airtime);

		tasks[i].set = set_of(settings->joint, group, i);
		if (goes_by_overhead(settings)) {
			ledger->budget += payload_ledger_plan(&ledger->payload, settings->overhead,
							      &tasks[i]);
			total += encode_task_most(&tasks[i]);
			continue;
		}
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

	if (settings_lack_pictures(settings))
		return batch->chunk_size;
	for (const struct batch_group *g = batch->groups; g < batch->groups + batch->count; g++)
		total += capped(&g->task, allowance(settings, &g->task, g->airtime));
	return total;
}

static void warn_of_pictures(struct ledger *ledger, const struct encode_task *task)
{
	if (!task->result.source_bytes && task->result.bytes == ENCODER_SKIPPED_SIZE)
		job_warn("the budget of the last %u frames is too small for a header, so "
			 "the picture before stands in for them",
			 task->prefix.pictures);
	if (task->result.starved && !TAKE(ledger->has_starved, true))
		job_warn("headers and checks take a group's whole budget, so it is plain "
			 "grey; raise --bpp, --bitrate or --gof");
}

/* Keeps only the results from what the worker handed back, and only if they add up. */
static int settle(const struct batch *batch, const struct encode_task *planned, uint64_t total,
		  struct ledger *ledger, struct coded *coded, struct error *error)
{
	coded->size = coded->source_bytes = 0;
	for (uint32_t i = 0; i < batch->count; i++) {
		struct encode_task *task = &coded->tasks[i];
		const struct encode_result result = task->result;
		const uint32_t source = batch->groups[i].task.prefix.source;

		if (result.bytes > total + (uint64_t)(i + 1) * ENCODER_SKIPPED_SIZE - coded->size)
			return fail(error, ERROR_PLUGIN, "the worker overspent its budget");
		*task = planned[i];
		task->result = result;
		if (content_has_payload(&task->content))
			payload_ledger_settle(&ledger->payload, task, ledger->seconds);
		if (task->content.type == CONTENT_VIDEO)
			warn_of_pictures(ledger, task);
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
	if (packer_run(&coded->packer, worker, encoder, batch, &after.payload, planned, error) < 0)
		return error->code;
	request.buffers[2] = coded->packer.ranks.data ? &coded->packer.ranks : NULL;
	total = plan_tasks(settings, batch, &after, planned);
	memcpy(coded->tasks, planned, batch->count * sizeof(*planned));
	r = expect(worker, batch, coded->tasks, error);
	if (r >= 0)
		r = shared_reserve(&coded->frames,
				   total + (uint64_t)batch->count * ENCODER_SKIPPED_SIZE, error);
	if (r >= 0)
		r = worker_run(worker, &request, error);
	if (r >= 0)
		r = settle(batch, planned, total, &after, coded, error);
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
	else if (goes_by_overhead(settings))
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

static void report_payload(const struct ledger *ledger, bool has_pictures, json_t *report)
{
	const struct rank_tally *tally = &ledger->payload.tally;
	const double weight = rank_tally_weight(tally);

	rank_tally_report(tally, "shed", report);
	if (tally->payload[0])
		report_count(report, "payload_bytes", llround(weight));
	if (has_pictures)
		return;
	report_real(report, "overhead", (double)ledger->bytes / weight - 1);
	report_real(report, "seconds", ledger->seconds);
}

json_t *encoding_report(const struct feed *feed, const struct ledger *ledger, json_t *pipeline)
{
	const bool has_pictures = !feed_unit_lengths(feed).of_payload;
	json_t *report = json_object(), *sources = json_array();
	uint64_t frames = 0;

	for (uint32_t i = 0; i < feed->count; i++) {
		const struct source *input = feed->inputs[i].source;
		const struct wm_format *format = &input->first.format;
		json_t *source = json_pack("{ss}", "name", input->name);
		const double weight = ledger->source_weights[i];

		frames += ledger->source_frames[i];
		if (has_pictures) {
			report_count(source, "width", format->width);
			report_count(source, "height", format->height);
		}
		report_count(source, "frames", ledger->source_frames[i]);
		report_count(source, "bytes", ledger->source_bytes[i]);
		if (has_pictures)
			report_real(source, "bpp", 8 * (double)ledger->source_bytes[i] / weight);
		json_array_append_new(sources, source);
	}
	report_count(report, "frames", frames);
	report_count(report, "groups", ledger->groups);
	report_count(report, "bytes", ledger->bytes);
	if (isfinite(ledger->budget))
		report_count(report, "budget", (uint64_t)(ledger->budget + 1e-6));
	if (has_pictures)
		report_real(report, "bpp", 8 * (double)ledger->bytes / ledger->weight);
	report_payload(ledger, has_pictures, report);
	report_real(report, "bitrate", 8 * (double)ledger->bytes / ledger->seconds);
	report_count(report, "link_frames", ledger->link_frames);
	json_object_set_new(report, "pipeline", pipeline);
	json_object_set_new(report, "sources", sources);
	return report;
}
