/* Collects a group's link frames, and learns its timing from them. */
#include "link/assembly.h"

#include <pthread.h>
#include <string.h>

#include "base/util.h"

/* The first touch of a group's memory costs as much as receiving it, so that of one which is done
 * with waits here for the next to grow large. Groups are made and freed on different threads. */
#define SPARE_LEAST (64u << 10)
#define SPARE_MOST  (16u << 20)

static pthread_mutex_t spare_lock = PTHREAD_MUTEX_INITIALIZER;
static struct buffer spare;

static struct buffer exchange_spare(struct buffer buffer)
{
	pthread_mutex_lock(&spare_lock);
	buffer = TAKE(spare, buffer);
	pthread_mutex_unlock(&spare_lock);
	return buffer;
}

static uint8_t *reserve_frames(struct assembly *assembly, size_t size)
{
	struct buffer *frames = &assembly->frames, other;

	if (assembly->size < SPARE_LEAST && size >= SPARE_LEAST && assembly->size) {
		other = exchange_spare((struct buffer){ 0 });
		if (other.capacity > frames->capacity) {
			memcpy(other.data, frames->data, assembly->size);
			other = TAKE(*frames, other);
		}
		buffer_release(&other);
	}
	return buffer_reserve(frames, size, 1);
}

struct assembly *assembly_new(const struct prefix *prefix, double time)
{
	struct assembly *assembly = malloc(sizeof(*assembly));

	if (assembly)
		*assembly =
			(struct assembly){ .prefix = *prefix, .first_heard = time, .start = time };
	return assembly;
}

void assembly_free(struct assembly *assembly)
{
	if (!assembly)
		return;
	if (assembly->size >= MAX(SPARE_LEAST, assembly->frames.capacity / 4) &&
	    assembly->frames.capacity <= SPARE_MOST)
		assembly->frames = exchange_spare(assembly->frames);
	buffer_release(&assembly->frames);
	buffer_release(&assembly->seen);
	free(assembly->packed);
	free(assembly);
}

static bool mark_seen(struct assembly *assembly, uint32_t index)
{
	const size_t size = MAX(assembly->seen_size, index / 8 + 1);
	uint8_t *seen = buffer_reserve(&assembly->seen, size, 1);

	if (!seen)
		return false;
	memset(seen + assembly->seen_size, 0, size - assembly->seen_size);
	assembly->seen_size = size;
	seen[index / 8] |= 1 << index % 8;
	return true;
}

/* A stream without time stamps spreads each group over its own length. */
double assembly_start_by(const struct assembly *assembly, uint32_t index, double time)
{
	const double spread = assembly->timing.is_set
				      ? assembly->timing.spread
				      : assembly->prefix.pictures * assembly->unit_seconds;

	return time - spread * MIN(index * assembly->frame_share, 1);
}

static void note_arrival(struct assembly *assembly, uint32_t index, double time)
{
	assembly->start = MIN(assembly->start, assembly_start_by(assembly, index, time));
}

bool assembly_add(struct assembly *assembly, const struct frame *frame, double time)
{
	const struct prefix *prefix = &frame->prefix;
	const size_t size = frame_size(prefix);
	uint8_t *data = reserve_frames(assembly, assembly->size + size);

	if (!data || !mark_seen(assembly, prefix->index))
		return false;
	frame_write(frame, data + assembly->size);
	assembly->size += size;
	assembly->count++;
	assembly->last_heard = time;
	if (prefix->final)
		assembly->total = prefix->index + 1;
	note_arrival(assembly, prefix->index, time);
	return true;
}

bool assembly_has(const struct assembly *assembly, uint32_t index)
{
	const uint8_t *seen = assembly->seen.data;

	return index / 8 < assembly->seen_size && seen[index / 8] >> index % 8 & 1;
}

bool assembly_is_whole(const struct assembly *assembly)
{
	return assembly->count == assembly->total;
}

uint32_t assembly_end(const struct assembly *assembly)
{
	const struct prefix *prefix = &assembly->prefix;

	return (prefix->picture + (frame_is_notice(prefix) ? 0 : prefix->pictures)) & PICTURE_MASK;
}

size_t assembly_memory(const struct assembly *assembly)
{
	return sizeof(*assembly) + assembly->frames.capacity + assembly->seen.capacity +
	       (assembly->packed ? sizeof(*assembly->packed) : 0);
}

void assembly_read_header(struct assembly *assembly, struct arrival *scratch, bool last_chance)
{
	const struct group_header *header = &scratch->header;

	if (assembly->packed || (assembly->count < assembly->next_try && !last_chance))
		return;
	assembly->next_try = 2 * assembly->count;
	if (!arrival_open(scratch, assembly->frames.data, assembly->size) ||
	    !(assembly->packed = malloc(sizeof(*assembly->packed))))
		return;
	assembly->packed->size = scratch->packed.size;
	memcpy(assembly->packed->data, scratch->packed.data, scratch->packed.size);
	assembly->timing = header->timing;
	assembly->unit_seconds = content_period(&scratch->content);
	assembly->frame_share = (double)header->frame_size / header->bytes;
	note_arrival(assembly, assembly->prefix.index, assembly->first_heard);
}
