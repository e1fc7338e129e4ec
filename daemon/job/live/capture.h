/* A sender's thread for one input, which reads each unit as it comes and notes when it did. */
#ifndef JOB_LIVE_CAPTURE_H
#define JOB_LIVE_CAPTURE_H

#include "job/source/source.h"
#include "job/worker/claim.h"

struct captured_unit {
	struct captured_unit *next;
	struct content content;
	double arrival;
	bool was_held;	 /* it could have been read sooner */
	double progress; /* of the source, with this unit read */
	size_t chunk_size;
	uint8_t data[]; /* its picture, and then its chunks */
};

/* The job's control is woken when it opens, when it ends, and when it has the units wanted. */
struct capture_state {
	/* NULL until it is open. Only its name, `first` and `preamble` may be looked at. */
	const struct source *source;
	bool is_pipe;
	const struct captured_unit *first;
	uint32_t count; /* of the units that may be reached from the first */
	bool has_ended; /* none follows those */
};

static inline struct chunks captured_chunks(const struct captured_unit *unit)
{
	return (struct chunks){ unit->data + unit->content.unit_size, unit->chunk_size };
}

struct capture {
	struct job *job;
	const struct job_file *file;
	struct claim claim; /* the thread's own */

	struct monitor monitor;
	struct capture_state state;
	struct captured_unit *first, *last;
	uint64_t bytes;
	uint32_t wanted;
};

int capture_start(struct capture *capture, struct job *job, const struct job_file *file,
		  struct error *error);

/* The rest are for one other thread. A file is read only as far as is wanted, and a pipe a little
 * further. */
void capture_want(struct capture *capture, uint32_t count);
struct capture_state capture_state(struct capture *capture);

/* Frees the first units. */
void capture_discard(struct capture *capture, uint32_t count);

#endif
