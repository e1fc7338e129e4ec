/* Reads a video PID's PES packets, far enough to tell what pictures each one holds. */
#ifndef MPEGTS_VIDEO_H
#define MPEGTS_VIDEO_H

#include "packet.h"
#include "picture.h"

#define VIDEO_HEAD_SIZE 320 /* of a PES header or a NAL unit, that is read */

enum codec {
	CODEC_UNKNOWN,
	CODEC_MPEG2,
	CODEC_H264,
	CODEC_HEVC,
	CODECS
};

enum structure {
	STRUCTURE_FRAME,
	STRUCTURE_TOP,
	STRUCTURE_BOTTOM
};

/* What a codec's header says of a field or frame. */
struct coded_picture {
	uint32_t number; /* the same for both fields of a frame */
	uint8_t structure;
	uint8_t layer;
	bool intra;
	bool bidirectional;
	bool referenced;
	bool entry;	    /* by its own header */
	bool closed;	    /* an entry with no leading pictures */
	bool leading_known; /* else it is told from the time stamps */
	bool leading;
};

/* Zeroed at the start, and safe to use whatever it holds. */
struct video {
	uint8_t codec;

	/* The head of the PES packet or of the last start code's unit. */
	uint8_t stage;
	uint8_t zeros; /* at the end of the bytes so far */
	uint16_t head_size;
	uint8_t head[VIDEO_HEAD_SIZE];

	/* The PES packet. */
	uint64_t stamp;
	uint8_t has_stamp; /* and no frame has taken it */
	uint8_t opaque;	   /* scrambled, or of an unknown codec */
	uint8_t aligned;   /* its first start code has been met, or other data before that */
	uint8_t has_parameters;
	uint8_t has_own_frame;	 /* `frame` began in it */
	uint8_t has_frame;	 /* it has some of `frame` */
	struct picture earlier;	 /* its frames before `frame` */
	struct picture previous; /* the PES packet before it */

	/* The frame. */
	struct picture frame;
	uint32_t number;
	uint32_t since_frame; /* microseconds */
	uint8_t lone_field;   /* enum structure */
	uint8_t in_second_field;

	/* The sequence. */
	uint64_t entry_stamp;
	uint32_t since_entry; /* microseconds */
	uint8_t entry_has_stamp;
	uint8_t had_entry;
	uint8_t open_group;   /* leading pictures may still come */
	uint8_t entry_hinted; /* by a flag or a header before the next frame */
	uint8_t refresh_hinted;
	uint8_t mixes_ranks; /* a PES packet has had a frame that outranked its first */
	uint8_t top_layer;

	/* The codec's own. */
	uint8_t frame_number_bits; /* H.264; 0 until an SPS has come */
	uint8_t reference_frames;
	uint8_t leading_references; /* since the entry, that may be left out */
	uint8_t has_fields;
	uint8_t has_planes;
	uint8_t closed_group; /* MPEG-2 */
	uint8_t coding_type;
	uint16_t temporal_reference;
};

void video_reset(struct video *video, uint32_t codec);
void video_age(struct video *video, uint32_t microseconds);

void video_start_pes(struct video *video, const uint8_t *packet);
void video_read(struct video *video, struct bytes payload);
void video_note_hole(struct video *video); /* the input lacks packets here */
void video_note_scrambling(struct video *video);
void video_end_pes(struct video *video);

/* If the PES packet only completes the frame of the one before, makes the two count as one. */
bool video_join_previous(struct video *video, bool ended);

/* Of the PES packet so far. */
struct picture video_picture(const struct video *video, bool ended);

/* For the codecs. */
void video_add_picture(struct video *video, const struct coded_picture *coded);
void video_add_slice(struct video *video, bool intra);

/* By the two bytes after a PES packet's first start code. */
uint32_t codec_guess(const uint8_t *unit);

/* How many bytes to read of a unit with this first byte. */
uint32_t codec_head_size(uint32_t codec, uint8_t first);
void codec_read_unit(struct video *video, struct bytes head);

#endif
