/* Writes and reads descriptions of tracks, and the heads of their packets. */
#include "media/sound.h"

#include <string.h>

#include "base/util.h"

/* A chunk's first byte. */
#define DESCRIPTION	   0xff
#define TRACK_MASK	   0x1f
#define HAS_PICTURE_OFFSET 0x20
#define HAS_DURATION	   0x40
#define IS_NOT_KEY	   0x80

#define MAX_NUMBER_SIZE 5

/* All of a track but its extradata. */
#define MAX_TRACK_HEAD (sizeof(struct track) + (size_t)(TRACK_PARAMETERS + 5) * MAX_NUMBER_SIZE)

struct cursor {
	const uint8_t *data;
	size_t left;
	bool has_failed;
};

static uint8_t *put_number(uint8_t *out, uint32_t number)
{
	for (; number >= 0x80; number >>= 7)
		*out++ = number | 0x80;
	*out++ = number;
	return out;
}

static uint8_t *put_offset(uint8_t *out, int64_t offset)
{
	return put_number(out, offset < 0 ? -2 * offset - 1 : 2 * offset);
}

static uint8_t *put_text(uint8_t *out, const char *text)
{
	return mempcpy(put_number(out, strlen(text)), text, strlen(text));
}

static uint8_t *put_track_head(uint8_t *out, const struct track *track)
{
	uint32_t present = 0;

	for (int i = 0; i < TRACK_PARAMETERS; i++)
		present |= track->parameters[i] ? 1u << i : 0;
	out = put_number(out, track->flags);
	out = put_text(out, track->codec);
	out = put_text(out, track->language);
	out = put_number(out, present);
	for (int i = 0; i < TRACK_PARAMETERS; i++)
		if (track->parameters[i])
			out = put_number(out, track->parameters[i]);
	return put_number(out, track->extradata_size);
}

size_t sound_write_description(const struct tracks *tracks, uint8_t *out)
{
	size_t size = 0;

	out[size++] = DESCRIPTION;
	out[size++] = SOUND_VERSION;
	out[size++] = tracks->count;
	for (const struct track *track = tracks->track; track < tracks->track + tracks->count;
	     track++) {
		uint8_t head[MAX_TRACK_HEAD];
		const size_t head_size = put_track_head(head, track) - head;

		if ((uint64_t)size + head_size + track->extradata_size > SOUND_MAX_DESCRIPTION)
			return 0;
		memcpy(out + size, head, head_size);
		if (track->extradata_size)
			memcpy(out + size + head_size, track->extradata, track->extradata_size);
		size += head_size + track->extradata_size;
	}
	return size;
}

size_t sound_write_head(const struct sound_packet *packet, uint8_t out[SOUND_MAX_HEAD])
{
	const bool has_track = packet->track != SOUND_NO_TRACK;
	uint8_t *end = out + 1;

	out[0] = packet->track;
	if (packet->picture_offset) {
		out[0] |= HAS_PICTURE_OFFSET;
		end = put_offset(end, packet->picture_offset);
	}
	if (!has_track)
		return end - out;
	out[0] |= (packet->duration ? HAS_DURATION : 0) | (packet->is_key ? 0 : IS_NOT_KEY);
	*end++ = packet->mark;
	end = put_offset(end, packet->offset);
	return (packet->duration ? put_number(end, packet->duration) : end) - out;
}

/* NULL if there are not so many. */
static const uint8_t *get_bytes(struct cursor *cursor, size_t size)
{
	cursor->has_failed |= size > cursor->left;
	if (cursor->has_failed)
		return NULL;
	cursor->left -= size;
	return TAKE(cursor->data, cursor->data + size);
}

static uint8_t get_byte(struct cursor *cursor)
{
	const uint8_t *byte = get_bytes(cursor, 1);

	return byte ? *byte : 0;
}

static uint32_t get_number(struct cursor *cursor, uint32_t most)
{
	uint64_t number = 0;
	uint8_t byte = 0x80;

	for (int i = 0; i < MAX_NUMBER_SIZE && byte & 0x80; i++) {
		byte = get_byte(cursor);
		number |= (uint64_t)(byte & 0x7f) << 7 * i;
	}
	cursor->has_failed |= byte & 0x80 || number > most;
	return cursor->has_failed ? 0 : number;
}

static int64_t get_offset(struct cursor *cursor)
{
	const int64_t number = get_number(cursor, 2 * SOUND_MAX_OFFSET);

	return number % 2 ? -(number + 1) / 2 : number / 2;
}

/* It may be shown to the user, so it must be printable ASCII. */
static void get_text(struct cursor *cursor, char *text, size_t room)
{
	const uint32_t size = get_number(cursor, room - 1);

	for (uint32_t i = 0; i < size; i++) {
		text[i] = (char)get_byte(cursor);
		cursor->has_failed |= text[i] < ' ' || text[i] > '~';
	}
	text[size] = '\0';
}

static void get_track(struct cursor *cursor, struct track *track)
{
	uint32_t present;

	*track = (struct track){ .flags = get_number(cursor, UINT32_MAX) };
	get_text(cursor, track->codec, sizeof(track->codec));
	get_text(cursor, track->language, sizeof(track->language));
	present = get_number(cursor, UINT32_MAX);
	for (int i = 0; present; i++, present >>= 1) {
		const uint32_t value = present & 1 ? get_number(cursor, INT32_MAX) : 0;

		if (i < TRACK_PARAMETERS)
			track->parameters[i] = value;
	}
	track->extradata_size = get_number(cursor, SOUND_MAX_DESCRIPTION);
	track->extradata = get_bytes(cursor, track->extradata_size);
}

uint32_t sound_description_version(const uint8_t *data, size_t size)
{
	return size >= 2 && data[0] == DESCRIPTION ? data[1] : 0;
}

bool sound_read_description(const uint8_t *data, size_t size, struct tracks *tracks)
{
	struct cursor cursor = { data, size, false };

	if (size > SOUND_MAX_DESCRIPTION || sound_description_version(data, size) != SOUND_VERSION)
		return false;
	get_bytes(&cursor, 2);
	tracks->count = get_number(&cursor, SOUND_MAX_TRACKS);
	for (uint32_t i = 0; i < tracks->count; i++)
		get_track(&cursor, &tracks->track[i]);
	return !cursor.has_failed;
}

bool sound_read_packet(const uint8_t *data, size_t size, struct sound_packet *packet)
{
	struct cursor cursor = { data, size, false };
	const uint8_t first = get_byte(&cursor);

	*packet = (struct sound_packet){ .track = first & TRACK_MASK };
	if (first & HAS_PICTURE_OFFSET)
		packet->picture_offset = get_offset(&cursor);
	if (packet->track == SOUND_NO_TRACK)
		return !cursor.has_failed && !(first & (HAS_DURATION | IS_NOT_KEY));
	packet->is_key = !(first & IS_NOT_KEY);
	packet->mark = get_byte(&cursor);
	packet->offset = get_offset(&cursor);
	if (first & HAS_DURATION)
		packet->duration = get_number(&cursor, SOUND_MAX_DURATION);
	packet->data = cursor.data;
	packet->size = cursor.left;
	return !cursor.has_failed && cursor.left <= SOUND_MAX_PACKET;
}

/* CRC-8 with the polynomial x^8 + x^2 + x + 1. */
uint8_t sound_mark(const uint8_t *description, size_t size)
{
	uint8_t mark = 0;

	for (size_t i = 0; i < size; i++) {
		mark ^= description[i];
		for (int bit = 0; bit < 8; bit++)
			mark = mark << 1 ^ (mark & 0x80 ? 0x07 : 0);
	}
	return mark;
}

bool track_continues(const struct track *a, const struct track *b)
{
	static const enum track_parameter vital[] = { TRACK_SAMPLE_RATE, TRACK_CHANNELS,
						      TRACK_BLOCK_ALIGN };

	for (size_t i = 0; i < ARRAY_SIZE(vital); i++)
		if (a->parameters[vital[i]] != b->parameters[vital[i]])
			return false;
	return !strcmp(a->codec, b->codec) && a->extradata_size == b->extradata_size &&
	       (!a->extradata_size || !memcmp(a->extradata, b->extradata, a->extradata_size));
}
