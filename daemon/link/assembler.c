/* Decides when a group has all the link frames that it is going to get. */
#include "link/assembler.h"

#include <math.h>
#include <string.h>

#include "base/timing.h"
#include "base/util.h"

/* Without a clock: groups that may overlap, and how far back a frame is merely late. */
#define OVERLAP	      2
#define LATE_PICTURES 128

/* Places that only the followed stream may take; with so many groups open, one stream's first is
 * given up on. */
#define RESERVED 8
#define CROWD	 24

void assembly_free(struct assembly *assembly)
{
	if (assembly)
		buffer_release(&assembly->frames);
	free(assembly);
}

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

static uint32_t count_open(const struct assembler *assembler, uint8_t stream, uint32_t end)
{
	uint32_t count = 0;

	for (uint32_t i = 0; i < end; i++)
		count += assembler->open[i]->prefix.stream == stream;
	return count;
}

/* Whether the frame's group has had its turn, if it is of the newest run. */
static bool is_behind(const struct assembler *assembler, const struct prefix *prefix)
{
	return is_followed(assembler, prefix) && assembler->run == assembler->newest_run &&
	       picture_distance(assembler->next_picture, prefix->picture) < 0;
}

static bool has_frame(const struct assembly *assembly, uint32_t index)
{
	return assembly->seen[index / 8] >> index % 8 & 1;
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

	return is_behind(assembler, prefix) || (assembly && has_frame(assembly, prefix->index));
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
static bool starts_over(const struct assembler *assembler, const struct prefix *prefix, double time)
{
	if (frame_is_end(prefix))
		return false;
	if (!prefix->stream && starts_file(assembler, prefix))
		return true;
	if (!is_behind(assembler, prefix))
		return false;
	return assembler->timed
		       ? time >= assembler->last_heard + ASSEMBLER_FORGET
		       : picture_distance(prefix->picture, assembler->next_picture) > LATE_PICTURES;
}

static bool is_needless_end(const struct assembler *assembler, const struct prefix *prefix)
{
	return frame_is_end(prefix) && (!is_followed(assembler, prefix) || assembler->ended) &&
	       !count_open(assembler, prefix->stream, assembler->open_count);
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
	struct assembly *assembly = calloc(1, sizeof(*assembly));
	uint32_t place = 0;

	if (!assembly)
		return NULL;
	assembly->prefix = *prefix;
	assembly->run = assembler->newest_run;
	assembly->first_heard = time;
	while (place < assembler->open_count && !comes_before(assembly, assembler->open[place]))
		place++;
	for (uint32_t i = assembler->open_count++; i > place; i--)
		assembler->open[i] = assembler->open[i - 1];
	return assembler->open[place] = assembly;
}

static bool append(struct assembler *assembler, struct assembly *assembly,
		   const struct frame *frame)
{
	const struct prefix *prefix = &frame->prefix;
	const size_t size = frame_size(prefix);
	uint8_t *data = buffer_reserve(&assembly->frames, assembly->size + size, 1);

	if (!data)
		return false;
	prefix_write(prefix, data + assembly->size);
	memcpy(data + assembly->size + PREFIX_SIZE, frame->body, size - PREFIX_SIZE);
	assembly->seen[prefix->index / 8] |= 1 << prefix->index % 8;
	assembly->size += size;
	assembler->size += size;
	assembly->count++;
	if (prefix->final)
		assembly->total = prefix->index + 1;
	return true;
}

bool assembler_add(struct assembler *assembler, const struct frame *frame, double time)
{
	const struct prefix *prefix = &frame->prefix;
	struct assembly *assembly;

	assembler->newest_run += starts_over(assembler, prefix, time);
	assembler->last_added = *prefix;
	assembly = find(assembler, prefix);
	if (is_spent(assembler, prefix) || is_needless_end(assembler, prefix) ||
	    !make_room(assembler, prefix, !assembly)) {
		assembler->ignored += !frame_is_end(prefix);
		return true;
	}
	assembly = assembly ?: open_group(assembler, prefix, time);
	if (!assembly)
		return false;
	assembly->last_heard = time;
	if (is_followed(assembler, prefix))
		assembler->last_heard = time;
	return append(assembler, assembly, frame);
}

/* Without a clock there is no rival to hold off, and streams take their turns as they came. */
static bool is_next_of_its_stream(const struct assembler *assembler, uint32_t index)
{
	return !index || (assembler->timed &&
			  !count_open(assembler, assembler->open[index]->prefix.stream, index));
}

/* Whether it is whole, and no group before it can still be on its way. */
static bool is_certain(const struct assembler *assembler, const struct assembly *assembly)
{
	return assembly->count == assembly->total &&
	       assembly->prefix.picture ==
		       (follows_on(assembler, assembly) ? assembler->next_picture : 0);
}

/* When to give up on what is missing of a group, or before it. */
static double expiry(const struct assembler *assembler, uint32_t index)
{
	const struct assembly *own = assembler->open[index];
	const double span = own->prefix.pictures * assembler->picture_seconds;
	double time = own->last_heard + ASSEMBLER_REORDER;

	if (own->count != own->total)
		time = MAX(own->last_heard + ASSEMBLER_STALL,
			   own->first_heard +
				   (span > 0 ? span + ASSEMBLER_REORDER : ASSEMBLER_UNKNOWN));
	for (uint32_t i = index + 1; i < assembler->open_count; i++)
		if (assembler->open[i]->prefix.stream == own->prefix.stream)
			time = MIN(time, MAX(assembler->open[i]->first_heard, own->first_heard) +
						 ASSEMBLER_REORDER);
	return time;
}

/* A sender with several sources leaves each of them silent for most of a group. */
static double takeover_time(const struct assembler *assembler)
{
	return assembler->last_heard + ASSEMBLER_RIVAL +
	       MIN(assembler->span * assembler->picture_seconds, ASSEMBLER_UNKNOWN);
}

/* For a group that is the next of its stream. */
static double ready_time(const struct assembler *assembler, uint32_t index)
{
	const struct assembly *own = assembler->open[index];
	const bool certain = is_certain(assembler, own);
	double time = 0;

	if (!assembler->timed)
		return certain || assembler->open_count > OVERLAP ? 0 : INFINITY;
	if (!certain && count_open(assembler, own->prefix.stream, assembler->open_count) < CROWD)
		time = expiry(assembler, index);
	if (assembler->following && !assembler->ended && !is_followed(assembler, &own->prefix))
		time = MAX(time, takeover_time(assembler));
	return time;
}

/* Another sender's group, while the followed one has been heard since it began. */
static bool is_rival(const struct assembler *assembler, const struct assembly *assembly)
{
	return assembler->timed && assembler->following && !assembler->ended &&
	       !is_followed(assembler, &assembly->prefix) &&
	       assembler->last_heard > assembly->first_heard;
}

static struct assembly *follow(struct assembler *assembler, struct assembly *assembly)
{
	const struct prefix *prefix = &assembly->prefix;

	assembly->restart = !follows_on(assembler, assembly);
	assembler->following = true;
	assembler->ended = prefix->last;
	assembler->stream = prefix->stream;
	assembler->run = assembly->run;
	assembler->span = frame_is_end(prefix) ? 0 : prefix->pictures;
	assembler->next_picture = (prefix->picture + assembler->span) & PICTURE_MASK;
	assembler->last_heard = MAX(assembler->last_heard, assembly->last_heard);
	return assembly;
}

/* A group that another one of its stream has overlapped, as only a stray one can. */
static bool is_passed(const struct assembler *assembler, const struct assembly *assembly)
{
	return follows_on(assembler, assembly) &&
	       picture_distance(assembler->next_picture, assembly->prefix.picture) < 0;
}

struct assembly *assembler_take(struct assembler *assembler, double time)
{
	for (uint32_t i = assembler->open_count; i--;)
		if (is_rival(assembler, assembler->open[i]) ||
		    is_passed(assembler, assembler->open[i]))
			discard(assembler, i);
	for (uint32_t i = 0; i < assembler->open_count; i++)
		if (is_next_of_its_stream(assembler, i) && ready_time(assembler, i) <= time)
			return follow(assembler, detach(assembler, i));
	return NULL;
}

double assembler_deadline(const struct assembler *assembler)
{
	double time = INFINITY;

	for (uint32_t i = 0; i < assembler->open_count; i++)
		if (is_next_of_its_stream(assembler, i))
			time = MIN(time, ready_time(assembler, i));
	return time;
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
