/* Gives each group its budget, and books and reports what was spent. */
#include "job/budget/ledger.h"

#include <math.h>

#include "pipeline/encoder.h"

/* What a group leaves unspent goes to the next, up to what rounding to whole packets explains.
 * More would come out as a burst after an easy scene. */
#define MAX_SPARE 64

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

void ledger_plan_typical(const struct settings *settings, double weight_rate,
			 struct encode_task *task)
{
	task->budget = capped(task, allowance(settings, task, weight_of(task) / weight_rate));
	task->limit = settings_go_by_overhead(settings) ? capped(task, INFINITY) : 0;
}

static uint32_t set_of(uint32_t joint, const struct batch_group *group, uint32_t index)
{
	if (joint == (JOINT_SOURCES | JOINT_TIME))
		return 0;
	if (joint == JOINT_SOURCES)
		return group->round;
	return joint == JOINT_TIME ? group->task.prefix.source : index;
}

uint64_t ledger_plan(struct ledger *ledger, const struct settings *settings,
		     const struct batch *batch, struct encode_task *tasks)
{
	uint64_t total = 0;

	for (uint32_t i = 0; i < batch->count; i++) {
		const struct batch_group *group = &batch->groups[i];
		const double own = allowance(settings, &group->task, group->airtime);

		tasks[i].set = set_of(settings->joint, group, i);
		if (settings_go_by_overhead(settings)) {
			ledger->budget += payload_ledger_plan(&ledger->payload, settings->overhead,
							      &tasks[i]);
			ledger->spare =
				0; /* or a swap to a bit rate would spend all that has built up */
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

uint64_t ledger_estimate(const struct settings *settings, const struct batch *batch)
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

void ledger_settle(struct ledger *ledger, const struct batch *batch,
		   const struct encode_task *tasks, uint64_t total)
{
	uint64_t bytes = 0;

	for (const struct encode_task *task = tasks; task < tasks + batch->count; task++) {
		const uint32_t source = task->prefix.source;

		if (content_has_payload(&task->content))
			payload_ledger_settle(&ledger->payload, task, ledger->seconds);
		if (task->content.type == CONTENT_VIDEO)
			warn_of_pictures(ledger, task);
		bytes += task->result.bytes;
		ledger->weight += weight_of(task);
		ledger->link_frames += task->result.link_frames;
		ledger->source_frames[source] += task->prefix.pictures;
		ledger->source_bytes[source] += task->result.bytes;
		ledger->source_weights[source] += weight_of(task);
	}
	ledger->spare += MIN((double)total - (double)bytes, (double)MAX_SPARE * batch->count);
	ledger->spare = MAX(ledger->spare, 0);
	ledger->bytes += bytes;
	ledger->groups += batch->count;
	ledger->seconds += batch->seconds;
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

json_t *ledger_report(const struct ledger *ledger, const struct feed *feed, json_t *pipeline)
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
