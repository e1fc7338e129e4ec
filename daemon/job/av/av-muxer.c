/* Hands wavemend-av one thing at a time, and writes what comes back, within bounds. */
#include "job/av/av-muxer.h"

#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>

#include "base/io.h"
#include "link/transport/ts-datagram.h"

#define MUXER_PICTURES 4 /* that it holds at once */

#define MAX_DATA	  (1u << 20)
#define MAX_UNSENT	  (64u << 20)
#define HEADER_ALLOWANCE  (1 << 20)
#define REQUEST_ALLOWANCE 4096

#define PACKET_SIZE   ((size_t)188)
#define DATAGRAM_SIZE (7 * PACKET_SIZE)

/* Of the time until the next PCR, over which the datagrams before it leave. */
#define DATAGRAM_SPREAD 0.5

static off_t find_start(int fd)
{
	struct stat status;

	if (fstat(fd, &status) < 0 || !S_ISREG(status.st_mode) || fcntl(fd, F_GETFL) & O_APPEND)
		return -1;
	return lseek(fd, 0, SEEK_CUR);
}

/* What is written again is a size or an index, and the descriptor's position stays at the end. */
static int write_at(struct av_muxer *muxer, int64_t position, const uint8_t *data, size_t size)
{
	const size_t again = MIN((int64_t)size, muxer->size - position);

	for (size_t done = 0; done < again;) {
		const ssize_t put = pwrite(muxer->file->fd, data + done, again - done,
					   muxer->start + position + (off_t)done);

		if (put < 0)
			return -errno;
		done += put;
	}
	return io_write(muxer->file->fd, data + again, size - again);
}

static int take_data(struct av_muxer *muxer, const struct av_record *record, struct error *error)
{
	uint8_t *data;
	int r = 0;

	muxer->allowance -= record->size;
	if (record->type != AV_DATA || !record->size || record->size > MAX_DATA ||
	    muxer->allowance < 0 || muxer->unsent > MAX_UNSENT || record->position > muxer->size ||
	    record->position < (muxer->start < 0 ? muxer->size : 0))
		return av_process_reject(&muxer->process, error);
	data = buffer_reserve(&muxer->data, muxer->unsent + record->size, 1);
	if (!data)
		return fail_memory(error);
	if (av_process_read(&muxer->process, data + muxer->unsent, record->size, error) < 0)
		return error->code;
	if (transport_has_datagrams(&muxer->writer.transport))
		muxer->unsent += record->size;
	else
		r = write_at(muxer, record->position, data, record->size);
	muxer->size = MAX(muxer->size, record->position + record->size);
	return r < 0 ? fail(error, ERROR_IO, "%s: %s", muxer->file->name, strerror(-r)) : 0;
}

int av_muxer_put(struct av_muxer *muxer, struct av_record record, const void *body,
		 struct error *error)
{
	int r = av_process_send(&muxer->process, record, body, error);

	if (record.type == AV_PICTURE)
		muxer->picture_size = record.size;
	muxer->allowance +=
		REQUEST_ALLOWANCE +
		2 * (int64_t)(record.type == AV_REPEAT ? muxer->picture_size : record.size);
	while (r >= 0 && (r = av_process_receive(&muxer->process, &record, error)) >= 0 &&
	       record.type != AV_DONE)
		r = take_data(muxer, &record, error);
	return r;
}

int av_muxer_open(struct av_muxer *muxer, const struct job *job, struct av_output *output,
		  const void *description, size_t size, struct error *error)
{
	int r;

	*muxer = (struct av_muxer){ .file = &job->output,
				    .start = find_start(job->output.fd),
				    .allowance = HEADER_ALLOWANCE };
	chunk_writer_init(&muxer->writer, muxer->file);
	output->can_seek = muxer->start >= 0;
	r = av_process_start(&muxer->process, job, muxer->file->name, error);
	if (r >= 0)
		r = av_process_claim(&muxer->process, MUXER_PICTURES,
				     format_frame_size(&output->picture.format), error);
	if (r >= 0)
		r = av_process_send(&muxer->process,
				    (struct av_record){ .type = AV_MUX, .size = sizeof(*output) },
				    output, error);
	return r < 0 ? r
		     : av_muxer_put(muxer, (struct av_record){ .type = AV_TRACKS, .size = size },
				    description, error);
}

static size_t find_pcr(const uint8_t *data, size_t from, size_t size, uint32_t *pcr)
{
	return from < size ? from + ts_datagram_find_pcr(data + from, size - from, pcr) : size;
}

static int spread(struct av_muxer *muxer, const uint8_t *data, size_t size, double time,
		  double seconds, struct error *error)
{
	for (size_t done = 0; done < size; done += DATAGRAM_SIZE)
		if (chunk_writer_put(&muxer->writer, data + done, MIN(size - done, DATAGRAM_SIZE),
				     time + DATAGRAM_SPREAD * seconds * (double)done / (double)size,
				     error) < 0)
			return error->code;
	return 0;
}

int av_muxer_flush(struct av_muxer *muxer, double time, double seconds, struct error *error)
{
	const uint8_t *data = muxer->data.data;
	const size_t size = TAKE(muxer->unsent, 0);
	uint32_t first = 0, pcr = 0;
	size_t to = find_pcr(data, 0, size, &first);
	double start = 0;

	for (size_t from = 0; from < size; from = to) {
		double end;

		to = find_pcr(data, to + PACKET_SIZE, size, &pcr);
		end = to < size ? MIN(MAX((pcr - first) / TS_PCR_RATE, start), seconds) : seconds;
		if (spread(muxer, data + from, to - from, time + start, end - start, error) < 0)
			return error->code;
		start = end;
	}
	return chunk_writer_flush(&muxer->writer, error);
}
