/* Keeps the cadence.
 *
 * The output counts time in units, so its clock never stands still for good. Time that the stream
 * does not fill is filled with repeats. A group that is on its way is waited for briefly, and the
 * output's units then follow closely until they are on time again. Small differences from the
 * groups' own times are steered away by the pace, which is how the sender's clock is followed. A
 * group that is late is still shown, a little fast, unless it is very late.
 */
#include "job/live/playout.h"

#include <math.h>

#include "base/timing.h"
#include "base/util.h"

/* The state has moved on, and the next step follows at once. */
static const struct playout_action go_on = { .verb = PLAYOUT_WAIT, .deadline = -INFINITY };

static struct playout_action wait_until(double deadline)
{
	return (struct playout_action){ .verb = PLAYOUT_WAIT, .deadline = deadline };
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
	playout->next++;
	return go_on;
}

/* A payload's sink keeps each chunk's time itself, so one waking can give it several units. */
static struct playout_action put(struct playout *playout, double time)
{
	const double closest = PLAYOUT_CLOSEST * playout->period;
	const bool goes_ahead = playout->is_of_payload && playout->put.verb == PLAYOUT_SHOW;
	const double due =
		goes_ahead ? playout->tick : MAX(playout->tick, playout->last_put + closest);

	if (time < due - (goes_ahead ? PLAYOUT_PAYLOAD_AHEAD : 0))
		return wait_until(due);
	playout->put.time = playout->tick;
	playout->last_put = time;
	playout->has_put = true;
	playout->tick =
		MAX(playout->tick, time - PLAYOUT_MAX_LAG) + playout->pace * playout->period;
	playout->eased =
		MAX(playout->eased + (playout->pace - 1) * playout->period, -PLAYOUT_MAX_EASE);
	playout->owed--;
	playout->put.deadline = time + closest;
	return playout->put;
}

/* For a picture of the stream, or for one unit of the output if those are shorter. */
static struct playout_action hold(struct playout *playout, bool whole_picture)
{
	playout->has_held = true;
	playout->held_at = playout->tick;
	return spend(playout, PLAYOUT_REPEAT, 0,
		     whole_picture ? playout->last_period
				   : MIN(playout->last_period, playout->period),
		     1);
}

/* A player that gets fewer units than the rate says finds every one of them late from then on. A
 * payload has no repeats to make up the number, and its reader follows its pace. */
static bool may_ease_off(const struct playout *playout)
{
	return playout->is_of_payload || playout->eased < playout->period / 2;
}

/* Whether there is time for a repeat before a group. A little that nothing explains is left to the
 * pace. */
static bool has_time_to_fill(const struct playout *playout, uint32_t picture,
			     const struct group_times *times)
{
	const double gap = PLAYOUT_GAP * playout->period;
	const bool is_explained = playout->is_holding || !may_ease_off(playout) ||
				  times->preempts || times->pause > gap ||
				  picture_distance(playout->next, picture);

	return times->is_steady &&
	       times->due - playout->tick > (is_explained ? gap : MAX(gap, PLAYOUT_MAX_EASE));
}

static struct playout_action await_group(struct playout *playout, const struct outlook *outlook,
					 double time)
{
	const double last_chance = playout->tick + playout->last_length + PLAYOUT_GRACE;
	const struct coming_group *coming = &outlook->next;

	if (!playout->is_running)
		return wait_until(INFINITY);
	if (time < playout->tick)
		return wait_until(playout->tick);
	if (coming->is_known && time < last_chance &&
	    !has_time_to_fill(playout, coming->picture, &coming->times))
		return wait_until(last_chance);
	if (!outlook->is_over)
		return hold(playout, playout->last_period <= TRACKER_SLOW);
	playout->is_running = false;
	return go_on;
}

static struct playout_action release(struct playout *playout, const struct decoded_group *group)
{
	playout->is_running &= !group->last;
	playout->phase = PHASE_BETWEEN;
	return (struct playout_action){ .verb = PLAYOUT_RELEASE };
}

static struct playout_action begin_group(struct playout *playout, const struct decoded_group *group)
{
	const uint32_t resume = group->picture + (group->lost ? group->count : 0);

	playout->left =
		playout->is_running && !group->restart ? picture_gap(playout->next, resume) : 0;
	playout->phase = PHASE_GAP;
	return go_on;
}

/* Repeats the unit for those that the group shows to be lost, as long as they have any time left.
 */
static struct playout_action fill_gap(struct playout *playout, const struct decoded_group *group)
{
	const double resume =
		group->times.due + (group->lost ? group->count * group->times.unit_seconds : 0);
	const double room =
		group->times.is_steady ? resume + PLAYOUT_MAX_EASE - playout->tick : INFINITY;

	if (playout->left && room > 0) {
		playout->left--;
		return hold(playout, playout->last_period < room);
	}
	if (decoded_group_has_units(group)) {
		playout->phase = PHASE_PAUSE;
		return go_on;
	}
	if (group->restart)
		playout->next = group->picture;
	return release(playout, group);
}

/* Repeats it for as long as a pause in the source, a new stream or a longer latency lasts. */
static struct playout_action fill_pause(struct playout *playout, const struct decoded_group *group,
					double time)
{
	if (playout->is_running && has_time_to_fill(playout, group->picture, &group->times))
		return hold(playout, false);
	if (!TAKE(playout->is_running, true))
		playout->tick = MAX(time, group->times.due);
	playout->next = group->picture;
	playout->left = group->count;
	playout->is_of_payload = group->content.type == CONTENT_PAYLOAD;
	playout->last_period = content_period(&group->content);
	playout->last_length = group->count * playout->last_period;
	playout->phase = PHASE_UNITS;
	return go_on;
}

/* Showing units whose time has gone to repeats would put a player behind for good. */
static bool is_too_late(const struct playout *playout, double late)
{
	const bool has_surplus =
		playout->has_held && playout->tick < playout->held_at + PLAYOUT_SURPLUS_TIME;

	if (playout->is_skipping)
		return late > playout->last_period / 2;
	return late >
	       MAX(has_surplus ? PLAYOUT_MAX_SURPLUS : PLAYOUT_MAX_LAG, playout->last_period);
}

static struct playout_action play(struct playout *playout, const struct decoded_group *group)
{
	const uint32_t index = group->count - playout->left;
	const double period = playout->last_period;
	/* Between two ticks, if the stream's rate is not the output's. */
	const double turn = playout->tick + playout->owed * playout->period;
	const double late = group->times.is_steady ? turn - (group->times.due + index * period) : 0;
	const double pace = 1 - late / MAX(PLAYOUT_STEER, PLAYOUT_STEER_PERIODS * period);

	if (!playout->left)
		return release(playout, group);
	playout->left--;
	playout->is_skipping = is_too_late(playout, late);
	if (!playout->is_skipping)
		return spend(playout, PLAYOUT_SHOW, index, period,
			     MIN(MAX(pace, PLAYOUT_CATCH_UP),
				 may_ease_off(playout) ? PLAYOUT_EASE_OFF : 1));
	playout->next++;
	return (struct playout_action){ .verb = PLAYOUT_SKIP, .index = index };
}

/* A stream that has units for beyond the time when the next one is due gives way to it. To play
 * them and then hurry would put a player further behind with each change. */
static double cut_time(const struct decoded_group *group, const struct outlook *outlook)
{
	const double end = group->times.due + group->count * group->times.unit_seconds;
	const double slack = MIN(group->times.unit_seconds / 2, PLAYOUT_MAX_EASE);

	if (group->times.is_steady && end < outlook->cut_at + slack)
		return INFINITY;
	return outlook->cut_at - PLAYOUT_CUT_AHEAD;
}

/* If nothing has been shown yet, the output's rate is still open. */
static struct playout_action cut(struct playout *playout, const struct decoded_group *group)
{
	playout->owed = MIN(playout->owed, 0);
	if (!playout->has_put)
		*playout = (struct playout){ .is_running = false };
	return release(playout, group);
}

struct playout_action playout_step(struct playout *playout, const struct decoded_group *group,
				   const struct outlook *outlook, double time)
{
	const double cut_at = group ? cut_time(group, outlook) : INFINITY;
	struct playout_action action;

	if (group && time >= cut_at)
		return cut(playout, group);
	if (playout->owed > 0.5)
		action = put(playout, time);
	else if (!group)
		action = await_group(playout, outlook, time);
	else if (playout->phase == PHASE_BETWEEN)
		action = begin_group(playout, group);
	else if (playout->phase == PHASE_GAP)
		action = fill_gap(playout, group);
	else if (playout->phase == PHASE_PAUSE)
		action = fill_pause(playout, group, time);
	else
		action = play(playout, group);
	if (action.verb == PLAYOUT_WAIT)
		action.deadline = MIN(action.deadline, cut_at);
	return action;
}
