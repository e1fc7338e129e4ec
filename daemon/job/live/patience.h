/* How long a live job waits for its worker, by the work that it asks and what recent work cost. A
 * state machine. */
#ifndef JOB_LIVE_PATIENCE_H
#define JOB_LIVE_PATIENCE_H

#include "job/worker/watchdog.h"

/* A group, or a batch of them. */
struct work {
	uint32_t pipeline; /* as stage_list_fingerprint() gives it */
	double seconds;	   /* that it lasts */
	uint64_t unit_bytes;
	uint64_t coded_bytes; /* for a sender, the budget until the result is known */
};

/* Starts zeroed. */
struct patience {
	/* Of recent work that succeeded: the most seconds in all, the most on a processor, and the
	 * most on a processor for its size. */
	double slowest;
	double costliest;
	double rate;
	uint32_t proven; /* the pipeline that did the last of it */

	/* The last pipeline to overrun, until it succeeds. */
	uint32_t suspect;
	double longer; /* its next limit, or 0 */
	double longer_from;

	uint32_t hangs; /* in a row */
	double hung_at;
};

struct time_limits patience_limits(const struct patience *patience, const struct work *work,
				   double time);

/* The work took so many seconds in all, and so many of processor time. */
void patience_note_success(struct patience *patience, const struct work *work, double seconds,
			   double cpu);

/* The worker was ended while still at work, at this limit. Only a longer try can show whether it
 * was slow or spinning. */
void patience_note_overrun(struct patience *patience, const struct work *work, double limit,
			   double time);

/* A receiver has lost a group to a hang of either kind. */
void patience_note_hang(struct patience *patience, double time);

/* For a new pipeline. */
void patience_forget_hangs(struct patience *patience);

/* Whether to pass over a group that had come by `time`. Once hangs are a habit, each group that has
 * waited behind one would hang too, and the receiver would never catch up. */
bool patience_passes_over(const struct patience *patience, double time);

#endif
