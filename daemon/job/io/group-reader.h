/* Reads a stored stream group by group, each source's in order, whatever order its frames are in.
 */
#ifndef JOB_IO_GROUP_READER_H
#define JOB_IO_GROUP_READER_H

#include "job/job.h"
#include "link/assembler.h"
#include "link/reader.h"

struct group_reader {
	struct link_reader link;
	struct assembler assemblers[LINK_MAX_SOURCES];
	uint32_t wanted; /* a bit for each source */
	uint32_t seen;
	uint32_t latest; /* the source of the last link frame */
	bool exhausted;

	struct assembly *current;
	uint32_t gap; /* pictures of its source that are missing before it */
};

/* `max_size` bounds the groups of one source that wait in memory. */
void group_reader_init(struct group_reader *reader, const struct job_file *file, uint32_t wanted,
		       size_t max_size);

/* For a job that has the link frames itself. After each, and once it has set `exhausted`, it takes
 * groups until there is none. The first is false if memory ran out. */
bool group_reader_add(struct group_reader *reader, const struct frame *frame);
bool group_reader_take(struct group_reader *reader);

/* Returns 1 with the next group, or the end of a live source, in `current`; 0 at the end. */
int group_reader_next(struct group_reader *reader, struct error *error);

#endif
