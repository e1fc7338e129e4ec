/* Decides by the order of a stream's link frames when a group has all that it is going to get. */
#include "link/assembler.h"

#include <string.h>

#include "base/util.h"

/* Groups that may be mixed by mistake, and how far back a frame is merely late. */
#define MIXED	      2
#define LATE_PICTURES 128

/* Places that only the followed stream may take. */
#define RESERVED 8

static struct assembly *detach(struct assembler *assembler, uint32_t index)
{
	struct assembly *assembly = assembler->open[index];

	for (assembler->open_count--; index < assembler->open_count; index++)
		assembler->open[index] = assembler->open[index + 1];
	assembler->size -= assembly->size;
	return assembly;
}

static void discard(struct assembler *assembler, uint32_t index)
{
	assembler->ignored += assembler->open[index]->count;
	assembly_free(detach(assembler, index));
}

static bool is_followed(const struct assembler *assembler, const struct prefix *prefix)
{
	return assembler->following && prefix->stream == assembler->stream;
}

static bool follows_on(const struct assembler *assembler, const struct assembly *assembly)
{
	return is_followed(assembler, &assembly->prefix) && assembly->run == assembler->run;
}

static uint32_t count_open(const struct assembler *assembler, uint8_t stream)
{
	uint32_t count = 0;

	for (uint32_t i = 0; i < assembler->open_count; i++)
		count += assembler->open[i]->prefix.stream == stream;
	return count;
}

/* Whether the frame's group has had its turn, if it is of the newest run. */
static bool is_behind(const struct assembler *assembler, const struct prefix *prefix)
{
	return is_followed(assembler, prefix) && assembler->run == assembler->newest_run &&
	       picture_distance(assembler->next_picture, prefix->picture) < 0;
}

static struct assembly *find(const struct assembler *assembler, const struct prefix *prefix)
{
	for (uint32_t i = 0; i < assembler->open_count; i++)
		if (assembler->open[i]->run == assembler->newest_run &&
		    frame_same_group(&assembler->open[i]->prefix, prefix))
			return assembler->open[i];
	return NULL;
}

/* Whether the assembler has no use for the frame, if it is of the newest run. */
static bool is_spent(const struct assembler *assembler, const struct prefix *prefix)
{
	const struct assembly *assembly = find(assembler, prefix);

	return is_behind(assembler, prefix) || (assembly && assembly_has(assembly, prefix->index));
}

/* Whether a last group that starts at picture `from` or later has been met. */
static bool has_ended(const struct assembler *assembler, uint32_t from)
{
	bool ended = assembler->ended && assembler->run == assembler->newest_run;

	for (uint32_t i = 0; i < assembler->open_count; i++) {
		const struct assembly *open = assembler->open[i];

		ended |= open->run == assembler->newest_run && open->prefix.last &&
			 open->prefix.picture >= from;
	}
	return ended;
}

/* Files laid end to end, as by cat, show as a first frame after a last group. If that frame is lost
 * they show as one that came before, though not as the same one twice, nor one of that group. */
static bool starts_file(const struct assembler *assembler, const struct prefix *prefix)
{
	const bool is_double = prefix->picture == assembler->last_added.picture &&
			       prefix->index == assembler->last_added.index;

	if (!prefix->picture && !prefix->index && has_ended(assembler, 1))
		return true;
	return has_ended(assembler, 0) && is_spent(assembler, prefix) && !is_double &&
	       !(prefix->last && prefix->picture);
}

/* Any other new start under the same stream number shows as pictures that are too old to be merely
 * late. */
static bool starts_over(const struct assembler *assembler, const struct prefix *prefix)
{
	const int32_t late =
		LATE_PICTURES + (prefix->overlaps ? ASSEMBLER_CROWD * prefix->pictures : 0);

	if (frame_is_notice(prefix))
		return false;
	if (!prefix->stream && starts_file(assembler, prefix))
		return true;
	return is_behind(assembler, prefix) &&
	       picture_distance(prefix->picture, assembler->next_picture) > late;
}

static bool is_needless_notice(const struct assembler *assembler, const struct prefix *prefix)
{
	if (!frame_is_notice(prefix) || !frame_closes_source(prefix))
		return frame_is_notice(prefix);
	return (!is_followed(assembler, prefix) || assembler->ended) &&
	       !count_open(assembler, prefix->stream);
}

/* Other senders' groups give way to the followed stream's. */
static bool make_room(struct assembler *assembler, const struct prefix *prefix, bool is_new)
{
	const bool followed = is_followed(assembler, prefix);
	const size_t size = frame_size(prefix);

	for (uint32_t i = assembler->open_count; followed && i--;)
		if (assembler->size + size > assembler->max_size &&
		    !is_followed(assembler, &assembler->open[i]->prefix))
			discard(assembler, i);
	return assembler->size + size <= assembler->max_size &&
	       assembler->open_count + is_new <= ASSEMBLER_MAX_OPEN - (followed ? 0 : RESERVED);
}

static bool comes_before(const struct assembly *a, const struct assembly *b)
{
	return a->prefix.stream == b->prefix.stream && a->run == b->run &&
	       picture_distance(a->prefix.picture, b->prefix.picture) > 0;
}

static struct assembly *open_group(struct assembler *assembler, const struct prefix *prefix,
				   double time)
{
	struct assembly *assembly = assembly_new(prefix, time);
	uint32_t place = 0;

	if (!assembly)
		return NULL;
	assembly->run = assembler->newest_run;
	while (place < assembler->open_count && !comes_before(assembly, assembler->open[place]))
		place++;
	for (uint32_t i = assembler->open_count++; i > place; i--)
		assembler->open[i] = assembler->open[i - 1];
	return assembler->open[place] = assembly;
}

bool assembler_add(struct assembler *assembler, const struct frame *frame, double time)
{
	const struct prefix *prefix = &frame->prefix;
	struct assembly *assembly;

	assembler->newest_run += starts_over(assembler, prefix);
	assembler->last_added = *prefix;
	assembly = find(assembler, prefix);
	if (is_spent(assembler, prefix) || is_needless_notice(assembler, prefix) ||
	    !make_room(assembler, prefix, !assembly)) {
		assembler->ignored += !frame_is_notice(prefix);
		return true;
	}
	assembly = assembly ?: open_group(assembler, prefix, time);
	if (!assembly || !assembly_add(assembly, frame, time))
		return false;
	assembler->size += frame_size(prefix);
	return true;
}

/* Groups that overlap on purpose end in any order, so they wait as long as they can. */
static bool is_given_up(const struct assembler *assembler)
{
	if (!assembler->open[0]->prefix.overlaps)
		return assembler->open_count > MIXED;
	return assembler->open_count > ASSEMBLER_CROWD ||
	       (assembler->open_count > 1 && assembler->size > assembler->max_size / 4 * 3);
}

/* Whether it is whole, and no group before it can still be on its way. */
static bool is_certain(const struct assembler *assembler, const struct assembly *assembly)
{
	return assembly_is_whole(assembly) &&
	       assembly->prefix.picture ==
		       (follows_on(assembler, assembly) ? assembler->next_picture : 0);
}

static struct assembly *follow(struct assembler *assembler, struct assembly *assembly)
{
	const struct prefix *prefix = &assembly->prefix;

	assembly->restart = !follows_on(assembler, assembly);
	assembler->following = true;
	assembler->ended = frame_closes_source(prefix);
	assembler->stream = prefix->stream;
	assembler->run = assembly->run;
	assembler->next_picture = assembly_end(assembly);
	return assembly;
}

/* A group that another one of its stream has overlapped, as only a stray one can. */
static bool is_passed(const struct assembler *assembler, const struct assembly *assembly)
{
	return follows_on(assembler, assembly) &&
	       picture_distance(assembler->next_picture, assembly->prefix.picture) < 0;
}

struct assembly *assembler_take(struct assembler *assembler, bool at_end)
{
	for (uint32_t i = assembler->open_count; i--;)
		if (is_passed(assembler, assembler->open[i]))
			discard(assembler, i);
	if (!assembler->open_count ||
	    !(at_end || is_certain(assembler, assembler->open[0]) || is_given_up(assembler)))
		return NULL;
	return follow(assembler, detach(assembler, 0));
}

const struct assembly *assembler_awaited(const struct assembler *assembler)
{
	for (uint32_t i = 0; i < assembler->open_count; i++)
		if (is_followed(assembler, &assembler->open[i]->prefix))
			return assembler->open[i];
	return NULL;
}

void assembler_release(struct assembler *assembler)
{
	while (assembler->open_count)
		assembly_free(detach(assembler, 0));
}
