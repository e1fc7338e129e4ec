/* Where a receiver's units go: the table of calls behind one output. */
#ifndef JOB_IO_SINK_H
#define JOB_IO_SINK_H

#include "job/io/unit.h"
#include "job/job.h"

/* The start of each kind's own state. It lasts as long as the job. */
struct sink {
	const struct sink_ops *ops;
	struct content first; /* of the first unit, whose format a file keeps */
	uint64_t written;
	uint64_t stand_ins; /* those among them that took a lost one's place */
};

/* One thread at a time calls these. */
struct sink_ops {
	/* For a job that keeps time, and fills gaps, by itself. Keeps nothing. */
	int (*write_unit)(struct sink *sink, struct unit unit, struct error *error);

	/* For any other: whole groups, and between them how many units were lost. */
	int (*write_group)(struct sink *sink, const struct content *content, const void *units,
			   uint32_t count, struct error *error);
	int (*fill_gap)(struct sink *sink, uint32_t count, struct error *error);
};

/* Y4M, PGM or raw video. It writes nothing before its first picture. */
int video_sink_new(const struct job_file *file, const struct settings *settings, struct sink **sink,
		   struct error *error);

#endif
