/* Writes and reads link frame prefixes. */
#include "link/frame.h"

#include <string.h>

#include "base/util.h"
#include "link/bits.h"

#define SYNC	     0x574d /* "WM" */
#define CHECKED_SIZE (PREFIX_SIZE - 2)

/* Header sizes go in steps of 2 up to here, and of 16 after. */
#define FINE_SIZES 1024

static uint32_t header_size_code(uint32_t size)
{
	return size <= FINE_SIZES ? DIV_UP(size, 2)
				  : FINE_SIZES / 2 + DIV_UP(size - FINE_SIZES, 16);
}

static uint32_t header_size_of(uint32_t code)
{
	return code <= FINE_SIZES / 2 ? 2 * code : FINE_SIZES + 16 * (code - FINE_SIZES / 2);
}

uint32_t header_size_round(uint32_t size)
{
	return header_size_of(header_size_code(size));
}

void prefix_write(const struct prefix *prefix, uint8_t data[PREFIX_SIZE])
{
	struct bit_writer out = { .data = memset(data, 0, PREFIX_SIZE), .size = PREFIX_SIZE };

	bits_put(&out, SYNC, 16);
	bits_put(&out, prefix_version(prefix), 4);
	bits_put(&out, prefix->soft, 1);
	bits_put(&out, prefix->last, 1);
	bits_put(&out, prefix->final, 1);
	bits_put(&out, prefix->lead, 1);
	bits_put(&out, prefix->stream, 8);
	bits_put(&out, prefix->picture, 24);
	bits_put(&out, prefix->source, 4);
	bits_put(&out, prefix->pictures - 1u, 5);
	bits_put(&out, prefix->strength, 5);
	bits_put(&out, prefix->index, 18);
	bits_put(&out, prefix->is_newer && !prefix->overlaps, 1);
	bits_put(&out, prefix->length, 13);
	bits_put(&out, header_size_code(prefix->header_size), 10);
	bits_put(&out, crc32c(data, CHECKED_SIZE), 16);
}

unsigned int prefix_read(const uint8_t data[PREFIX_SIZE], struct prefix *prefix)
{
	uint8_t copy[PREFIX_SIZE]; /* shared memory can change between check and use */
	struct bit_reader in = { .data = memcpy(copy, data, PREFIX_SIZE), .size = PREFIX_SIZE };
	unsigned int version;

	if (bits_get(&in, 16) != SYNC || (uint16_t)crc32c(copy, CHECKED_SIZE) !=
						 (copy[CHECKED_SIZE] << 8 | copy[CHECKED_SIZE + 1]))
		return 0;
	version = bits_get(&in, 4);
	if (!link_version_is_known(version))
		return version;
	prefix->soft = bits_get(&in, 1);
	prefix->last = bits_get(&in, 1);
	prefix->final = bits_get(&in, 1);
	prefix->lead = bits_get(&in, 1);
	prefix->stream = bits_get(&in, 8);
	prefix->picture = bits_get(&in, 24);
	prefix->source = bits_get(&in, 4);
	prefix->pictures = bits_get(&in, 5) + 1;
	prefix->strength = bits_get(&in, 5);
	prefix->index = bits_get(&in, 18);
	prefix->is_newer = bits_get(&in, 1);
	prefix->overlaps = version > 1 && !prefix->is_newer;
	prefix->length = bits_get(&in, 13);
	prefix->header_size = header_size_of(bits_get(&in, 10));
	if (prefix->length > FRAME_MAX_SIZE - PREFIX_SIZE || prefix_version(prefix) != version)
		return 0;
	return version;
}

size_t frame_size(const struct prefix *prefix)
{
	return PREFIX_SIZE + (size_t)prefix->length * (prefix->soft ? 8 : 1);
}

void frame_write(const struct frame *frame, uint8_t *data)
{
	prefix_write(&frame->prefix, data);
	memcpy(data + PREFIX_SIZE, frame->body, frame_size(&frame->prefix) - PREFIX_SIZE);
}

enum notice prefix_notice(const struct prefix *prefix)
{
	if (!frame_is_notice(prefix))
		return NOTICE_NONE;
	return prefix->last ? NOTICE_END : prefix->lead ? NOTICE_STOP : NOTICE_IDLE;
}

struct prefix prefix_of_notice(enum notice notice, uint8_t stream, uint8_t source, uint32_t picture)
{
	return (struct prefix){ .last = notice == NOTICE_END,
				.lead = notice == NOTICE_STOP,
				.final = true,
				.source = source,
				.stream = stream,
				.pictures = 1,
				.picture = picture & PICTURE_MASK };
}

bool frame_same_group(const struct prefix *a, const struct prefix *b)
{
	return a->stream == b->stream && a->source == b->source && a->picture == b->picture &&
	       a->pictures == b->pictures && a->header_size == b->header_size &&
	       a->strength == b->strength && a->lead == b->lead;
}

bool frame_next(const uint8_t *data, size_t size, size_t *offset, struct frame *frame)
{
	if (size - *offset < PREFIX_SIZE ||
	    !link_version_is_known(prefix_read(data + *offset, &frame->prefix)) ||
	    size - *offset < frame_size(&frame->prefix))
		return false;
	frame->body = data + *offset + PREFIX_SIZE;
	*offset += frame_size(&frame->prefix);
	return true;
}

int32_t picture_distance(uint32_t from, uint32_t to)
{
	const int32_t half = (PICTURE_MASK + 1) / 2;

	return (int32_t)((to - from + half) & PICTURE_MASK) - half;
}

uint32_t picture_gap(uint32_t expected, uint32_t picture)
{
	const int32_t gap = picture_distance(expected, picture);

	return gap > 0 && gap <= PICTURE_MAX_GAP ? gap : 0;
}
