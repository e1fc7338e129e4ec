/* Gathers a receiver's link frames into groups, on a thread of its own, so that datagrams are
 * taken however long decoding takes. */
#ifndef JOB_LIVE_INTAKE_H
#define JOB_LIVE_INTAKE_H

#include "job/job.h"
#include "link/assembler.h"
#include "link/reader.h"

#define BACKLOG_MAX_GROUPS 128

/* Zero it and set `job`. */
struct intake {
	struct job *job;
	double timeout; /* of silence, after which the input counts as ended; 0 for none */
	struct link_reader reader; /* the thread's own, like the assembler */
	struct assembler assembler;
	uint32_t assembling; /* the source that the assembler has */
	uint32_t sources_seen;
	bool datagrams;

	/* Under the job's lock. */
	uint32_t source;	/* to follow, from 1 */
	double picture_seconds; /* as the last header said */
	struct assembly *backlog[BACKLOG_MAX_GROUPS];
	uint32_t backlog_count;
	size_t backlog_size;
	bool overrun; /* groups were dropped from the backlog; for the main thread to clear */
	struct prefix gathering; /* of the next group; it has no pictures until a part has come */
	double last_heard;
	uint32_t sources_heard; /* a bit for each */
	uint64_t skipped;
	bool ended;
	bool cut;
};

int intake_start(struct intake *intake, struct error *error);

/* The rest are called with the lock held. The oldest group, or NULL. */
struct assembly *intake_take(struct intake *intake);

/* Whether the group that starts with this picture has come, or is coming and has no more pictures
 * than `longest`. */
bool intake_expects(const struct intake *intake, uint32_t picture, uint32_t longest);

#endif
