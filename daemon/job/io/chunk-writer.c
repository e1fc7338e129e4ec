/* Paces chunks in short steps, so that a fast stream costs few wake-ups and few writes. */
#include "job/io/chunk-writer.h"

#include <string.h>
#include <sys/stat.h>

#include "base/timing.h"

#define WRITE_SIZE (256u << 10)

void chunk_writer_init(struct chunk_writer *writer, const struct job_file *file)
{
	struct stat status;

	*writer = (struct chunk_writer){
		.transport = transport_of(file->fd, file->name),
		.is_paced = fstat(file->fd, &status) < 0 || !S_ISREG(status.st_mode),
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

static void sleep_until(double time)
{
	const time_t seconds = (time_t)time;
	const struct timespec until = { seconds, (long)((time - (double)seconds) * 1e9) };

	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR)
		continue;
}

static int await_time(struct chunk_writer *writer, double time, struct error *error)
{
	double present;

	if (!writer->is_paced || time <= writer->due_until)
		return 0;
	present = now();
	if (time > present) {
		if (chunk_writer_flush(writer, error) < 0)
			return error->code;
		sleep_until(MIN(time, present + CHUNK_MAX_WAIT));
		present = now();
	}
	writer->due_until = present + CHUNK_STEP;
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

int chunk_writer_put(struct chunk_writer *writer, const void *data, size_t size, double time,
		     struct error *error)
{
	if (await_time(writer, time, error) < 0)
		return error->code;
	return transport_has_datagrams(&writer->transport)
		       ? send_datagram(writer, data, size, error)
		       : add_bytes(writer, data, size, error);
}
