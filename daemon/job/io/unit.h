/* One unit of a decoded group, with what it takes to write it. */
#ifndef JOB_IO_UNIT_H
#define JOB_IO_UNIT_H

#include "base/buffer.h"
#include "link/content.h"

/* A view of someone else's memory. */
struct unit {
	const struct content *content;
	uint32_t index; /* in the group that the content describes */
	const void *data;
};

/* Starts zeroed, and is reused. It points into itself. */
struct unit_copy {
	struct unit unit; /* has no data until it is first set */
	struct content content;
	struct buffer memory;
};

/* Unit `index` of those that lie end to end at `units`. */
struct unit unit_at(const struct content *content, const void *units, uint32_t index);

/* If the unit has no data, the copy only gets room for some. */
int unit_copy_set(struct unit_copy *copy, struct unit unit, struct error *error);

#endif
