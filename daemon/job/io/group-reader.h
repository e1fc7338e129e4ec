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
	bool exhausted;

	struct assembly *current;
	uint32_t gap; /* pictures of its source that are missing before it */
};

/* `max_size` bounds the groups of one source that wait in memory. */
void group_reader_init(struct group_reader *reader, const struct job_file *file, uint32_t wanted,
		       size_t max_size);

/* Returns 1 with the next group, or the end of a live source, in `current`; 0 at the end. */
int group_reader_next(struct group_reader *reader, struct error *error);

#endif
