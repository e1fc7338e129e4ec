/* Keeps the cadence.
 *
 * A group takes its own length to arrive, so its first unit is due that long, and a margin for
 * decoding, after its first link frame. Lateness never costs a unit: the clock waits briefly for a
 * group that is on its way, and otherwise repeats the last unit. Either adds latency, which is won
 * back by playing a little fast once groups are waiting for longer than they need. Playing a little
 * slow restores a margin that a pause or a slow clock at the sender has eaten.
 */
#include "job/live/playout.h"

#include <math.h>

#include "base/timing.h"
#include "base/util.h"

/* The state has moved on, and the next step follows at once. */
static const struct playout_action go_on = { PLAYOUT_WAIT, 0, -INFINITY };

static struct playout_action wait_until(double deadline)
{
	return (struct playout_action){ PLAYOUT_WAIT, 0, deadline };
}

static double period_of(const struct decoded_group *group)
{
	return MIN(MAX(group->content.unit_seconds, PLAYOUT_MIN_PERIOD), PLAYOUT_MAX_PERIOD);
}

/* One short group, as at the end of a looped clip, is no reason to change the latency. */
static uint32_t span_with(const struct playout *playout, const struct decoded_group *group)
{
	return group->restart ? group->count : MAX(group->count, playout->last_count);
}

static double due_time(const struct playout *playout, const struct decoded_group *group,
		       double period)
{
	return group->arrival + PLAYOUT_MARGIN +
	       (1 + PLAYOUT_MARGIN_SHARE) * span_with(playout, group) * period;
}

/* Gives one of the stream's units its time, which is any number of the output's. */
static struct playout_action spend(struct playout *playout, enum playout_verb verb, uint32_t index,
				   double period, double pace)
{
	playout->period = playout->period ?: period;
	playout->owed += period / playout->period;
	playout->put = (struct playout_action){ .verb = verb, .index = index };
	playout->pace = pace;
	playout->is_holding = verb == PLAYOUT_REPEAT;
	playout->has_waited = false;
	playout->next++;
	return go_on;
}

static struct playout_action put(struct playout *playout, double time)
{
	const double closest = PLAYOUT_CLOSEST * playout->period;
	const double due = MAX(playout->tick, playout->last_put + closest);

	if (time < due)
		return wait_until(due);
	playout->last_put = time;
	playout->tick =
		MAX(playout->tick, time - PLAYOUT_MAX_LAG) + playout->pace * playout->period;
	playout->owed--;
	playout->put.deadline = time + closest;
	return playout->put;
}

static struct playout_action hold(struct playout *playout)
{
	return spend(playout, PLAYOUT_REPEAT, 0, playout->last_period, 1);
}

/* Stopping the clock spares a repeat, which is no gain once the unit is held, and no help when a
 * longer group needs more latency anyway. */
static bool is_worth_waiting(const struct playout *playout, const struct outlook *outlook)
{
	if (!playout->is_paced)
		return outlook->has_come || outlook->arriving;
	return !playout->is_holding &&
	       (outlook->has_come || (outlook->arriving && outlook->arriving <= playout->span));
}

static struct playout_action await_group(struct playout *playout, const struct outlook *outlook,
					 double time)
{
	const double last_chance =
		playout->tick + (playout->span * playout->last_period + PLAYOUT_GRACE);

	playout->has_waited = playout->is_running;
	if (!playout->is_running)
		return wait_until(INFINITY);
	if (time < playout->tick)
		return wait_until(playout->tick);
	if (is_worth_waiting(playout, outlook) && time < last_chance)
		return wait_until(last_chance);
	if (!outlook->is_over)
		return hold(playout);
	playout->is_running = false;
	return go_on;
}

static struct playout_action release(struct playout *playout, const struct decoded_group *group)
{
	playout->is_running &= !group->last;
	playout->phase = PHASE_BETWEEN;
	return (struct playout_action){ .verb = PLAYOUT_RELEASE };
}

static struct playout_action begin_group(struct playout *playout, const struct decoded_group *group,
					 double time)
{
	const uint32_t resume = group->picture + (group->lost ? group->count : 0);

	/* The clock stood still for it. */
	if (TAKE(playout->has_waited, false) && !group->lost)
		playout->tick = MAX(playout->tick, time);
	playout->left =
		playout->is_running && !group->restart ? picture_gap(playout->next, resume) : 0;
	playout->phase = PHASE_GAP;
	return go_on;
}

/* Repeats the unit for those that the group shows to be lost. */
static struct playout_action fill_gap(struct playout *playout, const struct decoded_group *group)
{
	const double limit = due_time(playout, group, playout->last_period) + PLAYOUT_MAX_LAG;

	if (playout->left && (!playout->is_paced || playout->tick < limit)) {
		playout->left--;
		return hold(playout);
	}
	if (decoded_group_has_units(group)) {
		playout->phase = PHASE_MARGIN;
		return go_on;
	}
	if (group->restart)
		playout->next = group->picture;
	return release(playout, group);
}

/* Repeats it for as long as a new stream or a longer group needs to build up its margin. */
static struct playout_action build_margin(struct playout *playout,
					  const struct decoded_group *group, double time)
{
	const double period = period_of(group), due = due_time(playout, group, period);

	if (playout->is_running && playout->is_paced &&
	    (group->restart || group->count > playout->span) && playout->tick + period < due)
		return hold(playout);
	if (!TAKE(playout->is_running, true))
		playout->tick = MAX(time, due);
	playout->next = group->picture;
	playout->span = span_with(playout, group);
	playout->left = playout->last_count = group->count;
	playout->last_period = period;
	playout->due = due;
	playout->phase = PHASE_UNITS;
	return go_on;
}

static struct playout_action play(struct playout *playout, const struct decoded_group *group)
{
	const uint32_t index = group->count - playout->left;
	const double period = playout->last_period;
	const double late = playout->tick - (playout->due + index * period);
	const double slack = (PLAYOUT_MARGIN + PLAYOUT_MARGIN_SHARE * playout->span * period) / 2;
	double pace = 1;

	if (!playout->left)
		return release(playout, group);
	if (playout->is_paced && fabs(late) > slack)
		pace = late > 0 ? PLAYOUT_CATCH_UP : PLAYOUT_EASE_OFF;
	playout->left--;
	return spend(playout, PLAYOUT_SHOW, index, period, pace);
}

struct playout_action playout_step(struct playout *playout, const struct decoded_group *group,
				   const struct outlook *outlook, double time)
{
	if (playout->owed > 0.5)
		return put(playout, time);
	if (!group)
		return await_group(playout, outlook, time);
	if (playout->phase == PHASE_BETWEEN)
		return begin_group(playout, group, time);
	if (playout->phase == PHASE_GAP)
		return fill_gap(playout, group);
	return playout->phase == PHASE_MARGIN ? build_margin(playout, group, time)
					      : play(playout, group);
}
