/* Reads the sources of a job in step with each other, a batch of groups at a time.
 *
 * A round lasts as long as a group of the slowest source, and has every group that starts in it.
 */
#ifndef JOB_IO_FEED_H
#define JOB_IO_FEED_H

#include "base/buffer.h"
#include "base/shared.h"
#include "job/job.h"
#include "pipeline/task.h"

struct feed_source {
	struct video_reader *reader;
	const char *name;
	struct wm_format format;
	uint64_t frames; /* read so far */
	bool ended;
};

struct feed {
	struct feed_source sources[LINK_MAX_SOURCES];
	uint32_t count;
	uint8_t stream;
	struct settings settings; /* as they were at the start, for the hints and `loop` */
	bool is_stored;		  /* no input is a pipe */
	bool live;		  /* never wait on a pipe to learn whether a group is its last */
};

struct batch_group {
	struct encode_task task; /* all but the budget and the set */
	uint64_t first_frame;
	uint32_t round;
	double airtime; /* seconds of the whole link that are this group's by its pixels */
};

/* Starts zeroed, and is reused. */
struct batch {
	struct shared pictures;
	uint64_t size;
	struct batch_group *groups;
	uint32_t count;
	double seconds;
	struct buffer memory;
};

void feed_init(struct feed *feed, const struct settings *settings);

/* Waits for each input's header. */
int feed_open(struct feed *feed, const struct job *job, struct error *error);

/* Shortens the job's groups to what the limit allows of these sources, unless the user chose their
 * length. For the main thread. */
void feed_fit_gof(const struct feed *feed, struct job *job);

/* Returns the number of groups, which is 0 once every source has ended. */
int feed_read(struct feed *feed, uint32_t gof, uint32_t rounds, struct batch *batch,
	      struct error *error);

/* Rounds in a batch. */
uint32_t feed_rounds(const struct settings *settings);

uint64_t feed_frames(const struct feed *feed);

/* From 0 to 1, or negative if some input is a pipe. */
double feed_progress(const struct feed *feed);

#endif
