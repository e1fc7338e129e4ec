/* The receiver's clock: one unit every period, whether or not there is a new one. A state machine:
 * it is told the time, and writes nothing itself. */
#ifndef JOB_LIVE_PLAYOUT_H
#define JOB_LIVE_PLAYOUT_H

#include "base/chunks.h"
#include "base/shared.h"
#include "job/live/backlog.h"
#include "link/content.h"

/* A decoded group, or the news that one is lost. */
struct decoded_group {
	struct shared units;
	struct shared unpacked;
	struct chunks chunks;	/* in there */
	struct content content; /* only if it has units to show */
	uint32_t picture;	/* the number of its first */
	uint32_t count;		/* 0 if there is only the end to tell of */
	bool lost;
	bool last;
	bool restart; /* it does not follow on from the group before */
	uint32_t tuning;
	struct group_times times;
};

struct playout_action {
	enum playout_verb {
		PLAYOUT_WAIT, /* until `deadline`, or until the group or the outlook changes */
		PLAYOUT_SHOW, /* unit `index` of the group; drop it if it cannot go by `deadline` */
		PLAYOUT_REPEAT,	 /* the same for the last unit of the last group that had any */
		PLAYOUT_SKIP,	 /* a unit of the group is left out, to catch up */
		PLAYOUT_RELEASE, /* the group is done with */
	} verb;
	uint32_t index;
	double deadline;
	double time; /* that the unit was due at */
};

/* Starts zeroed. */
struct playout {
	bool is_running; /* the clock is */
	bool is_holding; /* the last unit was a repeat */
	bool is_skipping;
	bool has_held;
	double held_at;	    /* the tick of the last repeat */
	uint32_t next;	    /* the picture whose turn is next */
	bool is_of_payload; /* the last group was */
	double last_period;
	double last_length; /* of the last group that had units, in seconds */

	/* Of the output, which keeps the first unit's period whatever the stream's is. */
	double period;
	double tick; /* when its next unit is due */
	bool has_put;
	double last_put;
	double owed; /* of its units, for the stream's unit in hand */
	struct playout_action put;
	double pace;
	double eased; /* seconds by which a slow pace has left it short of units */

	/* Where it is in the group in hand. */
	enum playout_phase {
		PHASE_BETWEEN,
		PHASE_GAP,
		PHASE_PAUSE,
		PHASE_UNITS,
	} phase;
	uint32_t left; /* units of the gap, or of the group */
};

/* What to do now; then call it again. `group` is the oldest that has not been released, or NULL,
 * and the outlook is for what comes after that. */
struct playout_action playout_step(struct playout *playout, const struct decoded_group *group,
				   const struct outlook *outlook, double time);

static inline bool decoded_group_has_units(const struct decoded_group *group)
{
	return group->count && !group->lost;
}

#endif
