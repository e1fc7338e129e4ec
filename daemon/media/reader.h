/* What the video reader shares with the code for each container. Errors made here leave the
 * file's name to the reader. */
#ifndef MEDIA_READER_H
#define MEDIA_READER_H

#include "media/input.h"
#include "media/tags.h"

#define DEFAULT_FRAME_RATE 25

enum frame_result {
	FRAME_CUT,
	FRAME_WHOLE
};

enum warning {
	WARNING_CUT = 1 << 0,
	WARNING_TAGS_DROPPED = 1 << 1,
	WARNING_CLAMPED = 1 << 2,
};

struct container_reader {
	/* Fills the reader's format and tags, and leaves the input at the first frame. */
	int (*open)(struct video_reader *reader, const struct video_hints *hints,
		    struct error *error);

	/* Reads a frame that has begun. Returns an enum frame_result or an error. */
	int (*read)(struct video_reader *reader, void *frame, struct error *error);

	/* Steps over what may follow a frame without starting another. May be NULL. */
	void (*skip_padding)(struct input *input);

	const char *advice; /* for frames that do not fit the format */
};

struct video_reader {
	const char *name;
	const struct container_reader *container;
	struct input input;
	struct wm_format format;
	struct tags tags;
	char parameters[TAGS_MAX_TEXT]; /* of the frame just read, each after a space */
	bool first_is_plain;		/* the first PGM image has its samples as text */
	uint64_t frames;		/* read so far */
	uint64_t frames_before_cut;
	off_t first_frame;
	off_t file_size;   /* 0 for a pipe */
	uint32_t warnings; /* enum warning */
	uint32_t warnings_given;
	struct error warning;
};

extern const struct container_reader y4m_reader;
extern const struct container_reader pgm_reader;
extern const struct container_reader raw_reader;

bool y4m_detect(struct input *input);
bool pgm_detect(struct input *input);

/* Reads one frame of binary samples, and makes them native and no larger than their peak. */
enum frame_result reader_samples(struct video_reader *reader, void *frame, bool big_endian);

/* Reads "A<separator>B", where both are decimal and below 2^31. */
bool reader_parse_pair(const char *text, const char *separators, uint32_t *a, uint32_t *b);

/* Each sets a part of the format from the user's words. */
int raw_parse_size(const char *text, struct wm_format *format, struct error *error);
int raw_parse_layout(const char *text, struct wm_format *format, struct error *error);
int raw_parse_rate(const char *text, struct wm_format *format, struct error *error);

#endif
