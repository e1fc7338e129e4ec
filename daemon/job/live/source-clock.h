/* Where a source's units stand on the sender's clock. A state machine.
 *
 * A unit's media time is the sum of the nominal lengths of those before it, and its time is that
 * plus an offset. A stored source keeps its offset, and so goes at its nominal rate. A live one
 * sets the pace: the offset follows it. Either kind moves the offset by being late.
 */
#ifndef JOB_LIVE_SOURCE_CLOCK_H
#define JOB_LIVE_SOURCE_CLOCK_H

#include <stdbool.h>

#include "base/recent-max.h"

/* A source's part of one batch. */
struct source_sample {
	double media;	/* time of its last unit */
	double arrival; /* of that unit */
	double made_up; /* by coming faster than the nominal pace, since its tardiest unit */
	double seconds; /* that the part lasts */
	double unit_seconds;
	bool was_held;	 /* the source could have given it sooner, but was not read */
	bool is_payload; /* so none of it may be left out, and its pace should hardly change */
};

/* Starts zeroed. */
struct source_clock {
	bool is_set;
	double offset;
	struct recent_max needed; /* the offsets that recent units came at */
	bool is_live;

	/* Time that receivers have filled with repeats, which a backlog must not take again. */
	double debt;
	double debt_time;

	/* Its pace is judged from one window of media time to the next. */
	struct source_window {
		double began;
		double needed; /* by its tardiest unit */
		double least;
		bool was_held;
	} window, last_window;
	bool has_last_window;
	uint32_t close_windows; /* in a row, whose pace was close to the nominal one */
	double drift;		/* of the needed offset, for each second of media time */
	double pace; /* as a multiple of the nominal one, once it is plainly another; else 0 */
};

/* The offset that would suit this source. */
double source_clock_propose(const struct source_clock *clock, const struct source_sample *sample);

/* The batch has got this offset, which is no less. Returns how many of the units that follow are to
 * be left out, and to take no media time. */
uint32_t source_clock_commit(struct source_clock *clock, const struct source_sample *sample,
			     double offset);

#endif
