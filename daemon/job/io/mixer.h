/* Keeps a latency in a file job: times the groups from 0 as a sender would, and puts their link
 * frames in its order by running its pacer on a made-up clock. */
#ifndef JOB_IO_MIXER_H
#define JOB_IO_MIXER_H

#include "job/live/latency.h"
#include "job/live/pacer.h"
#include "job/worker/encoding.h"

/* Call mixer_init(). It points into itself. */
struct mixer {
	struct pacer pacer;
	double horizon; /* no group that is yet to come has a link frame before it */
	struct claim claim;
};

/* Sets the groups' length for a feed that has just been opened, with or without a latency. */
int mixer_fit(struct settings *settings, const struct feed *feed, const struct job *job,
	      struct error *error);

/* Plans the feed's next batch, for latency_stamp(). The groups' length follows a new frame rate. */
struct latency_plan mixer_plan(struct settings *settings, const struct feed *feed);

void mixer_init(struct mixer *mixer);

/* Copies the link frames of a batch that was stamped before it was coded. */
int mixer_add(struct mixer *mixer, const struct batch *batch, const struct coded *coded,
	      struct error *error);

/* No batch follows, so every link frame can be taken. */
void mixer_end(struct mixer *mixer);

/* Points at the next link frame whose place is certain, and returns its size or else 0. The frame
 * lasts until the next call. */
size_t mixer_take(struct mixer *mixer, const uint8_t **frame);

#endif
