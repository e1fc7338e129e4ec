/* What a video file says besides its wm_format, and the packed form that crosses the link.
 *
 *   byte 0   container - 1 (bits 0-1), siting (2-4), interlacing (5-7)
 *   byte 1   aspect (bits 0-1), range (2-3), XYSCSS (4), has a maxval (5), has other tags (6)
 *   then     the aspect's two numbers, if it is ASPECT_OTHER; the maxval; the other tags' text
 *   then     to the end: the index of a frame whose parameters differ from those of the frame
 *            before, and their text
 *
 * A number is unsigned LEB128, and a text is its length and its bytes. Zeros at the end are left
 * off, and 0 is the commonest value of each field.
 */
#ifndef MEDIA_TAGS_H
#define MEDIA_TAGS_H

#include "media/video.h"

/* With its terminator. The rest of VIDEO_MAX_TAGS is enough for all that precedes it. */
#define TAGS_MAX_TEXT (VIDEO_MAX_TAGS - 20)

/* Of 8-bit 4:2:0 chroma. */
enum siting {
	SITING_JPEG,
	SITING_MPEG2,
	SITING_PALDV,
	SITING_PLAIN,
	SITING_ABSENT
};

enum interlacing {
	INTERLACING_NONE,
	INTERLACING_TOP_FIRST,
	INTERLACING_BOTTOM_FIRST,
	INTERLACING_MIXED,
	INTERLACING_UNKNOWN,
	INTERLACING_ABSENT,
};

enum aspect {
	ASPECT_UNKNOWN,
	ASPECT_SQUARE,
	ASPECT_OTHER,
	ASPECT_ABSENT
};
enum range {
	RANGE_ABSENT,
	RANGE_LIMITED,
	RANGE_FULL
};

struct tags {
	enum container container;
	enum siting siting;
	enum interlacing interlacing;
	enum aspect aspect;
	enum range range;
	bool yscss; /* the header repeats its C tag as XYSCSS */
	uint32_t aspect_num;
	uint32_t aspect_den;
	uint32_t maxval;	   /* of a PGM; 0 if it is all that the depth holds */
	char other[TAGS_MAX_TEXT]; /* Y4M tags that mean nothing to us, each after a space */
};

void tags_pack(const struct tags *tags, struct video_tags *packed);

/* Gives the frame that follows `count` others these parameters. False if there is no room, and it
 * then has those of the frame before. */
bool tags_add_frame(struct video_tags *packed, uint32_t count, const char *parameters);

/* The same, for a frame that was packed as a group of its own. */
bool tags_join(struct video_tags *packed, uint32_t count, const struct video_tags *frame);

/* Whether they agree in all but their frames' parameters. */
bool tags_same_stream(const struct video_tags *a, const struct video_tags *b);

/* Takes any bytes, or NULL. The enumerations come out in range, but the texts may hold anything. */
void tags_unpack(const struct video_tags *packed, struct tags *tags);
void tags_unpack_frame(const struct video_tags *packed, uint32_t index,
		       char parameters[TAGS_MAX_TEXT]);

/* The largest value that a sample may have. */
uint32_t tags_peak(const struct tags *tags, const struct wm_format *format);

#endif
