/* The chunks that carry sound and subtitles beside pictures. docs/sound.md has their format. */
#ifndef MEDIA_SOUND_H
#define MEDIA_SOUND_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SOUND_VERSION 1
#define SOUND_SECOND  ((int64_t)90000) /* in ticks, the unit of all times here */

#define SOUND_MAX_TRACKS      31
#define SOUND_MAX_DESCRIPTION (60u << 10) /* bytes */
#define SOUND_MAX_PACKET      (1u << 20)
#define SOUND_MAX_HEAD	      17
#define SOUND_MAX_OFFSET      (60 * SOUND_SECOND) /* either way */
#define SOUND_MAX_DURATION    (3600 * SOUND_SECOND)

enum track_flag {
	TRACK_SUBTITLES = 1 << 0,
	TRACK_DEFAULT = 1 << 1,
	TRACK_FORCED = 1 << 2,
	TRACK_HEARING_IMPAIRED = 1 << 3,
	TRACK_VISUALLY_IMPAIRED = 1 << 4,
	TRACK_COMMENTARY = 1 << 5,
};

enum track_parameter {
	TRACK_SAMPLE_RATE,
	TRACK_CHANNELS,
	TRACK_CHANNEL_MASK,
	TRACK_FRAME_SIZE,
	TRACK_PROFILE, /* plus 1 */
	TRACK_CODED_BITS,
	TRACK_RAW_BITS,
	TRACK_BLOCK_ALIGN,
	TRACK_BIT_RATE,
	TRACK_PADDING,
	TRACK_PREROLL,
	TRACK_WIDTH,
	TRACK_HEIGHT,
	TRACK_PARAMETERS,
};

struct track {
	uint32_t flags;
	char codec[32];			       /* as FFmpeg names it */
	char language[32];		       /* may be empty */
	uint32_t parameters[TRACK_PARAMETERS]; /* up to INT32_MAX; 0 if unknown */
	const uint8_t *extradata;	       /* in someone else's memory */
	uint32_t extradata_size;
};

struct tracks {
	uint32_t count;
	struct track track[SOUND_MAX_TRACKS];
};

/* Its offsets are from the time that the frame rate gives to the picture that it travels with. */
struct sound_packet {
	uint32_t track; /* SOUND_NO_TRACK if it only tells the picture's offset */
	uint8_t mark;	/* of the description that the track is in */
	bool is_key;
	int64_t picture_offset;
	int64_t offset;
	int64_t duration; /* 0 if unknown */
	const uint8_t *data;
	uint32_t size;
};

#define SOUND_NO_TRACK SOUND_MAX_TRACKS

/* Returns the size, or 0 if it would be over SOUND_MAX_DESCRIPTION, which `out` has room for. */
size_t sound_write_description(const struct tracks *tracks, uint8_t *out);

/* Returns the size of what goes before the packet's data. Its numbers must be within the limits. */
size_t sound_write_head(const struct sound_packet *packet, uint8_t out[SOUND_MAX_HEAD]);

/* These take any bytes, and what they give points into them. */
bool sound_read_description(const uint8_t *data, size_t size, struct tracks *tracks);
bool sound_read_packet(const uint8_t *data, size_t size, struct sound_packet *packet);

/* The version of a chunk that is a description, or 0. */
uint32_t sound_description_version(const uint8_t *data, size_t size);

uint8_t sound_mark(const uint8_t *description, size_t size);

/* Whether a decoder that was set up for one can go on with the other. */
bool track_continues(const struct track *a, const struct track *b);

#endif
