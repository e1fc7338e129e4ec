/* Passes a stream's link frames through an assembler for each source. */
#include "job/io/group-reader.h"

#include <inttypes.h>
#include <math.h>

#include "job/io/video-sink.h"

void groups_init(struct groups *groups, const struct job_file *file, uint32_t wanted,
		 size_t max_size)
{
	link_reader_init(&groups->reader, file->fd, file->name);
	groups->wanted = wanted;
	for (int source = 0; source < LINK_MAX_SOURCES; source++)
		groups->assemblers[source].max_size = max_size;
}

static bool take(struct groups *groups, uint32_t source)
{
	struct assembler *assembler = &groups->assemblers[source];
	const uint32_t expected = assembler->next_picture;
	const struct assembly *group = groups->current =
		assembler_take(assembler, groups->exhausted ? INFINITY : 0);

	if (!group)
		return false;
	/* A file's pictures count from 0, but a recording may begin anywhere in a live stream. */
	if (group->restart && group->prefix.stream)
		groups->gap = 0;
	else
		groups->gap = screen_gap(group->restart ? 0 : expected, group->prefix.picture);
	return true;
}

/* Reads one link frame. Returns its source, or LINK_MAX_SOURCES at the end. */
static int add_frame(struct groups *groups, struct error *error)
{
	struct frame frame;
	const int r = link_reader_read(&groups->reader, &frame, error);

	if (r <= 0)
		return r < 0 ? r : LINK_MAX_SOURCES;
	groups->seen |= 1u << frame.prefix.source;
	if ((groups->wanted >> frame.prefix.source & 1) &&
	    !assembler_add(&groups->assemblers[frame.prefix.source], &frame, 0))
		return fail_memory(error);
	return frame.prefix.source;
}

static void warn_of_ignored(const struct groups *groups)
{
	uint64_t ignored = 0;

	for (int source = 0; source < LINK_MAX_SOURCES; source++)
		ignored += groups->assemblers[source].ignored;
	if (ignored)
		job_warn("%s: left out %" PRIu64 " link frames that were doubled, far out of order "
			 "or past the memory limit",
			 groups->reader.name, ignored);
}

int groups_read(struct groups *groups, struct error *error)
{
	int source = groups->current ? groups->current->prefix.source : 0;

	assembly_free(TAKE(groups->current, NULL));
	while (!groups->exhausted) {
		if (take(groups, source))
			return 1;
		source = add_frame(groups, error);
		if (source < 0)
			return source;
		groups->exhausted = source == LINK_MAX_SOURCES;
	}
	for (source = 0; source < LINK_MAX_SOURCES; source++)
		if (take(groups, source))
			return 1;
	warn_of_ignored(groups);
	return 0;
}
