/* Tells what kind of video a file is, and reads its frames. */
#include "media/reader.h"

#include <ctype.h>
#include <endian.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

#include "base/util.h"
#include "media/foreign.h"

#define DEFAULT_FRAME_RATE 25

/* Frames a second. Above lie clocks that were written in a rate's place, such as QuickTime's 600,
 * Matroska's 1000 and mpv's 24000, and below lie ordinary rates upside down. */
#define MOST_LIKELY_RATE  500
#define LEAST_LIKELY_RATE 0.1

static bool parse_decimal(const char **text, uint32_t *value)
{
	char *end;
	const unsigned long long number = strtoull(*text, &end, 10);

	if (!isdigit((unsigned char)**text) || number > INT32_MAX)
		return false;
	*value = number;
	*text = end;
	return true;
}

bool reader_parse_pair(const char *text, const char *separators, uint32_t *a, uint32_t *b)
{
	if (!parse_decimal(&text, a) || !*text || !strchr(separators, *text))
		return false;
	text++;
	return parse_decimal(&text, b) && !*text;
}

void reader_note_clamped(struct video_reader *reader)
{
	reader->warnings |= WARNING_CLAMPED;
	reader->clamped_to = tags_peak(&reader->tags, &reader->format);
}

enum frame_result reader_samples(struct video_reader *reader, void *frame, bool big_endian)
{
	const size_t size = format_frame_size(&reader->format);
	const uint16_t peak = tags_peak(&reader->tags, &reader->format);
	uint16_t *words = frame;
	uint8_t *bytes = frame;
	uint16_t highest = 0;

	if (input_read(&reader->input, frame, size) < size)
		return FRAME_CUT;
	if (reader->format.depth > 8) {
		for (size_t i = 0; i < size / 2; i++) {
			const uint16_t sample = big_endian ? be16toh(words[i]) : le16toh(words[i]);

			highest = MAX(highest, sample);
			words[i] = MIN(sample, peak);
		}
	} else if (peak < UINT8_MAX) {
		for (size_t i = 0; i < size; i++) {
			highest = MAX(highest, bytes[i]);
			bytes[i] = MIN(bytes[i], peak);
		}
	}
	if (highest > peak)
		reader_note_clamped(reader);
	return FRAME_WHOLE;
}

static int choose_container(struct video_reader *reader, const struct video_hints *hints,
			    struct error *error)
{
	struct input *input = &reader->input;
	int r;

	if (input_peek(input, 0) == INPUT_END)
		return fail(error, ERROR_INPUT, "is empty");
	if (y4m_detect(input)) {
		reader->container = &y4m_reader;
		return 0;
	}
	if (pgm_detect(input)) {
		reader->container = &pgm_reader;
		return 0;
	}
	r = foreign_refuse(input, reader->name, hints->size, error);
	if (r < 0)
		return r;
	reader->container = &raw_reader;
	return 0;
}

/* --size and --format cannot change what a file says of itself, so they had better agree. */
static int take_hints(struct video_reader *reader, const struct video_hints *hints,
		      struct error *error)
{
	const struct wm_format *format = &reader->format;
	struct wm_format hinted = *format;
	char layout[32];
	int r = 0;

	if (hints->size)
		r = raw_parse_size(hints->size, &hinted, error);
	if (r >= 0 && hints->format)
		r = raw_parse_layout(hints->format, &hinted, error);
	if (r >= 0 && hints->fps) {
		r = video_parse_rate(hints->fps, &hinted, error);
		reader->rate_num = hinted.rate_num;
		reader->rate_den = hinted.rate_den;
	}
	reader->rate_matters = hints->rate_matters;
	if (r < 0 || format_same_layout(format, &hinted))
		return r;
	video_format_name(format, layout, sizeof(layout));
	return fail(error, ERROR_OPTION,
		    "its header says %ux%u %s; --size and --format are only for raw video",
		    format->width, format->height, layout);
}

/* Gives the last header the rate that is to be used, and checks it. */
static int settle_format(struct video_reader *reader, struct error *error)
{
	struct wm_format *format = &reader->format;
	const double rate = format->rate_num ? 1 / format_frame_seconds(format) : 0;

	if (reader->rate_num) {
		format->rate_num = reader->rate_num;
		format->rate_den = reader->rate_den;
	} else if (reader->rate_matters && (rate < LEAST_LIKELY_RATE || rate > MOST_LIKELY_RATE)) {
		reader->warnings |= WARNING_RATE;
		reader->doubted_rate = rate;
	}
	if (!format->rate_num) {
		format->rate_num = DEFAULT_FRAME_RATE;
		format->rate_den = 1;
	}
	return format_check(format, 1, error);
}

static int note_cut(struct video_reader *reader, struct error *error)
{
	if (!reader->frames)
		return fail(error, ERROR_INPUT, "ends inside its first frame of %ux%u%s",
			    reader->format.width, reader->format.height, reader->container->advice);
	reader->warnings |= WARNING_CUT;
	reader->frames_before_cut = reader->frames;
	reader->ahead = AHEAD_END;
	return 0;
}

/* Returns 1 once a frame has begun, with any headers before it taken, or 0 at the end. */
static int look_ahead(struct video_reader *reader, struct error *error)
{
	const struct container_reader *container = reader->container;
	int r = FRAME_WHOLE;

	if (reader->ahead != AHEAD_UNKNOWN)
		return reader->ahead == AHEAD_FRAME;
	if (reader->frames && container->skip_padding)
		container->skip_padding(&reader->input);
	if (container->take_headers && input_peek(&reader->input, 0) != INPUT_END)
		r = container->take_headers(reader, error);
	if (r != FRAME_WHOLE)
		return r < 0 ? r : note_cut(reader, error);
	if (input_peek(&reader->input, 0) == INPUT_END) {
		reader->ahead = AHEAD_END;
		return 0;
	}
	r = settle_format(reader, error);
	if (r < 0)
		return reader->frames ? error_prefix(error, "frame %" PRIu64, reader->frames + 1)
				      : r;
	reader->ahead = AHEAD_FRAME;
	return 1;
}

static void tell(struct video_reader *reader)
{
	reader->told_format = reader->format;
	tags_pack(&reader->tags, &reader->told_tags);
}

static int read_header(struct video_reader *reader, const struct video_hints *hints,
		       struct error *error)
{
	struct wm_format layout;
	int r = choose_container(reader, hints, error);

	if (r >= 0)
		r = reader->container->open(reader, hints, error);
	layout = reader->format;
	layout.rate_num = layout.rate_den = 1;
	if (r >= 0)
		r = format_check(&layout, 1, error);
	if (r >= 0)
		r = take_hints(reader, hints, error);
	if (r >= 0)
		r = look_ahead(reader, error);
	if (r <= 0)
		return r < 0 ? r : fail(error, ERROR_INPUT, "has a header but no frames");
	tell(reader);
	return 0;
}

/* Whatever the parsers made of a failed read, the failure is the cause. */
static int conclude(const struct video_reader *reader, int result, struct error *error)
{
	if (reader->input.failure)
		return fail(error, ERROR_IO, "%s: %s", reader->name,
			    strerror(-reader->input.failure));
	return result < 0 ? error_prefix(error, "%s", reader->name) : result;
}

int video_reader_adopt(const struct input *input, const char *name, const struct video_hints *hints,
		       struct video_reader **reader, struct error *error)
{
	static const struct video_hints no_hints;
	AUTO_FREE struct video_reader *made = calloc(1, sizeof(*made));
	struct stat status;
	int r;

	if (!made)
		return fail_memory(error);
	if (fstat(input->fd, &status) < 0)
		return fail(error, ERROR_IO, "%s: %m", name);
	if (S_ISDIR(status.st_mode))
		return fail(error, ERROR_INPUT, "%s: is a directory; name a video file", name);
	made->name = name;
	made->file_size = S_ISREG(status.st_mode) ? status.st_size : 0;
	made->format.struct_size = sizeof(made->format);
	made->input = *input;
	made->start = input_position(&made->input);
	r = conclude(made, read_header(made, hints ? hints : &no_hints, error), error);
	if (r < 0)
		return r;
	*reader = TAKE(made, NULL);
	return 0;
}

int video_reader_open(int fd, const char *name, const struct video_hints *hints,
		      struct video_reader **reader, struct error *error)
{
	struct input input;

	input_init(&input, fd);
	return video_reader_adopt(&input, name, hints, reader, error);
}

void video_reader_free(struct video_reader *reader)
{
	free(reader);
}

const struct wm_format *video_reader_format(const struct video_reader *reader)
{
	return &reader->told_format;
}

const struct video_tags *video_reader_tags(const struct video_reader *reader)
{
	return &reader->told_tags;
}

int video_reader_next(struct video_reader *reader, struct error *error)
{
	const int r = conclude(reader, look_ahead(reader, error), error);

	if (r > 0)
		tell(reader);
	return r;
}

/* Returns 1 with the tags that the frame would have as a group of its own, or 0 at the end or
 * before a change. */
static int read_frame(struct video_reader *reader, void *frame, struct video_tags *tags,
		      struct error *error)
{
	int r = look_ahead(reader, error);

	if (r <= 0)
		return r;
	tags_pack(&reader->tags, tags);
	if (!format_equal(&reader->format, &reader->told_format) ||
	    !tags_same_stream(tags, &reader->told_tags))
		return 0;
	reader->ahead = AHEAD_UNKNOWN;
	r = reader->container->read(reader, frame, error);
	if (r != FRAME_WHOLE)
		return r < 0 ? r : note_cut(reader, error);
	reader->frames++;
	if (!tags_add_frame(tags, 0, reader->parameters))
		reader->warnings |= WARNING_TAGS_DROPPED;
	return 1;
}

int video_reader_read(struct video_reader *reader, void *frames, uint32_t count,
		      struct video_tags *tags, struct error *error)
{
	const size_t size = format_frame_size(&reader->told_format);

	*tags = reader->told_tags;
	for (uint32_t done = 0; done < count; done++) {
		struct video_tags own;
		int r = read_frame(reader, (uint8_t *)frames + done * size, &own, error);

		r = conclude(reader, r, error);
		if (r <= 0)
			return r < 0 ? r : (int)done;
		if (!tags_join(tags, done, &own))
			reader->warnings |= WARNING_TAGS_DROPPED;
	}
	return (int)count;
}

int video_reader_rewind(struct video_reader *reader, struct error *error)
{
	const int r = input_seek(&reader->input, reader->start);

	if (r == -ESPIPE)
		return fail(error, ERROR_OPTION, "%s: a pipe cannot be read twice; name a file",
			    reader->name);
	if (r < 0)
		return fail(error, ERROR_IO, "%s: %s", reader->name, strerror(-r));
	reader->frames = 0;
	reader->ahead = AHEAD_UNKNOWN;
	/* Raw video has no header to read again. */
	if (!reader->container->take_headers)
		return 0;
	return conclude(reader, reader->container->open(reader, NULL, error), error);
}

double video_reader_progress(const struct video_reader *reader)
{
	if (!reader->file_size)
		return -1;
	return MIN((double)input_position(&reader->input) / (double)reader->file_size, 1);
}

static bool take_warning(struct video_reader *reader, enum warning warning)
{
	const bool is_new = reader->warnings & ~reader->warnings_given & warning;

	if (is_new)
		reader->warnings_given |= warning;
	return is_new;
}

static void explain_rate(struct video_reader *reader)
{
	if (reader->doubted_rate > 0)
		error_format(&reader->warning, 0,
			     "%s: its header says %g frames a second, which is unlikely; give the "
			     "real frame rate with --fps",
			     reader->name, reader->doubted_rate);
	else
		error_format(&reader->warning, 0,
			     "%s: its frame rate is unknown and taken to be %u; give it with --fps",
			     reader->name, DEFAULT_FRAME_RATE);
}

const char *video_reader_warning(struct video_reader *reader)
{
	if (take_warning(reader, WARNING_RATE))
		explain_rate(reader);
	else if (take_warning(reader, WARNING_CUT))
		error_format(&reader->warning, 0,
			     "%s: the last frame is cut short; kept the %" PRIu64 " before it%s",
			     reader->name, reader->frames_before_cut, reader->container->advice);
	else if (take_warning(reader, WARNING_CLAMPED))
		error_format(
			&reader->warning, 0,
			"%s: some samples are above the maximum of %u, and were lowered to it%s",
			reader->name, reader->clamped_to, reader->container->advice);
	else if (take_warning(reader, WARNING_TAGS_DROPPED))
		error_format(
			&reader->warning, 0,
			"%s: some tags are left out, since a group carries only %u bytes of them",
			reader->name, VIDEO_MAX_TAGS);
	else
		return NULL;
	return reader->warning.message;
}
