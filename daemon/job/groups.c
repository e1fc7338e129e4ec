/* Cuts a stream into runs of link frames. */
#include "job/groups.h"

#include <string.h>

#include "job/registry.h"

#define MAX_RUN_SIZE (1u << 30)

static int append(struct groups *groups, const struct frame *frame, struct error *error)
{
	const size_t size = frame_size(&frame->prefix);
	int r = 0;

	if (groups->size + size > groups->frames.size) {
		r = registry_reserve(2 * (groups->size + size), error);
		if (r >= 0)
			r = shared_reserve(&groups->frames, 2 * (groups->size + size), error);
	}
	if (r < 0)
		return r;
	prefix_write(&frame->prefix, groups->frames.data + groups->size);
	memcpy(groups->frames.data + groups->size + PREFIX_SIZE, frame->body, size - PREFIX_SIZE);
	groups->size += size;
	return 0;
}

int groups_read(struct groups *groups, struct error *error)
{
	struct prefix first = { 0 };

	for (groups->size = 0; groups->size < MAX_RUN_SIZE;) {
		int r = groups->has_next ? 1
					 : link_reader_read(&groups->reader, &groups->next, error);

		if (r <= 0)
			return r < 0 ? r : groups->size > 0;
		groups->has_next = groups->size && !frame_same_group(&first, &groups->next.prefix);
		if (groups->has_next)
			break;
		first = groups->next.prefix;
		r = append(groups, &groups->next, error);
		if (r < 0)
			return r;
		if (first.final)
			break;
	}
	return 1;
}
