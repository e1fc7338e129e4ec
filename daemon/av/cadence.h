/* Gives pictures that have times of their own the evenly spaced slots of a constant frame rate. */
#ifndef AV_CADENCE_H
#define AV_CADENCE_H

#include "media/sound.h"

struct cadence {
	double period; /* in ticks */
	int64_t origin;
	int64_t slot; /* the next to be filled, from 0 at the origin */
};

enum cadence_verdict {
	CADENCE_TAKE,
	CADENCE_DROP,	/* its slot has gone to another */
	CADENCE_REPEAT, /* it is not yet due, so the one before fills this slot */
};

/* The first picture is at `time`, and so many slots come before its own. */
void cadence_init(struct cadence *cadence, uint32_t rate_num, uint32_t rate_den, int64_t time,
		  int64_t slots_before);

/* When the next slot starts and ends. */
int64_t cadence_start(const struct cadence *cadence);
int64_t cadence_end(const struct cadence *cadence);

enum cadence_verdict cadence_judge(const struct cadence *cadence, int64_t time);

/* From the next slot's start to a picture that takes it. */
int64_t cadence_offset(const struct cadence *cadence, int64_t time);

#endif
