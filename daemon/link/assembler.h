/* Sorts one source's link frames into groups by their order alone, as in a file or a pipe. For
 * datagrams, which have a clock and may have other senders among them, there is selector.h. */
#ifndef LINK_ASSEMBLER_H
#define LINK_ASSEMBLER_H

#include "base/timing.h"
#include "link/assembly.h"

#define ASSEMBLER_MAX_OPEN 64

/* With so many groups open that overlap on purpose, the first is given up on. */
#define ASSEMBLER_CROWD (2 * LATENCY_MOST_OVERLAP)

/* Zero it and set `max_size`. */
struct assembler {
	size_t max_size; /* of all open groups */

	struct assembly *open[ASSEMBLER_MAX_OPEN]; /* in the order to take them */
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

	uint64_t ignored; /* frames that were late, doubled or past the limits */
};

/* False if memory ran out. Take all that is ready before adding the next. The time is only noted.
 */
bool assembler_add(struct assembler *assembler, const struct frame *frame, double time);

/* The next group that is whole or not worth waiting for, or NULL. `at_end` takes it whatever it
 * lacks. The end or the stop of a live source comes as a group whose prefix is frame_is_notice().
 */
struct assembly *assembler_take(struct assembler *assembler, bool at_end);

/* The earliest group of the followed stream of which a part has come, or NULL. */
const struct assembly *assembler_awaited(const struct assembler *assembler);

void assembler_release(struct assembler *assembler);

#endif
