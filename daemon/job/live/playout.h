/* The receiver's clock: one frame every period, whether or not there is a new one. */
#ifndef JOB_LIVE_PLAYOUT_H
#define JOB_LIVE_PLAYOUT_H

#include "base/shared.h"
#include "job/live/intake.h"
#include "job/live/output-queue.h"

#define PLAYOUT_REELS 3

/* A decoded group, or the news that one is lost. */
struct reel {
	struct shared pictures;
	struct wm_format format;
	struct video_tags tags;
	uint32_t picture;
	uint32_t count; /* 0 if there is only the end to tell of */
	bool lost;
	bool last;
	bool restart;
	double arrival; /* of its first link frame, had that not been lost */
};

/* Zero it and set the first three fields. The job's lock guards the rest. */
struct playout {
	struct job *job;
	const struct intake *intake;
	struct outlet *outlet;
	struct reel reels[PLAYOUT_REELS];
	uint32_t first;
	uint32_t count;	  /* the first of them is playing */
	bool is_decoding; /* the group that starts at `decoding` is */
	uint32_t decoding;
	bool closed;

	/* The thread's own. */
	struct still held;
	bool running;
	bool holding;
	uint32_t next; /* the picture that is due at `tick` */
	uint32_t span; /* pictures in the longer of the last two groups */
	uint32_t last_count;
	double tick;
	double period; /* of the output, which keeps the first picture's rate */
	double owed;   /* frames of the output, when the stream's rate is another */
	double last_put;
};

int playout_start(struct playout *playout, struct error *error);

/* The reel to fill next, or NULL if all are in use. Raising `count` hands it over. */
static inline struct reel *playout_free_reel(struct playout *playout)
{
	if (playout->count == PLAYOUT_REELS)
		return NULL;
	return &playout->reels[(playout->first + playout->count) % PLAYOUT_REELS];
}

#endif
