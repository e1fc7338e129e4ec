/* Decides when a group has all the link frames that it is going to get. */
#include "link/assembler.h"

#include <math.h>
#include <string.h>

#include "base/util.h"

#define REORDER_SECONDS 0.08 /* that a frame may trail the next group's */
#define STALL_SECONDS	0.25 /* that a sender may pause within a group */
#define RIVAL_SECONDS	0.2  /* of silence before another stream takes over */
#define FORGET_SECONDS	1.0  /* of silence before old picture numbers are a restart */
#define UNKNOWN_SECONDS 2.0  /* for a group, until the frame rate is known */

/* Without a clock: groups that may overlap, and how far back a frame is merely late. */
#define OVERLAP	      2
#define LATE_PICTURES 128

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

static bool is_behind(const struct assembler *assembler, const struct prefix *prefix)
{
	return is_followed(assembler, prefix) &&
	       picture_distance(assembler->next_picture, prefix->picture) < 0;
}

static bool is_late(const struct assembler *assembler, const struct prefix *prefix, double time)
{
	if (frame_is_end(prefix))
		return !is_followed(assembler, prefix) || assembler->ended ||
		       is_behind(assembler, prefix);
	if (!is_behind(assembler, prefix))
		return false;
	if (assembler->timed)
		return time < assembler->last_heard + FORGET_SECONDS;
	return picture_distance(prefix->picture, assembler->next_picture) <= LATE_PICTURES;
}

/* Streams laid end to end, as by cat, show as a first frame after a last group. */
static bool starts_over(const struct assembler *assembler, const struct prefix *prefix)
{
	bool ended = assembler->ended;

	for (uint32_t i = 0; i < assembler->open_count; i++)
		ended |= assembler->open[i]->prefix.last && assembler->open[i]->prefix.picture;
	return !prefix->stream && !prefix->picture && !prefix->index && ended;
}

static bool has_frame(const struct assembly *assembly, uint32_t index)
{
	return assembly->seen[index / 8] >> index % 8 & 1;
}

static struct assembly *find(const struct assembler *assembler, const struct prefix *prefix)
{
	for (uint32_t i = assembler->open_count; i--;) {
		if (frame_same_group(&assembler->open[i]->prefix, prefix))
			return assembler->open[i];
		if (assembler->open[i]->restart)
			break;
	}
	return NULL;
}

/* Other senders' groups give way to the followed stream's. */
static bool make_room(struct assembler *assembler, const struct prefix *prefix, uint32_t slots)
{
	for (uint32_t i = 0;; i++) {
		if (assembler->open_count + slots <= ASSEMBLER_MAX_OPEN &&
		    assembler->size + frame_size(prefix) <= assembler->max_size)
			return true;
		if (i >= assembler->open_count || !is_followed(assembler, prefix))
			return false;
		if (!is_followed(assembler, &assembler->open[i]->prefix))
			discard(assembler, i--);
	}
}

static bool restart_is_open(const struct assembler *assembler)
{
	for (uint32_t i = 0; i < assembler->open_count; i++)
		if (assembler->open[i]->restart)
			return true;
	return false;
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
	const bool again = !restart_is_open(assembler) && starts_over(assembler, prefix);
	struct assembly *assembly = again ? NULL : find(assembler, prefix);
	const bool late = !assembly && !again && !restart_is_open(assembler) &&
			  is_late(assembler, prefix, time);

	if (late || (assembly && has_frame(assembly, prefix->index)) ||
	    !make_room(assembler, prefix, !assembly)) {
		assembler->ignored += !frame_is_end(prefix);
		return true;
	}
	if (!assembly) {
		assembly = calloc(1, sizeof(*assembly));
		if (!assembly)
			return false;
		assembly->prefix = *prefix;
		assembly->restart =
			again || (!restart_is_open(assembler) && is_behind(assembler, prefix));
		assembly->first_heard = time;
		assembler->open[assembler->open_count++] = assembly;
	}
	assembly->last_heard = time;
	if (is_followed(assembler, prefix))
		assembler->last_heard = time;
	return append(assembler, assembly, frame);
}

/* Whether another open group of the same stream comes before this one. Groups are kept in the
 * order they were first heard, and those from a restart on are a new stream. */
static bool waits_its_turn(const struct assembler *assembler, uint32_t index)
{
	const struct prefix *own = &assembler->open[index]->prefix;
	bool restarted = false;

	for (uint32_t i = index + 1; i--;) {
		const struct prefix *other = &assembler->open[i]->prefix;

		if (other->stream == own->stream &&
		    (restarted || picture_distance(other->picture, own->picture) > 0))
			return true;
		restarted |= assembler->open[i]->restart;
	}
	for (uint32_t i = index + 1; i < assembler->open_count && !assembler->open[i]->restart;
	     i++) {
		const struct prefix *other = &assembler->open[i]->prefix;

		if (other->stream == own->stream &&
		    picture_distance(other->picture, own->picture) > 0)
			return true;
	}
	return false;
}

static double ready_time(const struct assembler *assembler, uint32_t index)
{
	const struct assembly *own = assembler->open[index];
	const bool whole = own->count == own->total;
	const uint32_t expected =
		is_followed(assembler, &own->prefix) && !own->restart ? assembler->next_picture : 0;
	const double span = own->prefix.pictures * assembler->picture_seconds;
	double time;

	if (waits_its_turn(assembler, index))
		return INFINITY;
	if (!assembler->timed)
		return (whole && own->prefix.picture == expected) || assembler->open_count > OVERLAP
			       ? 0
			       : INFINITY;
	if (whole)
		time = own->prefix.picture == expected ? 0 : own->last_heard + REORDER_SECONDS;
	else
		time = MAX(own->last_heard + STALL_SECONDS,
			   own->first_heard +
				   (span > 0 ? span + REORDER_SECONDS : UNKNOWN_SECONDS));
	for (uint32_t i = 0; i < assembler->open_count; i++)
		if (i != index && assembler->open[i]->prefix.stream == own->prefix.stream)
			time = MIN(time, MAX(assembler->open[i]->first_heard, own->first_heard) +
						 REORDER_SECONDS);
	if (assembler->open_count > ASSEMBLER_MAX_OPEN - 2)
		time = 0;
	if (assembler->following && !is_followed(assembler, &own->prefix) && !assembler->ended)
		time = MAX(time, own->first_heard + RIVAL_SECONDS);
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

	assembly->restart |= !is_followed(assembler, prefix);
	if (assembly->restart)
		assembler->last_heard = assembly->last_heard;
	assembler->following = true;
	assembler->stream = prefix->stream;
	assembler->ended = prefix->last;
	assembler->next_picture = prefix->picture + (frame_is_end(prefix) ? 0 : prefix->pictures);
	return assembly;
}

struct assembly *assembler_take(struct assembler *assembler, double time)
{
	for (uint32_t i = 0; i < assembler->open_count; i++) {
		if (is_rival(assembler, assembler->open[i]))
			discard(assembler, i--);
		else if (ready_time(assembler, i) <= time && !waits_its_turn(assembler, i))
			return follow(assembler, detach(assembler, i));
	}
	/* Picture numbers wrap, so forged ones can each seem to come after another. */
	if (assembler->open_count == ASSEMBLER_MAX_OPEN)
		discard(assembler, 0);
	return NULL;
}

double assembler_deadline(const struct assembler *assembler)
{
	double time = INFINITY;

	for (uint32_t i = 0; i < assembler->open_count; i++)
		time = MIN(time, ready_time(assembler, i));
	return time;
}

bool assembler_awaits(const struct assembler *assembler, uint32_t *picture)
{
	for (uint32_t i = 0; i < assembler->open_count; i++) {
		if (is_followed(assembler, &assembler->open[i]->prefix) &&
		    !waits_its_turn(assembler, i)) {
			*picture = assembler->open[i]->prefix.picture;
			return true;
		}
	}
	return false;
}

void assembler_release(struct assembler *assembler)
{
	while (assembler->open_count)
		assembly_free(detach(assembler, 0));
}
