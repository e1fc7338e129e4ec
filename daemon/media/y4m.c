/* YUV4MPEG2, as yuv4mpeg(5) describes it, with FFmpeg's names for deep samples and range. */
#include "media/y4m.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "base/util.h"
#include "media/foreign.h"
#include "media/layout.h"
#include "media/reader.h"

#define MAGIC	   "YUV4MPEG2"
#define MARKER	   "FRAME"
#define YSCSS	   "XYSCSS="
#define COLORRANGE "XCOLORRANGE="
#define MAX_LINE   (1 << 20)

static const char *const siting_names[] = { "jpeg", "mpeg2", "paldv", "", "jpeg" };
static const char *const range_names[] = { "", "LIMITED", "FULL" };
static const char interlacing_letters[] = "ptbm?";

enum line_state {
	LINE_TAG,
	LINE_ENDED,
	LINE_CUT,
	LINE_ENDLESS
};

/* Cuts a line into its tags, so that it may be of any length. */
struct line {
	struct input *input;
	size_t length;
	bool clipped; /* the tag was longer than this holds */
	char tag[TAGS_MAX_TEXT];
};

static bool has_prefix(const char *text, const char *prefix)
{
	return !strncmp(text, prefix, strlen(prefix));
}

static bool is_separator(int byte)
{
	return byte != INPUT_END && byte != '\n' && byte <= ' ';
}

static enum line_state next_tag(struct line *line)
{
	size_t size = 0;

	line->clipped = false;
	for (; line->length < MAX_LINE; line->length++) {
		const int byte = input_peek(line->input, 0);

		if (byte == INPUT_END)
			return LINE_CUT;
		if (size && byte <= ' ') {
			line->tag[size] = '\0';
			return LINE_TAG;
		}
		if (input_next(line->input) == '\n')
			return LINE_ENDED;
		if (size + 1 == sizeof(line->tag))
			line->clipped = true;
		else if (!is_separator(byte))
			line->tag[size++] = (char)byte;
	}
	return LINE_ENDLESS;
}

static void keep_tag(struct video_reader *reader, const struct line *line, char kept[TAGS_MAX_TEXT])
{
	if (line->clipped || strlen(kept) + 1 + strlen(line->tag) >= TAGS_MAX_TEXT)
		reader->warnings |= WARNING_TAGS_DROPPED;
	else
		text_append(kept, TAGS_MAX_TEXT, " %s", line->tag);
}

static bool parse_colour(const char *text, struct wm_format *format, struct tags *tags)
{
	tags->siting = SITING_JPEG;
	if (!strncasecmp(text, "mono", 4)) {
		format->planes = 1;
		format->chroma_shift_x = format->chroma_shift_y = 0;
		return layout_parse_depth(text + 4, "", format);
	}
	if (!layout_parse_subsampling(text, format))
		return false;
	for (enum siting i = 0; has_prefix(text, "420") && i < SITING_ABSENT; i++) {
		if (!strcasecmp(text + 3, siting_names[i])) {
			tags->siting = i;
			format->depth = 8;
			return true;
		}
	}
	return layout_parse_depth(text + 3 + (tolower((unsigned char)text[3]) == 'p'), "", format);
}

static bool parse_side(const char *text, uint32_t *side)
{
	int64_t value;

	if (!text_to_integer(text, &value) || value < 1 || value > UINT32_MAX)
		return false;
	*side = value;
	return true;
}

/* 0:0 says that the rate is unknown. */
static bool parse_rate(const char *text, struct wm_format *format)
{
	uint32_t num, den;

	if (!reader_parse_pair(text, ":", &num, &den))
		return false;
	if (num && den) {
		format->rate_num = num;
		format->rate_den = den;
	}
	return true;
}

static bool parse_aspect(const char *text, struct tags *tags)
{
	if (!reader_parse_pair(text, ":", &tags->aspect_num, &tags->aspect_den))
		return false;
	if (tags->aspect_num != tags->aspect_den || tags->aspect_num > 1)
		tags->aspect = ASPECT_OTHER;
	else
		tags->aspect = tags->aspect_num ? ASPECT_SQUARE : ASPECT_UNKNOWN;
	return true;
}

static bool parse_interlacing(const char *text, struct tags *tags)
{
	const char *letter = strchr(interlacing_letters, text[0]);

	if (!letter || strlen(text) != 1)
		return false;
	tags->interlacing = letter - interlacing_letters;
	return true;
}

/* Returns false for one that means nothing to us. */
static bool parse_extension(const char *tag, struct wm_format *format, struct tags *tags)
{
	for (enum range i = RANGE_LIMITED; has_prefix(tag, COLORRANGE) && i <= RANGE_FULL; i++) {
		if (!strcmp(tag + strlen(COLORRANGE), range_names[i])) {
			tags->range = i;
			return true;
		}
	}
	if (!has_prefix(tag, YSCSS))
		return false;
	/* It is older than the C tag, and counts only where that is missing. */
	if (tags->siting == SITING_ABSENT && !parse_colour(tag + strlen(YSCSS), format, tags))
		parse_colour("420jpeg", format, tags);
	tags->yscss = true;
	return true;
}

static bool parse_tag(struct video_reader *reader, const struct line *line)
{
	const char *value = line->tag + 1;

	switch (line->tag[0]) {
	case 'W':
		return parse_side(value, &reader->format.width);
	case 'H':
		return parse_side(value, &reader->format.height);
	case 'F':
		return parse_rate(value, &reader->format);
	case 'I':
		return parse_interlacing(value, &reader->tags);
	case 'A':
		return parse_aspect(value, &reader->tags);
	case 'C':
		return parse_colour(value, &reader->format, &reader->tags);
	default:
		if (!parse_extension(line->tag, &reader->format, &reader->tags))
			keep_tag(reader, line, reader->tags.other);
		return true;
	}
}

static int refuse_tag(const struct video_reader *reader, const char *tag, struct error *error)
{
	char problem[128];

	if (tag[0] != 'C')
		return fail(error, ERROR_INPUT, "the Y4M header has the impossible tag %.40s", tag);
	snprintf(problem, sizeof(problem), "its samples are %.40s, not grey or YCbCr without alpha",
		 tag);
	return foreign_advise(problem, reader->name, error);
}

bool y4m_detect(struct input *input)
{
	return input_matches(input, MAGIC, strlen(MAGIC));
}

/* Nothing of an earlier header is left. Returns an enum frame_result or an error. */
static int take_header(struct video_reader *reader, struct error *error)
{
	struct line line = { .input = &reader->input };
	enum line_state state;

	reader->format = (struct wm_format){ .struct_size = sizeof(reader->format) };
	parse_colour("420jpeg", &reader->format, &reader->tags);
	reader->tags = (struct tags){ .container = CONTAINER_Y4M,
				      .siting = SITING_ABSENT,
				      .interlacing = INTERLACING_ABSENT,
				      .aspect = ASPECT_ABSENT };
	input_accept(&reader->input, MAGIC);
	while ((state = next_tag(&line)) == LINE_TAG)
		if (!parse_tag(reader, &line))
			return refuse_tag(reader, line.tag, error);
	if (state == LINE_CUT)
		return FRAME_CUT;
	if (state == LINE_ENDLESS)
		return fail(error, ERROR_LIMIT, "the Y4M header is past the limit of %u bytes",
			    MAX_LINE);
	if (!reader->format.width || !reader->format.height)
		return fail(error, ERROR_INPUT, "the Y4M header lacks its W or H tag");
	return FRAME_WHOLE;
}

static int y4m_open(struct video_reader *reader, UNUSED const struct video_hints *hints,
		    struct error *error)
{
	const int r = take_header(reader, error);

	return r == FRAME_CUT ? fail(error, ERROR_INPUT, "ends inside its Y4M header") : r;
}

/* Clips that were joined end to end each bring a header, and some may have no frames. */
static int y4m_take_headers(struct video_reader *reader, struct error *error)
{
	int r = FRAME_WHOLE;

	while (r == FRAME_WHOLE && y4m_detect(&reader->input))
		r = take_header(reader, error);
	return r < 0 ? error_prefix(error, "before frame %" PRIu64, reader->frames + 1) : r;
}

static int y4m_read(struct video_reader *reader, void *frame, struct error *error)
{
	struct line line = { .input = &reader->input };
	enum line_state state = next_tag(&line);
	const bool marked = state == LINE_TAG && !strcmp(line.tag, MARKER);

	reader->parameters[0] = '\0';
	while (marked && (state = next_tag(&line)) == LINE_TAG)
		keep_tag(reader, &line, reader->parameters);
	if (state == LINE_CUT)
		return FRAME_CUT;
	if (!marked || state == LINE_ENDLESS)
		return fail(error, ERROR_INPUT,
			    "frame %" PRIu64
			    " does not start with a FRAME line; the file is damaged, "
			    "or its header has the wrong size or C tag",
			    reader->frames + 1);
	return reader_samples(reader, frame, false);
}

/* Editors and shells add a line end to a file. */
static void y4m_skip_padding(struct input *input)
{
	while (isspace(input_peek(input, 0)))
		input_next(input);
}

const struct container_reader y4m_reader = {
	.open = y4m_open,
	.take_headers = y4m_take_headers,
	.read = y4m_read,
	.skip_padding = y4m_skip_padding,
	.advice = "",
};

bool y4m_has_layout(const struct wm_format *format)
{
	if (format->planes == 1)
		return true;
	if (format->chroma_shift_x == 2)
		return !format->chroma_shift_y && format->depth <= 8;
	return format->chroma_shift_y <= format->chroma_shift_x;
}

static bool is_sited(const struct wm_format *format)
{
	return format->planes > 1 && format->chroma_shift_y && format->depth == 8;
}

static void print_colour(const struct wm_format *format, const struct tags *tags, char *line)
{
	const bool grey = format->planes == 1;
	char name[16];

	snprintf(name, sizeof(name), "%s%s", grey ? "mono" : layout_subsampling(format),
		 is_sited(format) ? siting_names[tags->siting] : "");
	if (format->depth > 8)
		text_append(name, sizeof(name), "%s%u", grey ? "" : "p", format->depth);
	if (!is_sited(format) || tags->siting != SITING_ABSENT)
		text_append(line, Y4M_LINE_SIZE, " C%s", name);
	for (char *letter = name; *letter; letter++)
		*letter = (char)toupper(*letter);
	if (tags->yscss)
		text_append(line, Y4M_LINE_SIZE, " " YSCSS "%s", name);
}

/* Ends the line with those tags of `text` that start with none of the `reserved` letters. */
static void print_tags(const char *text, const char *reserved, char *line)
{
	while (*text) {
		int length = 0;

		while ((unsigned char)text[length] > ' ')
			length++;
		if (length && !strchr(reserved, text[0]) && !has_prefix(text, YSCSS))
			text_append(line, Y4M_LINE_SIZE, " %.*s", length, text);
		text += MAX(length, 1);
	}
	text_append(line, Y4M_LINE_SIZE, "\n");
}

void y4m_print_header(const struct wm_format *format, const struct tags *tags,
		      char line[Y4M_LINE_SIZE])
{
	const bool square = tags->aspect == ASPECT_SQUARE;

	snprintf(line, Y4M_LINE_SIZE, MAGIC " W%u H%u F%u:%u", format->width, format->height,
		 format->rate_num, format->rate_den);
	if (tags->interlacing != INTERLACING_ABSENT)
		text_append(line, Y4M_LINE_SIZE, " I%c", interlacing_letters[tags->interlacing]);
	if (tags->aspect != ASPECT_ABSENT)
		text_append(line, Y4M_LINE_SIZE, " A%u:%u",
			    square ? 1 : MIN(tags->aspect_num, INT32_MAX),
			    square ? 1 : MIN(tags->aspect_den, INT32_MAX));
	print_colour(format, tags, line);
	if (tags->range != RANGE_ABSENT)
		text_append(line, Y4M_LINE_SIZE, " " COLORRANGE "%s", range_names[tags->range]);
	print_tags(tags->other, "WHFIAC", line);
}

void y4m_print_frame(const char *parameters, char line[Y4M_LINE_SIZE])
{
	snprintf(line, Y4M_LINE_SIZE, MARKER);
	print_tags(parameters, "", line);
}
