/* Where a sender's units come from: the table of calls behind one input. */
#ifndef JOB_SOURCE_SOURCE_H
#define JOB_SOURCE_SOURCE_H

#include "base/chunks.h"
#include "job/job.h"
#include "link/content.h"
#include "media/input.h"

/* The start of each kind's own state. It lasts as long as the job. */
struct source {
	const struct source_ops *ops;
	const char *name;
	struct content first; /* of the first unit */

	/* Of the units that are read now, but for what read() adds. It changes in next(), so it
	 * belongs to the thread that reads. */
	struct content content;

	/* If the content has a payload: chunks that start every group, so that it decodes alone.
	 * They have the time 0, and never change. */
	struct chunks preamble;

	/* read() sets these, and they last until the next call of any kind. */
	struct chunks chunks; /* of the units read, timed from the first one's start */
	double arrival;	      /* when the last was complete, if it keeps time by now(); else 0 */
	bool has_ended;	      /* it knows that no unit follows */
};

/* One thread at a time calls these. */
struct source_ops {
	/* Waits until the next unit begins, takes any new header that comes first, and makes
	 * `content` describe that unit. Returns 1, or 0 at the end. Until the unit is read, another
	 * call does nothing. */
	int (*next)(struct source *source, struct error *error);

	/* Reads up to `count` units of that content, and returns how many; fewer only before a
	 * change or at the end, where even a unit that began may prove to be cut short. It never
	 * waits for a byte beyond them. `content` gets what their header must say. */
	int (*read)(struct source *source, void *units, uint32_t count, struct content *content,
		    struct error *error);

	/* Goes back to before the first unit, which a pipe cannot. next() must follow. */
	int (*rewind)(struct source *source, struct error *error);

	/* The share that was read, or negative for a pipe. */
	double (*progress)(const struct source *source);

	/* Returns, once, something that the user should know, or NULL. May itself be NULL. */
	const char *(*warning)(struct source *source);
};

/* Waits for enough of the input to tell what it is, and for its header. */
int source_open(const struct job *job, const struct job_file *file, struct source **source,
		struct error *error);

/* Those that it chooses from. `input` has only been looked into, and lasts for the call. */

/* Y4M, PGM or raw video. */
int video_source_open(const struct job *job, const struct job_file *file, struct input *input,
		      struct source **source, struct error *error);

/* The pictures and the sound of whatever libavformat opens. */
int av_source_open(const struct job *job, const struct job_file *file, struct input *input,
		   struct source **source, struct error *error);

/* A payload from a file or a pipe, which the payload's plugin cuts and times. */
int stream_source_open(const struct job *job, const struct job_file *file, struct input *input,
		       struct source **source, struct error *error);

/* A payload from a socket, timed as it comes. */
int datagram_source_open(const struct job *job, const struct job_file *file, struct source **source,
			 struct error *error);

static inline bool source_is_pipe(const struct source *source)
{
	return source->ops->progress(source) < 0;
}

static inline void source_pass_on_warnings(struct source *source)
{
	const char *warning;

	while (source->ops->warning && (warning = source->ops->warning(source)))
		job_warn("%s", warning);
}

/* Its claim on a link that it shares. */
static inline double source_weight_rate(const struct source *source)
{
	return source->content.unit_weight / source->content.unit_seconds;
}

#endif
