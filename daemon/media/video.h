/* Reads and writes uncompressed video: Y4M, PGM and raw planes. Frames in memory are as
 * base/format.h lays them out. */
#ifndef MEDIA_VIDEO_H
#define MEDIA_VIDEO_H

#include "base/format.h"

#define VIDEO_MAX_TAGS 1024 /* packed bytes for one group */

enum container {
	CONTAINER_SAME, /* for writing: whichever the source had */
	CONTAINER_Y4M,
	CONTAINER_PGM,
	CONTAINER_RAW,

	/* For a job's output, and not for this file's writer. */
	CONTAINER_MATROSKA,
	CONTAINER_NUT,
	CONTAINER_TS,
	CONTAINER_AUTO, /* whichever suits the stream */
};

/* All that the source said besides its wm_format (container, chroma siting, interlacing, aspect,
 * range, a PGM's maxval, unknown tags, parameters of each frame), packed for a group's header.
 * Every bit counts there: an ordinary file's tags take two or three bytes. Size 0 means defaults.
 */
struct video_tags {
	uint32_t size;
	uint8_t data[VIDEO_MAX_TAGS];
};

/* The user's words for raw input, or NULL. `fps` also overrides a file's own rate. */
struct video_hints {
	const char *size;   /* "352x288" */
	const char *format; /* as FFmpeg names them: "gray", "yuv420p", "yuv422p10le" */
	const char *fps;    /* "25", "29.97", "30000/1001" or "30000:1001" */
	bool rate_matters;  /* so warn of one that is unknown or hard to believe */
};

struct input;
struct video_reader;
struct video_writer;

/* Both sides borrow the descriptor and the name, which starts their error messages. */
int video_reader_open(int fd, const char *name, const struct video_hints *hints,
		      struct video_reader **reader, struct error *error);

/* The same, going on from an input that has only been looked into. */
int video_reader_adopt(const struct input *input, const char *name, const struct video_hints *hints,
		       struct video_reader **reader, struct error *error);
void video_reader_free(struct video_reader *reader);

/* Of the frames that are read now. Only video_reader_next() changes them. */
const struct wm_format *video_reader_format(const struct video_reader *reader);
const struct video_tags *video_reader_tags(const struct video_reader *reader);

/* Waits until a frame begins, and takes on any header that comes before it. Returns 1, or 0 at the
 * end. Until that frame is read, another call does nothing. */
int video_reader_next(struct video_reader *reader, struct error *error);

/* Reads up to `count` frames straight into `frames`, and returns how many; fewer only at the end,
 * or before a header that changes the format or the tags. It never waits for a byte beyond them. */
int video_reader_read(struct video_reader *reader, void *frames, uint32_t count,
		      struct video_tags *tags, struct error *error);

/* Goes back to the start, which a pipe cannot. Call video_reader_next() afterwards. */
int video_reader_rewind(struct video_reader *reader, struct error *error);

/* The share of the file that was read, or negative for a pipe. */
double video_reader_progress(const struct video_reader *reader);

/* Returns, once, something that the user should know (the last frame was cut), or NULL. */
const char *video_reader_warning(struct video_reader *reader);

/* Writes the file's header. The tags may be any bytes: they come from the network. */
int video_writer_open(int fd, const char *name, enum container container,
		      const struct wm_format *format, const struct video_tags *tags,
		      struct video_writer **writer, struct error *error);
void video_writer_free(struct video_writer *writer);

/* Writes frame number `index` of the group that `tags` came with. A frame of another layout than
 * the writer's is scaled to it, since a file cannot change its format. */
int video_writer_write(struct video_writer *writer, const struct wm_format *format,
		       const void *frame, const struct video_tags *tags, uint32_t index,
		       struct error *error);

/* Sets the rate from the words of `video_hints.fps`. */
int video_parse_rate(const char *text, struct wm_format *format, struct error *error);

/* As FFmpeg names it, such as "yuv420p10le". */
void video_format_name(const struct wm_format *format, char *name, size_t size);

#endif
