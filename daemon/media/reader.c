/* Tells what kind of video a file is, and reads its frames. */
#include "media/reader.h"

#include <ctype.h>
#include <endian.h>
#include <inttypes.h>
#include <string.h>
#include <sys/stat.h>

#include "base/util.h"
#include "media/foreign.h"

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
		reader->warnings |= WARNING_CLAMPED;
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
static int apply_hints(struct wm_format *format, const struct video_hints *hints,
		       struct error *error)
{
	struct wm_format hinted = *format;
	char layout[32];
	int r = 0;

	if (hints->size)
		r = raw_parse_size(hints->size, &hinted, error);
	if (r >= 0 && hints->format)
		r = raw_parse_layout(hints->format, &hinted, error);
	if (r >= 0 && hints->fps)
		r = raw_parse_rate(hints->fps, format, error);
	if (r < 0 || format_same_layout(format, &hinted))
		return r;
	video_format_name(format, layout, sizeof(layout));
	return fail(error, ERROR_OPTION,
		    "its header says %ux%u %s; --size and --format are only for raw video",
		    format->width, format->height, layout);
}

static int read_header(struct video_reader *reader, const struct video_hints *hints,
		       struct error *error)
{
	int r = choose_container(reader, hints, error);

	if (r >= 0)
		r = reader->container->open(reader, hints, error);
	if (r >= 0)
		r = format_check(&reader->format, 1, error);
	if (r >= 0)
		r = apply_hints(&reader->format, hints, error);
	if (r < 0)
		return r;
	reader->first_frame = input_position(&reader->input);
	if (input_peek(&reader->input, 0) == INPUT_END)
		return fail(error, ERROR_INPUT, "has a header but no frames");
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

int video_reader_open(int fd, const char *name, const struct video_hints *hints,
		      struct video_reader **reader, struct error *error)
{
	static const struct video_hints no_hints;
	AUTO_FREE struct video_reader *made = calloc(1, sizeof(*made));
	struct stat status;
	int r;

	if (!made)
		return fail_memory(error);
	if (fstat(fd, &status) < 0)
		return fail(error, ERROR_IO, "%s: %m", name);
	if (S_ISDIR(status.st_mode))
		return fail(error, ERROR_INPUT, "%s: is a directory; name a video file", name);
	made->name = name;
	made->file_size = S_ISREG(status.st_mode) ? status.st_size : 0;
	made->format = (struct wm_format){ .struct_size = sizeof(made->format),
					   .rate_num = DEFAULT_FRAME_RATE,
					   .rate_den = 1 };
	input_init(&made->input, fd);
	r = conclude(made, read_header(made, hints ? hints : &no_hints, error), error);
	if (r < 0)
		return r;
	*reader = TAKE(made, NULL);
	return 0;
}

void video_reader_free(struct video_reader *reader)
{
	free(reader);
}

const struct wm_format *video_reader_format(const struct video_reader *reader)
{
	return &reader->format;
}

bool video_reader_has_more(struct video_reader *reader)
{
	if (reader->frames && reader->container->skip_padding)
		reader->container->skip_padding(&reader->input);
	/* After a failure there is more to tell: the next read reports it. */
	return input_peek(&reader->input, 0) != INPUT_END || reader->input.failure;
}

static int read_frame(struct video_reader *reader, void *frame, struct error *error)
{
	const int r = reader->container->read(reader, frame, error);

	if (r == FRAME_WHOLE)
		reader->frames++;
	if (r != FRAME_CUT)
		return r;
	if (!reader->frames)
		return fail(error, ERROR_INPUT, "ends inside its first frame of %ux%u%s",
			    reader->format.width, reader->format.height, reader->container->advice);
	reader->warnings |= WARNING_CUT;
	reader->frames_before_cut = reader->frames;
	return FRAME_CUT;
}

int video_reader_read(struct video_reader *reader, void *frames, uint32_t count,
		      struct video_tags *tags, struct error *error)
{
	const size_t size = format_frame_size(&reader->format);
	char previous[TAGS_MAX_TEXT] = "";
	uint32_t done;

	tags_pack(&reader->tags, tags);
	for (done = 0; done < count && video_reader_has_more(reader); done++) {
		int r = read_frame(reader, (uint8_t *)frames + done * size, error);

		r = conclude(reader, r, error);
		if (r < 0)
			return r;
		if (r == FRAME_CUT)
			break;
		if (!strcmp(previous, reader->parameters))
			continue;
		if (tags_pack_frame(tags, done, reader->parameters))
			memcpy(previous, reader->parameters, sizeof(previous));
		else
			reader->warnings |= WARNING_TAGS_DROPPED;
	}
	tags_trim(tags);
	return (int)done;
}

int video_reader_rewind(struct video_reader *reader, struct error *error)
{
	const int r = input_seek(&reader->input, reader->first_frame);

	if (r == -ESPIPE)
		return fail(error, ERROR_OPTION, "%s: a pipe cannot be read twice; name a file",
			    reader->name);
	if (r < 0)
		return fail(error, ERROR_IO, "%s: %s", reader->name, strerror(-r));
	reader->frames = 0;
	return 0;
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

const char *video_reader_warning(struct video_reader *reader)
{
	if (take_warning(reader, WARNING_CUT))
		error_format(&reader->warning, 0,
			     "%s: the last frame is cut short; kept the %" PRIu64 " before it%s",
			     reader->name, reader->frames_before_cut, reader->container->advice);
	else if (take_warning(reader, WARNING_CLAMPED))
		error_format(
			&reader->warning, 0,
			"%s: some samples are above the maximum of %u, and were lowered to it%s",
			reader->name, tags_peak(&reader->tags, &reader->format),
			reader->container->advice);
	else if (take_warning(reader, WARNING_TAGS_DROPPED))
		error_format(
			&reader->warning, 0,
			"%s: some tags are left out, since a group carries only %u bytes of them",
			reader->name, VIDEO_MAX_TAGS);
	else
		return NULL;
	return reader->warning.message;
}
