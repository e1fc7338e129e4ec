/* Reads each group's header as soon as enough of it has come. */
#include "job/io/rate-finder.h"

#include <string.h>

#include "base/util.h"

/* So many bytes wait for a header at most. */
#define MAX_WAITING (1u << 28)

static uint32_t count_known(const struct rate_finder *finder)
{
	return MIN(finder->group_count, RATE_FINDER_GROUPS);
}

/* Age 0 is the newest. */
static struct rated_group *group_at(struct rate_finder *finder, uint32_t age)
{
	return &finder->groups[(finder->group_count - 1 - age) % RATE_FINDER_GROUPS];
}

static void read_rate(struct rate_finder *finder, struct rated_group *group, bool last_chance)
{
	struct arrival *arrival = &finder->arrival;

	if (!group->assembly)
		return;
	assembly_read_header(group->assembly, arrival, last_chance);
	if (group->assembly->packed)
		finder->code_rate =
			schedule_code_rate(&arrival->header.schedule, &arrival->framing);
	else if (!last_chance)
		return;
	group->code_rate = finder->code_rate;
	assembly_free(TAKE(group->assembly, NULL));
}

static void advance(struct rate_finder *finder)
{
	const uint64_t waiting = finder->queue.end.count - finder->rated.count;
	uint32_t *owners = finder->owners.data;
	struct frame frame;
	uint64_t done = 0;

	for (; done < waiting && !finder->groups[owners[done]].assembly; done++) {
		frame_queue_rates(&finder->queue)[finder->rated.count] =
			finder->groups[owners[done]].code_rate;
		if (!frame_queue_next(&finder->queue, &finder->rated, &frame))
			break;
	}
	if (done)
		memmove(owners, owners + done, (waiting - done) * sizeof(*owners));
}

void rate_finder_settle(struct rate_finder *finder)
{
	for (uint32_t age = count_known(finder); age--;)
		read_rate(finder, group_at(finder, age), true);
	advance(finder);
}

/* A second frame 0 is another file's, as after cat. */
static struct rated_group *find(struct rate_finder *finder, const struct prefix *prefix)
{
	for (uint32_t age = 0; age < count_known(finder); age++) {
		struct rated_group *group = group_at(finder, age);

		if (frame_same_group(&group->prefix, prefix))
			return group->has_begun && !prefix->index ? NULL : group;
	}
	return NULL;
}

/* A decoder would have given up on a group that so many of its source have followed. */
static void give_up_on_old(struct rate_finder *finder, uint8_t source)
{
	uint32_t later = 0;

	for (uint32_t age = 0; age < count_known(finder); age++) {
		struct rated_group *group = group_at(finder, age);

		if (group->prefix.source == source && ++later >= ASSEMBLER_MAX_OPEN) {
			read_rate(finder, group, true);
			return;
		}
	}
}

/* Whether a frame that is not rated yet is of that group. */
static bool is_awaited(const struct rate_finder *finder, uint32_t place)
{
	const uint32_t *owners = finder->owners.data;

	for (uint64_t i = 0; i < finder->queue.end.count - finder->rated.count; i++)
		if (owners[i] == place)
			return true;
	return false;
}

static struct rated_group *open_group(struct rate_finder *finder, const struct prefix *prefix)
{
	const uint32_t place = finder->group_count % RATE_FINDER_GROUPS;
	struct rated_group *group = &finder->groups[place];

	if (is_awaited(finder, place))
		rate_finder_settle(finder);
	give_up_on_old(finder, prefix->source);
	*group = (struct rated_group){ .prefix = *prefix, .code_rate = finder->code_rate };
	finder->group_count++;
	if (!prefix->header_size)
		return group;
	group->assembly = assembly_new(prefix, 0);
	return group->assembly ? group : NULL;
}

int rate_finder_add(struct rate_finder *finder, const struct frame *frame, struct error *error)
{
	const struct prefix *prefix = &frame->prefix;
	struct rated_group *group = find(finder, prefix) ?: open_group(finder, prefix);
	const uint64_t waiting = finder->queue.end.count - finder->rated.count;
	const size_t size = finder->queue.end.offset - finder->rated.offset + frame_size(prefix);
	uint32_t *owners = buffer_reserve(&finder->owners, waiting + 1, sizeof(*owners));

	/* The assemblies hold a copy of some of what waits. */
	if (claim_set(&finder->claim, MAX(size, finder->claim.bytes), error) < 0)
		return error->code;
	if (!group || !owners || (group->assembly && !assembly_add(group->assembly, frame, 0)))
		return fail_memory(error);
	if (frame_queue_add(&finder->queue, frame, 1, error) < 0)
		return error->code;
	owners[waiting] = group - finder->groups;
	group->has_begun |= !prefix->index;
	read_rate(finder, group, prefix->final);
	if (size >= MAX_WAITING)
		rate_finder_settle(finder);
	advance(finder);
	return 0;
}

void rate_finder_drop(struct rate_finder *finder)
{
	frame_queue_drop(&finder->queue, finder->rated);
	finder->rated = (struct queue_place){ 0 };
}
