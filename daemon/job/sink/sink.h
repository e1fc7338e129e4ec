/* Where a receiver's units go: the table of calls behind one output. */
#ifndef JOB_SINK_SINK_H
#define JOB_SINK_SINK_H

#include "job/job.h"
#include "job/sink/unit.h"

/* The start of each kind's own state. It lasts as long as the job. */
struct sink {
	const struct sink_ops *ops;
	struct content first; /* of the first unit, whose format a file keeps */
	uint64_t written;
	uint64_t stand_ins; /* those among them that took a lost one's place */
};

/* One thread at a time calls these. */
struct sink_ops {
	/* For a job that keeps time, and fills gaps, by itself. It may wait for a chunk's time. */
	int (*write_unit)(struct sink *sink, struct unit unit, struct error *error);

	/* For any other: whole groups, and between them how many units were lost. */
	int (*write_group)(struct sink *sink, const struct unit_group *group, struct error *error);
	int (*fill_gap)(struct sink *sink, uint32_t count, struct error *error);

	/* Nothing follows. May be NULL. */
	int (*finish)(struct sink *sink, struct error *error);
};

/* The one that suits the job's options and the first unit that comes. */
int sink_new(const struct job *job, struct sink **sink, struct error *error);

/* Whether its pictures must come undecoded, as pipeline/video/coded.h has them. */
bool sink_takes_coded(const struct job *job);

static inline int sink_finish(struct sink *sink, struct error *error)
{
	return sink->ops->finish ? sink->ops->finish(sink, error) : 0;
}

/* Those that it chooses from. None writes anything before its first unit. */

/* Y4M, PGM or raw video. */
int video_sink_new(const struct job_file *file, enum container container, struct sink **sink,
		   struct error *error);

/* A payload's bytes, to a file, a pipe or a socket. */
int payload_sink_new(const struct job_file *file, struct sink **sink, struct error *error);

/* Pictures and their sound, in one of the containers that libavformat writes. */
int av_sink_new(const struct job *job, enum container container, struct sink **sink,
		struct error *error);

#endif
