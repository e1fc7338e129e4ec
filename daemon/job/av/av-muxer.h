/* A container that wavemend-av makes, and the output that it goes to. */
#ifndef JOB_AV_AV_MUXER_H
#define JOB_AV_AV_MUXER_H

#include "job/av/av-process.h"
#include "job/sink/chunk-writer.h"

/* One thread at a time uses it. */
struct av_muxer {
	struct av_process process;
	const struct job_file *file;
	struct chunk_writer writer;
	off_t start;	       /* in a file; negative if the output cannot seek */
	int64_t size;	       /* of the output so far */
	int64_t allowance;     /* the bytes that it may yet write, for all that it was given */
	uint32_t picture_size; /* of the last */
	struct buffer data;
	size_t unsent; /* bytes of that, which wait to go as datagrams */
};

/* Writes the header. It sets `output->can_seek`. */
int av_muxer_open(struct av_muxer *muxer, const struct job *job, struct av_output *output,
		  const void *description, size_t size, struct error *error);

/* A PACKET, a PICTURE, a REPEAT or the END. */
int av_muxer_put(struct av_muxer *muxer, struct av_record record, const void *body,
		 struct error *error);

/* After each unit. Any datagrams leave within so many seconds from `time`, by now(), and their PCRs
 * at their spacing. */
int av_muxer_flush(struct av_muxer *muxer, double time, double seconds, struct error *error);

#endif
