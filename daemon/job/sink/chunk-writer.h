/* Writes chunks at their times, to a file, a pipe or a datagram socket.
 *
 * On a socket, a transport stream goes at most seven packets at a time, or as the URL's pkt_size
 * says, and in RTP if that is an rtp:// one. */
#ifndef JOB_SINK_CHUNK_WRITER_H
#define JOB_SINK_CHUNK_WRITER_H

#include "base/buffer.h"
#include "job/job.h"
#include "link/transport/rtp.h"
#include "link/transport/transport.h"

#define CHUNK_AT_ONCE 0.0 /* as a time */

/* One thread at a time uses it. */
struct chunk_writer {
	/* For the caller to set: the chunks are no transport stream, so each is one datagram. */
	bool is_opaque;

	struct transport transport;
	bool is_paced;	/* as all but a regular file is */
	double woke_at; /* chunks that are due within a step of it go at once */
	bool has_told_size;

	size_t most_bytes; /* of a transport stream in one datagram, or 0 for the usual */
	bool is_rtp;
	struct rtp_sender rtp;

	struct buffer pending; /* bytes that wait for more, to be written in one call */
	size_t pending_size;
};

/* Borrows the file's descriptor and name. */
void chunk_writer_init(struct chunk_writer *writer, const struct job_file *file);

/* Waits until about `time`, by now(), but never past CHUNK_MAX_WAIT. It keeps no pointer. */
int chunk_writer_put(struct chunk_writer *writer, const void *data, size_t size, double time,
		     struct error *error);

/* Writes what is in hand, and tends the transport. Call it after each unit, even an empty one. */
int chunk_writer_flush(struct chunk_writer *writer, struct error *error);

#endif
