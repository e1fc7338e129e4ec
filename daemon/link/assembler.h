/* Sorts one source's link frames into groups, through reordering, duplicates and other senders. */
#ifndef LINK_ASSEMBLER_H
#define LINK_ASSEMBLER_H

#include "base/buffer.h"
#include "link/frame.h"

#define ASSEMBLER_MAX_OPEN 64

struct assembly {
	struct prefix prefix; /* of the first frame to come */
	struct buffer frames; /* laid end to end, each once */
	size_t size;
	uint32_t count;
	uint32_t total;	    /* 0 until the final frame is seen */
	uint32_t run;	    /* which start of its stream it belongs to */
	bool restart;	    /* it does not follow on from the group taken before it */
	double first_heard; /* in seconds */
	double last_heard;
	uint8_t seen[GROUP_MAX_FRAMES / 8];
};

/* Zero it and set the first three fields. Without a clock, all times are 0. */
struct assembler {
	bool timed;	 /* give up on missing frames by the clock, not by what follows them */
	size_t max_size; /* of all open groups */
	double picture_seconds; /* how long a sender takes over each picture; 0 if not known yet */

	struct assembly *open[ASSEMBLER_MAX_OPEN]; /* each stream's in the order to take them */
	uint32_t open_count;
	size_t size;
	uint32_t newest_run; /* rises when picture numbers start again under one stream number */
	struct prefix last_added;

	/* The stream that is being followed. */
	bool following;
	bool ended;
	uint8_t stream;
	uint32_t run;
	uint32_t next_picture;
	uint32_t span; /* pictures in the last group */
	double last_heard;

	uint64_t ignored; /* frames that were late, doubled, another sender's, or past the limits */
};

/* False if memory ran out. Take all that is ready before adding the next. */
bool assembler_add(struct assembler *assembler, const struct frame *frame, double time);

/* The next group that is whole or not worth waiting for, or NULL; an infinite time takes them all.
 * The end of a live source comes as a group whose prefix is frame_is_end(). */
struct assembly *assembler_take(struct assembler *assembler, double time);

/* When assembler_take() will next have something, if no frame comes; infinite if never. */
double assembler_deadline(const struct assembler *assembler);

/* The earliest group of the followed stream of which a part has come, or NULL. */
const struct assembly *assembler_awaited(const struct assembler *assembler);

void assembler_release(struct assembler *assembler);
void assembly_free(struct assembly *assembly);

#endif
