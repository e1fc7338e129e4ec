/* A video output that can show its last picture again in place of lost ones. */
#ifndef JOB_IO_VIDEO_SINK_H
#define JOB_IO_VIDEO_SINK_H

#include "base/buffer.h"
#include "job/job.h"

/* A longer jump in picture numbers is a break in the stream, not a loss to be filled. */
#define SCREEN_MAX_GAP 2048

/* How many pictures are missing between the one expected and the one that came. */
uint32_t screen_gap(uint32_t expected, uint32_t picture);

/* One frame, with what it takes to write it. Starts zeroed. */
struct still {
	struct wm_format format;
	struct video_tags tags;
	uint32_t index; /* in the group that the tags came with */
	struct buffer samples;
};

/* `frame` NULL makes it grey. */
int still_set(struct still *still, const struct wm_format *format, const struct video_tags *tags,
	      uint32_t index, const void *frame, struct error *error);

/* Zero it and set the first two fields. */
struct screen {
	struct job_file file;
	enum container container;
	struct video_writer *writer;
	struct wm_format format; /* of the first picture, which the file keeps */
	struct still last;
	uint64_t owed; /* pictures lost before there was any, which come out grey */
	uint64_t frames;
	uint64_t repeated;
};

/* Writes one frame, and keeps nothing. */
int screen_write(struct screen *screen, const struct wm_format *format,
		 const struct video_tags *tags, uint32_t index, const void *frame,
		 struct error *error);

int screen_show(struct screen *screen, const struct wm_format *format,
		const struct video_tags *tags, const uint8_t *frames, uint32_t count,
		struct error *error);
int screen_repeat(struct screen *screen, uint32_t count, struct error *error);

#endif
