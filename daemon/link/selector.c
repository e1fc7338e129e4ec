/* Whatever the followed sender does not claim goes to a candidate. That takes over once there is
 * evidence that it is a stream, and the followed one has ended or fallen silent. */
#include "link/selector.h"

#include <math.h>

#include "base/timing.h"
#include "base/util.h"

#define for_each_candidate(selector, candidate)                                      \
	for (__typeof__ (&(selector)->followed)(candidate) = (selector)->candidates; \
	     (candidate) < (selector)->candidates + SELECTOR_CANDIDATES; (candidate)++)

size_t selector_memory(const struct selector *selector)
{
	size_t memory = selector->followed.memory;

	for_each_candidate (selector, candidate)
		memory += candidate->memory;
	return memory;
}

/* A flood of strays pushes out other strays, and not a stream that waits for its turn. */
static struct tracker *spare_candidate(struct selector *selector, double time)
{
	struct tracker *spare = NULL;
	double least = INFINITY;

	for_each_candidate (selector, candidate) {
		const bool counts =
			tracker_is_credible(candidate) && time < tracker_expiry(candidate);
		const double worth = candidate->last_heard + (counts ? TRACKER_MAX_SILENCE : 0);

		if (!candidate->is_used)
			return candidate;
		if (!spare || worth < least) {
			spare = candidate;
			least = worth;
		}
	}
	tracker_release(spare);
	return spare;
}

/* Whether it is a new run, whose pictures are its own even when they reach the old one's. */
static bool is_sequel(const struct tracker *candidate, const struct tracker *followed)
{
	const double silence = tracker_notice(followed) >= NOTICE_STOP ? 0 : TRACKER_FORGET;

	return tracker_is_credible(candidate) &&
	       candidate->first_heard >= followed->last_heard + silence;
}

static struct tracker *route(struct selector *selector, const struct prefix *prefix, double time)
{
	struct tracker *best = &selector->followed;
	enum tracker_claim strongest = tracker_claim(best, prefix, time);

	for_each_candidate (selector, candidate) {
		const enum tracker_claim claim = tracker_claim(candidate, prefix, time);

		if (claim > strongest || (claim == strongest && is_sequel(candidate, best))) {
			best = candidate;
			strongest = claim;
		}
	}
	if (strongest != CLAIM_NONE)
		return best;
	return frame_is_notice(prefix) ? NULL : spare_candidate(selector, time);
}

bool selector_add(struct selector *selector, const struct frame *frame, double time)
{
	const size_t size = frame_size(&frame->prefix);
	struct tracker *tracker = route(selector, &frame->prefix, time);

	/* Other senders' groups give way to the followed one's. */
	if (tracker == &selector->followed &&
	    selector_memory(selector) + size > selector->max_memory)
		for_each_candidate (selector, candidate)
			tracker_release(candidate);
	if (!tracker || selector_memory(selector) + size > selector->max_memory)
		return true;
	return tracker_add(tracker, frame, time, &selector->scratch) >= 0;
}

static double vacancy_time(const struct tracker *followed)
{
	if (!followed->is_used)
		return -INFINITY;
	return tracker_notice(followed) >= NOTICE_STOP ? tracker_notice_time(followed)
						       : tracker_expiry(followed);
}

/* The credible candidate that came first, of those that have outlived the followed sender; or -1.
 */
static int successor(const struct selector *selector)
{
	const struct tracker *candidates = selector->candidates;
	int best = -1;

	for (int i = 0; i < SELECTOR_CANDIDATES; i++)
		if (tracker_is_credible(&candidates[i]) &&
		    (!selector->followed.is_used ||
		     candidates[i].last_heard > selector->followed.last_heard) &&
		    (best < 0 || candidates[i].first_heard < candidates[best].first_heard))
			best = i;
	return best;
}

/* A candidate's groups go as their time passes, unless the followed sender was silent all along. */
static void drop_rivals_groups(struct selector *selector, double time)
{
	for_each_candidate (selector, candidate) {
		struct assembly *group;

		while (candidate->open_count && selector->followed.is_used &&
		       candidate->open[0]->first_heard < selector->followed.last_heard &&
		       (group = tracker_take(candidate, time, selector->work, &selector->scratch)))
			assembly_free(group);
		if (candidate->is_used && time > candidate->last_heard + TRACKER_MAX_SILENCE)
			tracker_release(candidate);
	}
}

/* A stream that starts while the receiver listens owes it every frame. One that is first heard
 * further on could not be heard before. */
static bool is_joined_late(const struct selector *selector, const struct assembly *group)
{
	const double start = group->start - (group->packed ? 0 : TRACKER_STALL);

	return !frame_is_notice(&group->prefix) && !assembly_has(group, 0) &&
	       start < (group->prefix.picture ? selector->followed.first_heard : selector->began);
}

static struct assembly *take_followed(struct selector *selector, double time)
{
	struct assembly *group =
		tracker_take(&selector->followed, time, selector->work, &selector->scratch);

	if (!group)
		return NULL;
	group->restart |= !TAKE(selector->has_shown, true);
	group->times.preempts |= group->restart;
	group->joined_late = is_joined_late(selector, group);
	return group;
}

struct assembly *selector_take(struct selector *selector, double time)
{
	struct assembly *group;

	drop_rivals_groups(selector, time);
	while (!(group = take_followed(selector, time))) {
		const int next = successor(selector);

		if (next < 0 || time < vacancy_time(&selector->followed))
			break;
		group = take_followed(selector, INFINITY);
		if (group)
			break;
		tracker_release(&selector->followed);
		selector->followed =
			TAKE(selector->candidates[next], (struct tracker){ .is_used = false });
		selector->has_shown = false;
	}
	return group;
}

double selector_deadline(const struct selector *selector)
{
	const double deadline = tracker_deadline(&selector->followed, selector->work);

	return successor(selector) < 0 ? deadline
				       : MIN(deadline, vacancy_time(&selector->followed));
}

const struct assembly *selector_awaited(const struct selector *selector, struct group_times *times)
{
	const struct tracker *followed = &selector->followed;

	if (!followed->open_count)
		return NULL;
	*times = stream_clock_place(&followed->clock, followed->open[0], selector->work);
	times->is_steady = true;
	return followed->open[0];
}

enum reception selector_reception(const struct selector *selector, double time)
{
	const struct tracker *followed = &selector->followed;
	const enum notice notice =
		time >= tracker_notice_time(followed) ? tracker_notice(followed) : NOTICE_NONE;

	if (!followed->is_used)
		return RECEPTION_NONE;
	if (notice >= NOTICE_STOP)
		return notice == NOTICE_END ? RECEPTION_ENDED : RECEPTION_STOPPED;
	if (time >= tracker_expiry(followed))
		return RECEPTION_LOST;
	return notice == NOTICE_IDLE ? RECEPTION_STALLED : RECEPTION_GOOD;
}

void selector_release(struct selector *selector)
{
	tracker_release(&selector->followed);
	for_each_candidate (selector, candidate)
		tracker_release(candidate);
	arrival_release(&selector->scratch);
}
