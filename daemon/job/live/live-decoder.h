/* A receiver's pipeline: what the stream dictates with the user's wishes laid over it, and the one
 * to go back to when a swap or a reload brings a plugin that fails. */
#ifndef JOB_LIVE_LIVE_DECODER_H
#define JOB_LIVE_LIVE_DECODER_H

#include "job/live/swapper.h"
#include "job/worker/decoding.h"

/* Zero it and set `live`. */
struct tuner {
	struct live *live;
	struct follower follower;
	struct setup *channel;	     /* NULL unless a bad link is being rehearsed */
	bool is_proven;		     /* these two have decoded a group */
	struct arrangement previous; /* the last that was, while the stream still fits it */
};

/* Tries a proposal on the stream as it last was, and takes it if it works. */
int tuner_adopt(struct tuner *tuner, struct proposal *proposal, struct error *error);

/* Resolves the job's settings anew, at the start and whenever the registry changes. */
int tuner_follow_registry(struct tuner *tuner, struct error *error);

/* Fits the pipeline to the follower's open group. Returns 1 if it had to change. */
int tuner_follow_stream(struct tuner *tuner, struct error *error);

/* After a fault, does without the worker's culprit if the stream allows. Returns whether it does.
 */
bool tuner_retreat(struct tuner *tuner);

#endif
