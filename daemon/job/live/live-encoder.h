/* A sender's pipeline: the one that runs, one that waits for a calibration, and those to go back
 * to when a plugin fails. */
#ifndef JOB_LIVE_LIVE_ENCODER_H
#define JOB_LIVE_LIVE_ENCODER_H

#include "job/io/feed.h"
#include "job/live/swapper.h"

#define LINEUP_MAX_PROVEN 8

/* Zero it and set `live`. */
struct lineup {
	struct live *live;
	const struct feed *feed; /* NULL until the sources' formats are known */
	struct arrangement current;
	bool is_proven;	  /* `current` has coded a group */
	bool has_coded;	  /* any pipeline has */
	bool is_cornered; /* `current` has failed, and there is no other */
	bool in_arrears;  /* `previous` has the batch in hand */

	/* The last one to be proven keeps its code, in case a reload is what went wrong. Those
	 * before it keep only their settings, newest first. */
	struct arrangement previous;
	struct settings proven[LINEUP_MAX_PROVEN];
	size_t proven_count;

	/* Until `calibrated`, which the job's lock guards, the rest belongs to another thread. */
	bool calibrating;
	bool calibrated;
	struct arrangement pending;
	bool pending_is_swap;
	struct worker calibrator;
	json_t *measured;
	struct error calibration_error;
};

int lineup_start(struct lineup *lineup, struct error *error);

/* Neither is for while a calibration runs. A swap is answered now or by lineup_calibrated(). */
void lineup_swap(struct lineup *lineup, const json_t *swap);
void lineup_follow_registry(struct lineup *lineup);
void lineup_calibrated(struct lineup *lineup);

/* The pipeline for a batch that was read in groups of `gof`. One that was begun before a swap of
 * that length is still the old pipeline's, since the new one was not checked against it. */
const struct arrangement *lineup_choose(struct lineup *lineup, uint32_t gof);
void lineup_succeeded(struct lineup *lineup);

/* After `error` from the chosen pipeline, returns 1 if there is another to choose and 0 if not.
 * Fails only if the job has never worked. */
int lineup_retreat(struct lineup *lineup, struct error *error);

#endif
