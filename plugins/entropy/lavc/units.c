/* Finds, tags and repeats units. */
#include "units.h"

/* A group is useless without its shared parameters, which other systems send out of band. So there
 * are up to this many copies, with enough between them that they cost under 1%. */
#define MOST_COPIES  6
#define COPY_SPACING 128 /* in units of their size */

static const uint8_t start_code[START_CODE_SIZE] = { 0, 0, 1 };

static size_t find_start_code(const uint8_t *data, size_t size, size_t from)
{
	const uint8_t *found =
		from < size ? memmem(data + from, size - from, start_code, START_CODE_SIZE) : NULL;

	return found ? (size_t)(found - data) : size;
}

bool unit_next(const uint8_t *data, size_t size, struct unit *unit)
{
	unit->start = find_start_code(data, size, unit->end) + START_CODE_SIZE;
	if (unit->start >= size)
		return false;
	unit->end = find_start_code(data, size, unit->start + 1);
	return true;
}

/* Never 0, which could make a start code, and never one bit from another tag. */
static uint8_t tag_byte(uint32_t tag)
{
	return 0x80 | __builtin_parity(tag) << 6 | tag;
}

uint32_t unit_tag(const uint8_t *data, const struct unit *unit)
{
	const uint32_t tag = data[unit->start] & 0x3f;

	return tag <= TAG_SHARED && data[unit->start] == tag_byte(tag) ? tag : TAG_BROKEN;
}

uint8_t *unit_write_start_code(uint8_t *out)
{
	return mempcpy(out, start_code, START_CODE_SIZE);
}

static void put(struct unit_writer *writer, const uint8_t *bytes, size_t size)
{
	if (writer->size < writer->capacity)
		memcpy(writer->data + writer->size, bytes,
		       MIN(size, writer->capacity - writer->size));
	writer->size += size;
}

static void put_unit(struct unit_writer *writer, uint32_t tag, const uint8_t *bytes, size_t size)
{
	put(writer, start_code, START_CODE_SIZE);
	put(writer, &(const uint8_t){ tag_byte(tag) }, 1);
	put(writer, bytes, size);
}

static void repeat_shared(struct unit_writer *writer)
{
	const size_t spacing =
		MAX(writer->capacity / MOST_COPIES, COPY_SPACING * writer->shared_size);

	if (writer->size - writer->last_copy < spacing)
		return;
	writer->last_copy = writer->size;
	put(writer, writer->data, writer->shared_size);
}

void units_write(struct unit_writer *writer, const AVPacket *packet)
{
	repeat_shared(writer);
	/* A packet is padded, so role() can read two bytes of any unit. */
	for (struct unit unit = { 0 }; unit_next(packet->data, packet->size, &unit);) {
		const uint8_t *bytes = packet->data + unit.start;
		const enum unit_role role = writer->codec->role(bytes);

		if (role == UNIT_PICTURE) {
			put_unit(writer, packet->pts, bytes, unit.end - unit.start);
			writer->has_picture = true;
		} else if (role == UNIT_SHARED && !writer->has_picture) {
			put_unit(writer, TAG_SHARED, bytes, unit.end - unit.start);
			writer->shared_size = writer->size;
		}
	}
}
