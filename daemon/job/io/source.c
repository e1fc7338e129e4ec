/* Picks the source that suits an input. */
#include "job/io/source.h"

#include "link/transport/transport.h"

int source_open(const struct job *job, const struct job_file *file, struct source **source,
		struct error *error)
{
	const struct transport transport = transport_of(file->fd, file->name);
	struct input input;

	if (transport_has_datagrams(&transport))
		return datagram_source_open(job, file, source, error);
	input_init(&input, file->fd);
	return video_source_open(job, file, &input, source, error);
}
