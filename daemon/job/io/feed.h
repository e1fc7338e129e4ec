/* Reads the sources of a job in step with each other, a batch of groups at a time.
 *
 * A round lasts as long as a group of the slowest source, and has every group that starts in it.
 */
#ifndef JOB_IO_FEED_H
#define JOB_IO_FEED_H

#include "base/buffer.h"
#include "base/shared.h"
#include "job/io/source.h"
#include "job/worker/claim.h"
#include "pipeline/task.h"

struct feed_input {
	struct source *source;
	uint64_t units; /* read so far */
	bool ended;
	bool has_warned; /* that its groups are shortened */

	/* Its pace, which has held since that unit and that time. */
	double unit_seconds;
	double weight_rate;
	uint64_t since_unit;
	double since;
};

/* Zero it and set what applies of the first three fields. Once it is open, reading leaves
 * those three, `count`, `has_pipe` and each input's `source` as they are. */
struct feed {
	uint8_t stream;
	bool is_live; /* never wait on a pipe to learn whether a group is its last */
	bool loops;

	struct feed_input inputs[LINK_MAX_SOURCES];
	uint32_t count;
	bool has_pipe;

	struct buffer changes; /* of pace, in the order read, while a group to come may need them */
	uint32_t change_count;
};

struct batch_group {
	struct encode_task task; /* all but the budget and the set */
	uint64_t first_unit;
	uint32_t round;
	double start, end; /* in seconds from its source's first unit */
	double airtime;	   /* seconds of the whole link that are this group's by its weight */
};

/* Starts zeroed, and is reused. */
struct batch {
	struct shared units;
	uint64_t size;
	struct batch_group *groups;
	uint32_t count;
	uint32_t gof; /* the length of group that was asked for */
	double seconds;

	/* Of the feed, with this batch read. */
	uint64_t units_read;
	double progress; /* from 0 to 1, or negative if there is no end in sight */

	struct buffer memory;
	struct claim claim;
};

/* There is room for it. */
int feed_add(struct feed *feed, struct source *source, struct error *error);

/* Adds each of the job's inputs, which waits for its header. */
int feed_open(struct feed *feed, const struct job *job, struct error *error);

/* Shortens groups to what the limit allows of these sources, unless the user chose their length. */
void feed_fit_gof(const struct feed *feed, const struct job *job, uint32_t *gof);

/* Returns the number of groups, which is 0 once every source has ended. */
int feed_read(struct feed *feed, uint32_t gof, uint32_t rounds, struct batch *batch,
	      struct error *error);

/* Rounds in a batch. */
uint32_t feed_rounds(const struct settings *settings);

#endif
