/* What the video reader shares with the code for each container. Errors made here leave the
 * file's name to the reader. */
#ifndef MEDIA_READER_H
#define MEDIA_READER_H

#include "media/input.h"
#include "media/tags.h"

enum frame_result {
	FRAME_CUT,
	FRAME_WHOLE
};

/* What follows the frames that have been read. */
enum ahead {
	AHEAD_UNKNOWN,
	AHEAD_FRAME,
	AHEAD_END
};

enum warning {
	WARNING_CUT = 1 << 0,
	WARNING_TAGS_DROPPED = 1 << 1,
	WARNING_CLAMPED = 1 << 2,
	WARNING_RATE = 1 << 3,
};

struct container_reader {
	/* Fills the reader's format and tags, and leaves the input at the first frame. */
	int (*open)(struct video_reader *reader, const struct video_hints *hints,
		    struct error *error);

	/* The same for any headers before a later frame, of which a byte has come. Returns an enum
	 * frame_result or an error. May be NULL. */
	int (*take_headers)(struct video_reader *reader, struct error *error);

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
	struct wm_format format; /* as the last header has it; a rate of 0 if it has none */
	struct tags tags;
	bool is_plain; /* that header is of a PGM image with its samples as text */
	enum ahead ahead;

	/* What the caller has been told, which a later header may have overtaken. */
	struct wm_format told_format;
	struct video_tags told_tags;

	uint32_t rate_num, rate_den; /* the user's, or 0 */
	bool rate_matters;
	char parameters[TAGS_MAX_TEXT]; /* of the frame just read, each after a space */
	uint64_t frames;		/* read so far */
	uint64_t frames_before_cut;
	uint32_t clamped_to;
	double doubted_rate; /* 0 if it is unknown */
	off_t start;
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

/* Notes that samples were lowered to their peak. */
void reader_note_clamped(struct video_reader *reader);

/* Reads "A<separator>B", where both are decimal and below 2^31. */
bool reader_parse_pair(const char *text, const char *separators, uint32_t *a, uint32_t *b);

/* Each sets a part of the format from the user's words. */
int raw_parse_size(const char *text, struct wm_format *format, struct error *error);
int raw_parse_layout(const char *text, struct wm_format *format, struct error *error);

#endif
