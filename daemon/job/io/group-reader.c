/* Passes a stream's link frames through an assembler for each source. */
#include "job/io/group-reader.h"

#include <inttypes.h>

void group_reader_init(struct group_reader *reader, const struct job_file *file, uint32_t wanted,
		       size_t max_size)
{
	link_reader_init(&reader->link, file->fd, file->name);
	reader->wanted = wanted;
	for (int source = 0; source < LINK_MAX_SOURCES; source++)
		reader->assemblers[source].max_size = max_size;
}

static bool take(struct group_reader *reader, uint32_t source)
{
	struct assembler *assembler = &reader->assemblers[source];
	const uint32_t expected = assembler->next_picture;
	const struct assembly *group = reader->current =
		assembler_take(assembler, reader->exhausted);

	if (!group)
		return false;
	/* A file's pictures count from 0, but a recording may begin anywhere in a live stream. */
	if (group->restart && group->prefix.stream)
		reader->gap = 0;
	else
		reader->gap = picture_gap(group->restart ? 0 : expected, group->prefix.picture);
	return true;
}

bool group_reader_add(struct group_reader *reader, const struct frame *frame)
{
	reader->latest = frame->prefix.source;
	reader->seen |= 1u << reader->latest;
	return !(reader->wanted >> reader->latest & 1) ||
	       assembler_add(&reader->assemblers[reader->latest], frame, 0);
}

bool group_reader_take(struct group_reader *reader)
{
	assembly_free(TAKE(reader->current, NULL));
	if (!reader->exhausted)
		return take(reader, reader->latest);
	for (uint32_t source = 0; source < LINK_MAX_SOURCES; source++)
		if (take(reader, source))
			return true;
	return false;
}

static void warn_of_ignored(const struct group_reader *reader)
{
	uint64_t ignored = 0;

	for (int source = 0; source < LINK_MAX_SOURCES; source++)
		ignored += reader->assemblers[source].ignored;
	if (ignored)
		job_warn("%s: left out %" PRIu64 " link frames that were doubled, far out of order "
			 "or past the memory limit",
			 reader->link.transport.name, ignored);
}

int group_reader_next(struct group_reader *reader, struct error *error)
{
	while (!group_reader_take(reader)) {
		struct frame frame;
		int r;

		if (reader->exhausted) {
			warn_of_ignored(reader);
			return 0;
		}
		r = link_reader_read(&reader->link, &frame, error);
		if (r < 0)
			return r;
		if (r && !group_reader_add(reader, &frame))
			return fail_memory(error);
		reader->exhausted = !r;
	}
	return 1;
}
