/* Reads the sources of a job in step with each other, a batch of groups at a time.
 *
 * A round lasts as long as a group of the slowest source, and has every group that starts in it.
 */
#ifndef JOB_IO_FEED_H
#define JOB_IO_FEED_H

#include "job/io/batch.h"
#include "job/source/source.h"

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

/* Starts zeroed. */
struct feed {
	struct feed_input inputs[LINK_MAX_SOURCES];
	uint32_t count;
	bool has_pipe;

	struct buffer changes; /* of pace, in the order read, while a group to come may need them */
	uint32_t change_count;
};

/* The sources' units, in seconds. */
struct unit_lengths {
	double longest;
	double shorter; /* the longest of any that are shorter than those, or 0 */
	bool of_payload;
};

/* There is room for it. */
void feed_add(struct feed *feed, struct source *source);

/* Adds each of the job's inputs, which waits for its header. */
int feed_open(struct feed *feed, const struct job *job, struct error *error);

/* Shortens groups to what the limit allows of these sources, unless the user chose their length. */
void feed_fit_gof(const struct feed *feed, const struct job *job, uint32_t *gof);

/* Returns the number of groups, which is 0 once every source has ended. */
int feed_read(struct feed *feed, uint32_t gof, uint32_t rounds, struct batch *batch,
	      struct error *error);

/* Rounds in a batch. */
uint32_t feed_rounds(const struct settings *settings);

/* As the sources are now. */
struct unit_lengths feed_unit_lengths(const struct feed *feed);

#endif
