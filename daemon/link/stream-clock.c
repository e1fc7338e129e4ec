/* Every link frame is a sample of the two clocks, since its header says when it was to leave.
 * Jitter only ever delays one, so the quickest of the last while are believed. Drift needs no rule
 * of its own: it is followed as old samples are forgotten. A stray can make one group seem
 * quicker than it was, so a leap in the lead counts only if two groups in a row show it.
 */
#include "link/stream-clock.h"

#include <math.h>

#include "base/timing.h"
#include "base/util.h"

/* What a group's header says, or what follows from the groups before if it does not. */
struct reckoning {
	double time;
	double expected; /* that time, had the source made no pause */
	struct group_timing timing;
	double unit_seconds;
	double margin;
	double lead; /* that this group alone shows */
};

/* One short group, as at the end of a looped clip, is no reason to change the latency. */
static struct group_timing unstamped(const struct stream_clock *clock, uint32_t count,
				     double period)
{
	const double longest = MAX(count, clock->count) * period;

	return (struct group_timing){
		.latency = UNSTAMPED_MARGIN + (1 + UNSTAMPED_MARGIN_SHARE) * longest,
		.spread = count * period,
	};
}

static double margin_of(const struct group_timing *timing)
{
	return MAX(timing->latency - timing->departure - timing->spread, 0);
}

static struct reckoning reckon(const struct stream_clock *clock, const struct assembly *group)
{
	const struct prefix *prefix = &group->prefix;
	const double since =
		picture_distance(clock->picture, prefix->picture) * clock->unit_seconds;
	struct reckoning own = {
		.time = clock->time + since,
		.expected = clock->time + since,
		.timing = group->timing,
		.unit_seconds = group->unit_seconds ?: clock->unit_seconds
						    ?: UNKNOWN_GROUP_SECONDS / prefix->pictures,
	};

	if (own.timing.is_set && clock->timing.is_set) {
		own.time = clock->time + stamp_distance(clock->timing.stamp, own.timing.stamp);
	} else if (clock->timing.is_set) {
		own.timing = clock->timing;
		own.timing.stamp += stamp_of(since);
	} else if (!own.timing.is_set) {
		own.timing = unstamped(clock, prefix->pictures, own.unit_seconds);
	}
	own.margin = margin_of(&own.timing);
	own.lead = own.time + own.timing.departure - group->start;
	return own;
}

/* A group that is far later than the clock allows shows that the sender or the path has changed. */
static bool starts_afresh(const struct stream_clock *clock, const struct reckoning *own)
{
	return !clock->is_set ||
	       own->lead < recent_max_value(&clock->lead) - own->margin - CLOCK_STEP;
}

struct group_times stream_clock_place(const struct stream_clock *clock,
				      const struct assembly *group, double work)
{
	const struct reckoning own = reckon(clock, group);
	const bool afresh = starts_afresh(clock, &own);
	const double known = afresh ? own.lead : recent_max_value(&clock->lead);
	const double local = own.time - (clock->is_tentative ? own.lead : MAX(known, own.lead));
	const double jitter = MAX(own.margin - CLOCK_EARLY - work, own.margin / 3);
	struct group_times times = {
		.end = local + own.timing.departure + own.timing.spread,
		.unit_seconds = own.unit_seconds,
		.pause = own.time - own.expected,
		.jumps_back = clock->is_set && own.time < own.expected - CLOCK_JUMP,
		.is_steady = clock->is_set && own.lead < known + own.timing.spread / 4,
	};

	/* A group that is late as a whole is waited for. */
	times.deadline =
		MAX(times.end + jitter, group->start + own.timing.spread + TRACKER_REORDER);
	times.due = times.end + MAX(own.margin - CLOCK_EARLY, jitter + work);
	if (own.timing.is_set)
		times.latency = times.due + CLOCK_EARLY - local;
	return times;
}

double stream_clock_expect(const struct stream_clock *clock, uint32_t picture)
{
	return clock->time + picture_distance(clock->picture, picture) * clock->unit_seconds +
	       clock->timing.departure + clock->timing.spread / 2 - recent_max_value(&clock->lead);
}

double stream_clock_margin(const struct stream_clock *clock)
{
	return margin_of(&clock->timing);
}

void stream_clock_learn(struct stream_clock *clock, const struct assembly *group)
{
	struct reckoning own;
	double most;
	bool afresh;

	if (!group->packed)
		return;
	own = reckon(clock, group);
	afresh = starts_afresh(clock, &own);
	most = MAX(clock->own_lead, recent_max_value(&clock->lead)) + CLOCK_CREEP;
	if (afresh || clock->is_tentative)
		clock->lead = (struct recent_max){ .count = 0 };
	recent_max_add(&clock->lead, afresh ? own.lead : MIN(own.lead, most), group->last_heard,
		       MIN(CLOCK_MEMORY, CLOCK_MEMORY_MARGINS * own.margin));
	clock->is_tentative = afresh;
	clock->own_lead = own.lead;
	clock->is_set = true;
	clock->time = own.time;
	clock->timing = own.timing;
	clock->picture = group->prefix.picture;
	clock->count = group->prefix.pictures;
	clock->unit_seconds = own.unit_seconds;
}
