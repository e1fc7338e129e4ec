/* Sends link frames at an even pace, on a thread of its own. */
#ifndef JOB_LIVE_PACER_H
#define JOB_LIVE_PACER_H

#include "job/job.h"

/* Link frames, laid end to end, and the time to spread them over. */
struct load {
	const uint8_t *frames;
	size_t size;
	double seconds;
};

/* Zero it and set `job`, whose lock guards the rest. */
struct pacer {
	struct job *job;
	struct load waiting; /* none if `frames` is NULL; they stay put until they have gone */
	bool busy;
	double free_at; /* when the load in hand will have gone */
};

int pacer_start(struct pacer *pacer, struct error *error);

#endif
