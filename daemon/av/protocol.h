/* What a job and wavemend-av say to each other over a stream socket. It is private: the two always
 * come from one build. The socket is all that wavemend-av has, so the job does its reading and
 * writing for it, and believes none of its records without a check.
 *
 * At any time wavemend-av may send WARNING, or ERROR and then exit. The job starts with one of:
 *
 *   DEMUX    wavemend-av asks for the input with READ, and the job answers each with DATA. It sends
 *            TRACKS if there are any. Then, for each picture: FORMAT if that is new, its CHUNKs,
 *            and PICTURE. After END it waits for REWIND, and begins again.
 *   MUX      TRACKS follows, and then any of PACKET, PICTURE and REPEAT, and at last END. It
 *            answers each of those with any DATA for the output, and DONE.
 */
#ifndef AV_PROTOCOL_H
#define AV_PROTOCOL_H

#include "base/spawn.h"
#include "media/sound.h"
#include "media/tags.h"

#define AV_PROGRAM   "wavemend-av"
#define AV_SOCKET_FD SPAWN_FIRST_FD

#define AV_MAX_READ	   (256u << 10)
#define AV_MAX_TEXT	   512
#define AV_MAX_TEXTS	   2000	      /* in a row */
#define AV_MAX_UNIT_CHUNKS (8u << 20) /* bytes that go with one picture */

enum av_type {
	AV_WARNING, /* text */
	AV_ERROR,   /* text; `flags` may be AV_NOT_MEDIA */
	AV_DEMUX,   /* struct av_input */
	AV_MUX,	    /* struct av_output */
	AV_READ,    /* `length` bytes at `position` */
	AV_DATA,    /* none at the input's end; for the output, at `position` */
	AV_TRACKS,  /* a description, or nothing */
	AV_FORMAT,  /* struct av_picture */
	AV_CHUNK,
	AV_PACKET, /* of `track`, from `time` for `length` */
	AV_PICTURE,
	AV_REPEAT, /* the last picture again; in MPEG-TS, a time with no picture */
	AV_END,
	AV_REWIND,
	AV_DONE,
};

enum av_flag {
	AV_NOT_MEDIA = 1 << 0,
	AV_KEY = 1 << 1,
	AV_LAST = 1 << 2, /* no picture follows; a pipe does not tell */
};

/* `size` bytes follow it. Times are in the ticks of media/sound.h. */
struct av_record {
	uint32_t type;
	uint32_t size;
	uint32_t flags;
	uint32_t track;
	int64_t position;
	int64_t length;
	int64_t time;
	int64_t decoding_time; /* of a picture */
};

struct av_input {
	int64_t size;	   /* negative for a pipe */
	uint32_t rate_num; /* the user's, or 0 */
	uint32_t rate_den;
	uint32_t is_live;
};

/* The enumerations are those of media/tags.h. */
struct av_picture {
	struct wm_format format;
	uint32_t siting;
	uint32_t interlacing;
	uint32_t range;
	uint32_t aspect_num; /* 0 if unknown */
	uint32_t aspect_den;
};

struct av_output {
	struct av_picture picture;
	char codec[32]; /* of the pictures, as FFmpeg names it */
	uint32_t container;
	uint32_t can_seek;
};

#endif
