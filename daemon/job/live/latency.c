/* Plans a latency. */
#include "job/live/latency.h"

#include "base/timing.h"

static double batch_seconds(const struct settings *settings, const struct unit_lengths *lengths)
{
	return feed_rounds(settings) * settings->gof * lengths->longest;
}

static double whole_margin(double latency)
{
	if (latency <= 0)
		return LATENCY_MARGIN;
	return LATENCY_MARGIN_SHARE * MIN(latency, 1) +
	       LATENCY_MARGIN_SHARE_OVER * MAX(latency - 1, 0);
}

static double margin(const struct settings *settings, const struct unit_lengths *lengths)
{
	return whole_margin(settings->latency) * (lengths->of_payload ? PAYLOAD_MARGIN_SHARE : 1);
}

static double hold(const struct settings *settings, const struct unit_lengths *lengths)
{
	return lengths->of_payload
		       ? MIN(HOLD_MARGIN_SHARE * whole_margin(settings->latency), HOLD_MOST)
		       : 0;
}

static double delay(const struct settings *settings, const struct unit_lengths *lengths)
{
	return lengths->of_payload ? lengths->longest + hold(settings, lengths) : 0;
}

/* A faster source's last group may begin just before the batch ends. */
static double departure(const struct settings *settings, const struct unit_lengths *lengths,
			double work)
{
	const double least = settings->latency > 0
				     ? MIN(LATENCY_WORK, LATENCY_WORK_SHARE * settings->latency)
				     : LATENCY_WORK;
	const double overhang =
		lengths->shorter > 0 ? (settings->gof - 1) * lengths->shorter : -lengths->longest;

	return delay(settings, lengths) + batch_seconds(settings, lengths) + overhang +
	       MAX(work, least);
}

/* What the latency leaves for spreading a batch. */
static double room(const struct settings *settings, const struct unit_lengths *lengths, double work)
{
	return settings->latency - margin(settings, lengths) - departure(settings, lengths, work);
}

int latency_fit(struct settings *settings, const struct unit_lengths *lengths, struct error *error)
{
	if (settings->latency <= 0)
		return 0;
	settings->gof = settings->longest_gof;
	while (!settings->gof_is_fixed && settings->gof > 1 &&
	       room(settings, lengths, 0) < batch_seconds(settings, lengths))
		settings->gof = lengths->of_payload ? settings->gof - 1 : settings->gof / 2;
	if (room(settings, lengths, 0) >= LATENCY_LEAST_SPREAD * batch_seconds(settings, lengths))
		return 0;
	return fail(error, ERROR_OPTION,
		    "a latency of %g s is too short when %g s are coded at a time; raise it%s",
		    settings->latency, batch_seconds(settings, lengths),
		    feed_rounds(settings) > 1 ? ", or lower --window"
		    : settings->gof > 1	      ? ", or leave --gof out"
					      : "");
}

/* Slow coding never shortens the spread below what the latency alone does, since a burst could
 * overrun the link. */
struct latency_plan latency_plan(const struct settings *settings,
				 const struct unit_lengths *lengths, double work)
{
	const double length = batch_seconds(settings, lengths);
	const double widest = MIN(room(settings, lengths, work),
				  LATENCY_MOST_OVERLAP * settings->gof * lengths->longest);
	const double wanted = settings->latency > 0
				      ? settings->latency
				      : departure(settings, lengths, 0) + length + LATENCY_MARGIN;
	struct latency_plan plan = { .length = length,
				     .departure = departure(settings, lengths, work),
				     .spread = length,
				     .hold = hold(settings, lengths),
				     .delay = delay(settings, lengths) };

	if (settings->latency > 0 &&
	    widest >= MAX(LATENCY_LEAST_OVERLAP * length, length + LATENCY_LEAST_GAIN)) {
		plan.overlaps = true;
		plan.spread = widest;
	} else if (settings->latency > 0) {
		plan.spread =
			MAX(MIN(room(settings, lengths, 0), length), LATENCY_LEAST_SPREAD * length);
	}
	/* Slow coding may take half the margin before the latency grows. */
	plan.latency = MAX(plan.departure + plan.spread + margin(settings, lengths) / 2, wanted);
	return plan;
}

void latency_stamp(const struct latency_plan *plan, struct batch *batch)
{
	for (struct batch_group *group = batch->groups; group < batch->groups + batch->count;
	     group++) {
		group->start -= plan->delay;
		group->end -= plan->delay;
		group->task.content.payload.hold = plan->hold;
		group->task.prefix.overlaps = plan->overlaps;
		group->task.timing = (struct group_timing){
			.is_set = true,
			.stamp = stamp_of(group->start),
			.latency = plan->latency,
			.departure = plan->departure - (group->start - batch->groups[0].start),
			.spread = plan->overlaps ? plan->spread : MIN(plan->spread, batch->seconds),
		};
	}
}

struct load latency_load(const struct batch_group *group, const struct encode_task *task,
			 const uint8_t *frames)
{
	return (struct load){
		.frames = frames,
		.size = task->result.bytes,
		.start = group->start + task->timing.departure,
		.seconds = task->timing.spread,
		.frame_share = task->result.frame_size / MAX((double)task->result.bytes, 1),
		.overlaps = task->prefix.overlaps,
		.units = task->prefix.pictures,
	};
}
