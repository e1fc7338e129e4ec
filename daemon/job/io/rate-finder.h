/* Holds the link frames of groups that overlap, in their order, until each one's code rate is
 * known. Only a group's header tells that, and it is spread over the group's link frames. */
#ifndef JOB_IO_RATE_FINDER_H
#define JOB_IO_RATE_FINDER_H

#include "job/io/frame-queue.h"
#include "link/assembler.h"

#define RATE_FINDER_GROUPS (LINK_MAX_SOURCES * ASSEMBLER_MAX_OPEN)

struct rated_group {
	struct prefix prefix;
	struct assembly *assembly; /* until the rate is settled */
	double code_rate;
	bool has_begun; /* its frame 0 has come */
};

/* Zero it and set `code_rate`. */
struct rate_finder {
	double code_rate; /* of the last group whose header could be read */
	struct frame_queue queue;
	struct queue_place rated; /* the frames before it have their rates */

	struct rated_group groups[RATE_FINDER_GROUPS]; /* the latest, as a ring */
	uint64_t group_count;
	struct buffer owners; /* for each frame after `rated`, its group's place in the ring */
	struct arrival arrival;
	struct claim claim;
};

int rate_finder_add(struct rate_finder *finder, const struct frame *frame, struct error *error);

/* Waits for no more headers, so that every frame is rated. */
void rate_finder_settle(struct rate_finder *finder);

/* Forgets the frames that are rated. */
void rate_finder_drop(struct rate_finder *finder);

#endif
