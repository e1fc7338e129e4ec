/* The groups that are coded together, with their units in shared memory. */
#ifndef JOB_IO_BATCH_H
#define JOB_IO_BATCH_H

#include "base/chunks.h"
#include "base/shared.h"
#include "job/worker/claim.h"
#include "pipeline/task.h"

#define BATCH_MAX_GROUPS 16384

struct batch_group {
	struct encode_task task; /* all but the budget and the set */
	uint64_t first_unit;
	uint32_t round;
	double start,
		end;	/* in seconds: from its source's first unit, or on a live sender's clock */
	double airtime; /* seconds of the whole link that are this group's by its weight */
	uint64_t chunk_offset, chunk_size;
};

/* Starts zeroed, and is reused. */
struct batch {
	struct shared units;
	uint64_t size;
	struct shared chunks; /* each group's timed from its start */
	uint64_t chunk_size;
	struct batch_group *groups;
	uint32_t count;
	double seconds;
	bool is_last; /* its sender has been stopped */

	/* Of the feed, with this batch read. */
	uint64_t units_read;
	double progress; /* from 0 to 1, or negative if there is no end in sight */

	struct buffer memory;
	struct claim claim;
};

void batch_clear(struct batch *batch);

/* Makes room for one more group of up to `count` units: groups[count], with its units at `size`.
 * The source's name starts any error that is its fault. */
int batch_make_room(struct batch *batch, const struct content *content, uint32_t count,
		    const char *name, struct error *error);

/* Gives that group more chunks, later by `delay`. */
int batch_add_chunks(struct batch *batch, struct chunks chunks, int64_t delay, struct error *error);

/* Adds that group, once it is filled in. */
void batch_close_group(struct batch *batch);

#endif
