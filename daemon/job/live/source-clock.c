/* Tells a live source from a stored one, and follows it. */
#include "job/live/source-clock.h"

#include <math.h>

#include "base/timing.h"
#include "base/util.h"

/* Two measurements of a pace agree within this share. */
#define AGREEMENT 0.25

static double tardiest(const struct source_sample *sample)
{
	return sample->arrival - sample->media + sample->made_up;
}

/* Only a batch's last unit can raise the offset, but any unit keeps it from falling. A source that
 * comes in bursts thus keeps what the first of each burst needs, wherever that is in a batch. */
double source_clock_propose(const struct source_clock *clock, const struct source_sample *sample)
{
	const double needed = sample->arrival - sample->media;
	const double lately = MAX(recent_max_value(&clock->needed), tardiest(sample));

	if (!clock->is_set)
		return needed;
	if (!clock->is_live || sample->was_held)
		return MAX(needed, clock->offset);
	return MAX(MAX(needed, MIN(lately, clock->offset)),
		   clock->offset - (sample->is_payload ? SOURCE_STEADY_SLEW : SOURCE_SLEW) *
					   sample->seconds);
}

/* One hiccup can make a decoder seem to keep the pace for two windows, but never evenly. */
static void judge_pace(struct source_clock *clock)
{
	const struct source_window *window = &clock->window, *last = &clock->last_window;
	const double before = clock->drift;
	const bool is_even = window->needed - window->least <= SOURCE_CLOSE * SOURCE_WINDOW;
	const uint32_t close_before = TAKE(clock->close_windows, 0);

	clock->drift = 0;
	if (!clock->has_last_window || window->was_held || last->was_held)
		return;
	clock->drift = (window->needed - last->needed) / (window->began - last->began);
	if (fabs(clock->drift) <= SOURCE_CLOSE) {
		clock->close_windows = close_before + 1;
		clock->is_live |= is_even || clock->close_windows >= SOURCE_UNEVEN_WINDOWS;
	} else if (fabs(clock->drift - before) < AGREEMENT * fabs(before) &&
		   1 + clock->drift >= 1 / SOURCE_FAR) {
		clock->pace = 2 / (2 + clock->drift + before);
	}
}

static void add_to_window(struct source_clock *clock, const struct source_sample *sample)
{
	struct source_window *window = &clock->window;
	const double end = sample->media + sample->unit_seconds;

	if (!clock->is_set)
		*window =
			(struct source_window){ end - sample->seconds, -INFINITY, INFINITY, false };
	window->needed = MAX(window->needed, tardiest(sample));
	window->least = MIN(window->least, sample->arrival - sample->media);
	window->was_held |= sample->was_held;
	if (end - window->began < SOURCE_WINDOW)
		return;
	judge_pace(clock);
	clock->last_window = *window;
	clock->has_last_window = true;
	*window = (struct source_window){ end, -INFINITY, INFINITY, false };
}

/* A delay that another source or the sender itself has caused counts like a stall. */
static void update_debt(struct source_clock *clock, const struct source_sample *sample,
			double offset)
{
	const double proposed = source_clock_propose(clock, sample);
	const double stall = proposed - clock->offset;
	const double more =
		offset - proposed + (stall > SOURCE_STALL * sample->unit_seconds ? stall : 0);

	if (sample->media > clock->debt_time + SOURCE_DEBT_MEMORY)
		clock->debt = 0;
	if (clock->is_set && more > 0) {
		clock->debt += more;
		clock->debt_time = sample->media;
	}
	if (sample->was_held && clock->debt < sample->unit_seconds)
		clock->is_live = false;
}

/* It rounds as a receiver does, so that as many units are left out as were repeated. The units
 * after them need that much more of an offset. */
static uint32_t shed_backlog(struct source_clock *clock, const struct source_sample *sample)
{
	const double needed = recent_max_value(&clock->needed), period = sample->unit_seconds;
	const double count =
		floor(MIN(clock->offset - needed, clock->debt) / period + 1 - PLAYOUT_GAP);

	if (!clock->is_live || sample->is_payload || count < 1)
		return 0;
	clock->debt = MAX(clock->debt - count * period, 0);
	clock->debt_time = sample->media;
	recent_max_raise(&clock->needed, count * period, clock->offset);
	clock->window.needed += count * period;
	clock->window.least += count * period;
	clock->last_window.needed += count * period;
	return (uint32_t)MIN(count, UINT32_MAX);
}

uint32_t source_clock_commit(struct source_clock *clock, const struct source_sample *sample,
			     double offset)
{
	update_debt(clock, sample, offset);
	add_to_window(clock, sample);
	recent_max_add(&clock->needed, tardiest(sample), sample->media,
		       sample->is_payload ? SOURCE_STEADY_MEMORY : SOURCE_MEMORY);
	clock->is_set = true;
	clock->offset = offset;
	return shed_backlog(clock, sample);
}
