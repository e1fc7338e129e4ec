/* Reads a stream file as it lies: each run of link frames from one group, whatever its source. */
#ifndef JOB_GROUPS_H
#define JOB_GROUPS_H

#include "base/shared.h"
#include "link/reader.h"

/* Zero it and initialise the reader. */
struct groups {
	struct link_reader reader;
	struct shared frames;
	uint64_t size;
	struct frame next; /* the first of the next run, if `has_next` */
	bool has_next;
};

/* Returns 1, or 0 at the end. */
int groups_read(struct groups *groups, struct error *error);

#endif
