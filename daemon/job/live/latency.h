/* How a latency is spent: on waiting for a batch's units, on coding them, on spreading their link
 * frames, and on a margin for the network's jitter and for decoding. A payload's unit is whole only
 * at its end, and its receivers hold bytes back, which both come out of the margin. */
#ifndef JOB_LIVE_LATENCY_H
#define JOB_LIVE_LATENCY_H

#include "job/io/feed.h"
#include "job/live/pacer.h"

/* In seconds from the time of a batch's first unit. */
struct latency_plan {
	double latency; /* more than was asked for, if that cannot be kept */
	double length;	/* of a whole batch */
	double departure;
	double spread;
	double hold;   /* for a payload's receivers */
	double delay;  /* by which the output of a payload trails its units' times */
	bool overlaps; /* the spread reaches into the next batches' */
};

/* Shortens the groups to what the settings' latency allows, unless the user chose their length.
 * ERROR_OPTION if it cannot be kept even so. */
int latency_fit(struct settings *settings, const struct unit_lengths *lengths, struct error *error);

/* `work` is the time to set aside for coding a batch, or 0 if that is not known. */
struct latency_plan latency_plan(const struct settings *settings,
				 const struct unit_lengths *lengths, double work);

/* Gives each of the batch's tasks its timing. A group's first link frame is then due
 * timing.departure after the group's start. */
void latency_stamp(const struct latency_plan *plan, struct batch *batch);

/* What a pacer gets of a group that was stamped, and then coded as `task` into `frames`. */
struct load latency_load(const struct batch_group *group, const struct encode_task *task,
			 const uint8_t *frames);

#endif
