/* Paces chunks in short steps, so that a fast stream costs few wake-ups and few writes. */
#include "job/sink/chunk-writer.h"

#include <string.h>
#include <sys/stat.h>

#include "base/thread.h"
#include "base/timing.h"
#include "link/transport/ts-datagram.h"

#define WRITE_SIZE (256u << 10)

/* As in FFmpeg, pkt_size counts RTP's header. */
static size_t limit_of(const char *name)
{
	const int header = url_is_rtp(name) ? RTP_HEADER_SIZE : 0;
	struct error ignored;
	struct url url;

	if (url_parse(name, NULL, &url, &ignored) < 0 || url.packet_size <= header)
		return 0;
	return MIN(url.packet_size, UDP_MAX_PAYLOAD) - header;
}

void chunk_writer_init(struct chunk_writer *writer, const struct job_file *file)
{
	struct stat status;

	*writer = (struct chunk_writer){
		.transport = transport_of(file->fd, file->name),
		.is_paced = fstat(file->fd, &status) < 0 || !S_ISREG(status.st_mode),
		.most_bytes = limit_of(file->name),
		.is_rtp = url_is_rtp(file->name),
		.rtp = rtp_sender_new(),
	};
	writer->transport.notify = job_warn_text;
	writer->transport.is_plain = true;
}

int chunk_writer_flush(struct chunk_writer *writer, struct error *error)
{
	const size_t size = TAKE(writer->pending_size, 0);

	transport_tend(&writer->transport, now());
	if (size && transport_send(&writer->transport, writer->pending.data, size, error) < 0)
		return error->code;
	return 0;
}

/* How early the bytes may go. */
static double step_of(const struct chunk_writer *writer, const void *data, size_t size)
{
	uint32_t pcr;

	if (writer->is_opaque)
		return CHUNK_STEP;
	return ts_datagram_find_pcr(data, size, &pcr) < size ? CHUNK_PCR_STEP : CHUNK_TS_STEP;
}

static int await_time(struct chunk_writer *writer, double time, double step, struct error *error)
{
	double present;

	if (!writer->is_paced || time <= writer->woke_at + step)
		return 0;
	present = now();
	if (time > present + MIN(step, CHUNK_PCR_STEP)) {
		if (chunk_writer_flush(writer, error) < 0)
			return error->code;
		thread_sleep_until(MIN(time, present + CHUNK_MAX_WAIT));
		present = now();
	}
	writer->woke_at = present;
	return 0;
}

static int add_bytes(struct chunk_writer *writer, const void *data, size_t size,
		     struct error *error)
{
	uint8_t *pending = buffer_reserve(&writer->pending, WRITE_SIZE, 1);

	if (!pending)
		return fail_memory(error);
	if (writer->pending_size + size > WRITE_SIZE && chunk_writer_flush(writer, error) < 0)
		return error->code;
	if (size > WRITE_SIZE)
		return transport_send(&writer->transport, data, size, error) < 0 ? error->code : 0;
	if (size)
		memcpy(pending + writer->pending_size, data, size);
	writer->pending_size += size;
	return 0;
}

static int send_datagram(struct chunk_writer *writer, const void *data, size_t size,
			 struct error *error)
{
	if (transport_send(&writer->transport, data, size, error) >= 0)
		return 0;
	if (size <= UDP_MAX_PAYLOAD)
		return error->code;
	if (!TAKE(writer->has_told_size, true))
		transport_tell(&writer->transport,
			       "%zu bytes are too many for one datagram; leaving out all such",
			       size);
	return 0;
}

static int send_in_rtp(struct chunk_writer *writer, const void *data, size_t size, double time,
		       struct error *error)
{
	uint8_t *packet = buffer_reserve(&writer->pending, RTP_HEADER_SIZE + size, 1);

	if (!packet)
		return fail_memory(error);
	rtp_write_header(&writer->rtp, time > CHUNK_AT_ONCE ? time : now(), packet);
	memcpy(packet + RTP_HEADER_SIZE, data, size);
	return send_datagram(writer, packet, RTP_HEADER_SIZE + size, error);
}

static int send_packets(struct chunk_writer *writer, const uint8_t *data, size_t size, double time,
			struct error *error)
{
	const size_t most = ts_datagram_size(data, size, writer->most_bytes);
	int r = 0;

	for (size_t at = 0; r >= 0 && at < size; at += most) {
		const size_t part = MIN(most, size - at);

		r = writer->is_rtp ? send_in_rtp(writer, data + at, part, time, error)
				   : send_datagram(writer, data + at, part, error);
	}
	return r;
}

int chunk_writer_put(struct chunk_writer *writer, const void *data, size_t size, double time,
		     struct error *error)
{
	if (await_time(writer, time, step_of(writer, data, size), error) < 0)
		return error->code;
	if (!transport_has_datagrams(&writer->transport))
		return add_bytes(writer, data, size, error);
	return writer->is_opaque ? send_datagram(writer, data, size, error)
				 : send_packets(writer, data, size, time, error);
}
