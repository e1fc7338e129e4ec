/* Packs and unpacks a video's tags. */
#include "media/tags.h"

#include <string.h>

#include "base/util.h"

#define HAS_YSCSS  (1u << 4)
#define HAS_MAXVAL (1u << 5)
#define HAS_OTHER  (1u << 6)

#define MAX_NUMBER_SIZE 5

struct cursor {
	const uint8_t *data;
	size_t left;
};

static void put_number(struct video_tags *packed, uint32_t number)
{
	for (; number >= 0x80; number >>= 7)
		packed->data[packed->size++] = number | 0x80;
	packed->data[packed->size++] = number;
}

static void put_text(struct video_tags *packed, const char *text)
{
	put_number(packed, strlen(text));
	while (*text)
		packed->data[packed->size++] = *text++;
}

static void put_stream_tags(const struct tags *tags, struct video_tags *packed)
{
	packed->data[0] = (tags->container - 1) | tags->siting << 2 | tags->interlacing << 5;
	packed->data[1] = tags->aspect | tags->range << 2 | (tags->yscss ? HAS_YSCSS : 0) |
			  (tags->maxval ? HAS_MAXVAL : 0) | (tags->other[0] ? HAS_OTHER : 0);
	packed->size = 2;
	if (tags->aspect == ASPECT_OTHER) {
		put_number(packed, tags->aspect_num);
		put_number(packed, tags->aspect_den);
	}
	if (tags->maxval)
		put_number(packed, tags->maxval);
	if (tags->other[0])
		put_text(packed, tags->other);
}

static bool put_frame(struct video_tags *packed, uint32_t index, const char *parameters)
{
	if (packed->size + 2 * MAX_NUMBER_SIZE + strlen(parameters) > VIDEO_MAX_TAGS)
		return false;
	put_number(packed, index);
	put_text(packed, parameters);
	return true;
}

static void trim(struct video_tags *packed)
{
	while (packed->size && !packed->data[packed->size - 1])
		packed->size--;
}

void tags_pack(const struct tags *tags, struct video_tags *packed)
{
	put_stream_tags(tags, packed);
	trim(packed);
}

static uint8_t get_byte(struct cursor *cursor)
{
	if (!cursor->left)
		return 0;
	cursor->left--;
	return *cursor->data++;
}

static uint32_t get_number(struct cursor *cursor)
{
	uint32_t number = 0;

	for (uint32_t i = 0; i < MAX_NUMBER_SIZE; i++) {
		const uint8_t byte = get_byte(cursor);

		number |= (byte & 0x7fu) << 7 * i;
		if (byte < 0x80)
			break;
	}
	return number;
}

static void get_text(struct cursor *cursor, char text[TAGS_MAX_TEXT])
{
	const uint32_t claimed = get_number(cursor);
	const size_t length = MIN(claimed, TAGS_MAX_TEXT - 1);

	for (size_t i = 0; i < length; i++)
		text[i] = (char)get_byte(cursor);
	text[length] = '\0';
}

/* A value that a later version may define counts as the default. */
static uint32_t get_field(uint8_t byte, uint32_t shift, uint32_t bits, uint32_t last)
{
	const uint32_t value = byte >> shift & ((1u << bits) - 1);

	return value <= last ? value : 0;
}

/* Returns where the frames' parameters start. */
static struct cursor get_stream_tags(const struct video_tags *packed, struct tags *tags)
{
	struct cursor cursor = { packed ? packed->data : NULL,
				 packed ? MIN(packed->size, VIDEO_MAX_TAGS) : 0 };
	const uint8_t first = get_byte(&cursor), second = get_byte(&cursor);

	*tags = (struct tags){
		.container = get_field(first, 0, 2, CONTAINER_RAW - 1) + 1,
		.siting = get_field(first, 2, 3, SITING_ABSENT),
		.interlacing = get_field(first, 5, 3, INTERLACING_ABSENT),
		.aspect = get_field(second, 0, 2, ASPECT_ABSENT),
		.range = get_field(second, 2, 2, RANGE_FULL),
		.yscss = second & HAS_YSCSS,
	};
	if (tags->aspect == ASPECT_OTHER) {
		tags->aspect_num = get_number(&cursor);
		tags->aspect_den = get_number(&cursor);
	}
	if (second & HAS_MAXVAL)
		tags->maxval = get_number(&cursor);
	if (second & HAS_OTHER)
		get_text(&cursor, tags->other);
	return cursor;
}

void tags_unpack(const struct video_tags *packed, struct tags *tags)
{
	get_stream_tags(packed, tags);
}

void tags_unpack_frame(const struct video_tags *packed, uint32_t index,
		       char parameters[TAGS_MAX_TEXT])
{
	struct tags skipped;
	struct cursor cursor = get_stream_tags(packed, &skipped);

	parameters[0] = '\0';
	while (cursor.left && get_number(&cursor) <= index)
		get_text(&cursor, parameters);
}

bool tags_add_frame(struct video_tags *packed, uint32_t count, const char *parameters)
{
	struct tags stream;
	struct cursor cursor = get_stream_tags(packed, &stream);
	char last[TAGS_MAX_TEXT] = "";
	struct video_tags whole; /* with the zeros at its end */

	put_stream_tags(&stream, &whole);
	while (cursor.left) {
		const uint32_t index = get_number(&cursor);

		get_text(&cursor, last);
		put_frame(&whole, index, last);
	}
	if (!strcmp(last, parameters))
		return true;
	if (!put_frame(&whole, count, parameters))
		return false;
	trim(&whole);
	packed->size = whole.size;
	memcpy(packed->data, whole.data, whole.size);
	return true;
}

bool tags_join(struct video_tags *packed, uint32_t count, const struct video_tags *frame)
{
	char parameters[TAGS_MAX_TEXT];

	tags_unpack_frame(frame, 0, parameters);
	return tags_add_frame(packed, count, parameters);
}

static void strip_frames(const struct video_tags *packed, struct video_tags *stripped)
{
	struct tags stream;

	get_stream_tags(packed, &stream);
	tags_pack(&stream, stripped);
}

bool tags_same_stream(const struct video_tags *a, const struct video_tags *b)
{
	struct video_tags first, second;

	strip_frames(a, &first);
	strip_frames(b, &second);
	return first.size == second.size && !memcmp(first.data, second.data, first.size);
}

uint32_t tags_peak(const struct tags *tags, const struct wm_format *format)
{
	const bool needs_this_depth = tags->maxval >> (format->depth - 1) == 1;

	return needs_this_depth && format->planes == 1 ? tags->maxval : (1u << format->depth) - 1;
}
