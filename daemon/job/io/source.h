/* Where a sender's units come from: the table of calls behind one input. */
#ifndef JOB_IO_SOURCE_H
#define JOB_IO_SOURCE_H

#include "job/job.h"
#include "link/content.h"

/* The start of each kind's own state. It lasts as long as the job, and these fields never change.
 */
struct source {
	const struct source_ops *ops;
	const char *name;
	struct content content; /* of every group, but for what read() adds */
};

/* One thread at a time calls these. */
struct source_ops {
	/* Reads up to `count` units, and returns how many; fewer only at the end. It never waits
	 * for a byte beyond them. `content` gets what their header must say. */
	int (*read)(struct source *source, void *units, uint32_t count, struct content *content,
		    struct error *error);

	/* Whether another unit has begun. On a pipe, this waits for its first byte. */
	bool (*has_more)(struct source *source);

	/* Goes back to the first unit, which a pipe cannot. */
	int (*rewind)(struct source *source, struct error *error);

	/* The share that was read, or negative for a pipe. */
	double (*progress)(const struct source *source);

	/* Returns, once, something that the user should know, or NULL. */
	const char *(*warning)(struct source *source);
};

/* Y4M, PGM or raw video. Waits for the input's header. */
int video_source_open(const struct job_file *file, const struct settings *settings,
		      struct source **source, struct error *error);

/* Its claim on a link that it shares. */
static inline double source_weight_rate(const struct source *source)
{
	return source->content.unit_weight / source->content.unit_seconds;
}

#endif
