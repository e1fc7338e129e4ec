/* A decoded group and its units, with what it takes to write them. */
#ifndef JOB_SINK_UNIT_H
#define JOB_SINK_UNIT_H

#include "base/chunks.h"
#include "link/content.h"

/* These two are views of someone else's memory. Chunks are timed from the group's start. */
struct unit_group {
	const struct content *content;
	const void *data; /* the units' pictures, end to end */
	uint32_t count;
	struct chunks chunks;
};

struct unit {
	const struct content *content;
	uint32_t index; /* in the group that the content describes */
	const void *data;
	struct chunks chunks; /* the first unit has any that are earlier, and the last any later */

	/* In a live job. */
	double time;	/* of its start, by now() */
	bool is_repeat; /* it stands in for another, and has no chunks */
};

/* Starts zeroed, and is reused. It points into itself. */
struct unit_copy {
	struct unit unit; /* has no data until it is first set */
	struct content content;
	struct buffer memory;
};

/* Unit `index` of those that lie end to end at `units`, with no chunks. */
struct unit unit_at(const struct content *content, const void *units, uint32_t index);

struct unit unit_of(const struct unit_group *group, uint32_t index);

/* When one of its chunks is due, by now(). */
double unit_chunk_time(const struct unit *unit, const struct wm_chunk *chunk);

/* If the unit has no data, the copy only gets room for some. */
int unit_copy_set(struct unit_copy *copy, struct unit unit, struct error *error);

#endif
