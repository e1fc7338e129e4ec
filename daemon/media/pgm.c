/* Reads grey images as pgm(5) describes them: plain or raw, one or several in a row. */
#include <ctype.h>
#include <inttypes.h>
#include <string.h>

#include "base/util.h"
#include "media/reader.h"

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define MAX_MAXVAL	65535

struct header {
	bool plain;
	uint32_t width;
	uint32_t height;
	uint32_t maxval;
};

struct lexer {
	struct input *input;
	bool bare_returns; /* a line has ended in a carriage return alone */
};

static bool is_blank(int byte)
{
	return byte == '#' || isspace(byte);
}

static bool starts_image(struct input *input, size_t at)
{
	return input_peek(input, at) == 'P' &&
	       (input_peek(input, at + 1) == '2' || input_peek(input, at + 1) == '5') &&
	       is_blank(input_peek(input, at + 2));
}

bool pgm_detect(struct input *input)
{
	const size_t mark = strlen(BYTE_ORDER_MARK);

	return starts_image(input, input_matches(input, BYTE_ORDER_MARK, mark) ? mark : 0);
}

/* Takes one white space character or one comment, and returns the byte that ended it. */
static int take_blank(struct input *input)
{
	int byte = input_next(input);

	if (byte == '#')
		while (byte != '\n' && byte != '\r' && byte != INPUT_END)
			byte = input_next(input);
	return byte;
}

static void skip_blanks(struct lexer *lexer)
{
	while (is_blank(input_peek(lexer->input, 0)))
		if (take_blank(lexer->input) == '\r' && input_peek(lexer->input, 0) != '\n')
			lexer->bare_returns = true;
}

static void pgm_skip_padding(struct input *input)
{
	skip_blanks(&(struct lexer){ .input = input });
}

/* A number too large for anything saturates. */
static bool take_number(struct lexer *lexer, uint32_t *value)
{
	uint64_t number = 0;
	int next;

	skip_blanks(lexer);
	if (!isdigit(input_peek(lexer->input, 0)))
		return false;
	while (isdigit(next = input_peek(lexer->input, 0))) {
		number = MIN(number * 10 + (next - '0'), UINT32_MAX);
		input_next(lexer->input);
	}
	*value = number;
	return is_blank(next) || next == INPUT_END;
}

static bool take_header(struct input *input, struct header *header)
{
	struct lexer lexer = { .input = input };

	input_accept(input, BYTE_ORDER_MARK);
	header->plain = input_accept(input, "P2");
	if (!(header->plain || input_accept(input, "P5")) || !take_number(&lexer, &header->width) ||
	    !take_number(&lexer, &header->height) || !take_number(&lexer, &header->maxval))
		return false;
	/* One blank precedes the samples. CRLF counts as one, unless lines end in CR alone here,
	 * which makes that line feed a sample of 10. */
	if (take_blank(input) == '\r' && !lexer.bare_returns)
		input_accept(input, "\n");
	return true;
}

static int adopt_header(struct video_reader *reader, const struct header *header,
			struct error *error)
{
	struct wm_format *format = &reader->format;

	if (header->maxval < 1 || header->maxval > MAX_MAXVAL)
		return fail(error, ERROR_INPUT, "the PGM maxval %u is not from 1 to %u",
			    header->maxval, MAX_MAXVAL);
	format->width = header->width;
	format->height = header->height;
	format->planes = 1;
	format->depth = 32 - __builtin_clz(header->maxval);
	reader->is_plain = header->plain;
	reader->tags.container = CONTAINER_PGM;
	reader->tags.maxval = header->maxval == (1u << format->depth) - 1 ? 0 : header->maxval;
	return 0;
}

static int pgm_open(struct video_reader *reader, UNUSED const struct video_hints *hints,
		    struct error *error)
{
	struct header header;

	if (!take_header(&reader->input, &header))
		return fail(error, ERROR_INPUT,
			    "the PGM header does not give a width, a height and a maxval");
	return adopt_header(reader, &header, error);
}

static int pgm_take_headers(struct video_reader *reader, struct error *error)
{
	struct header header;
	bool parsed;

	if (!reader->frames)
		return FRAME_WHOLE;
	parsed = take_header(&reader->input, &header);
	if (input_peek(&reader->input, 0) == INPUT_END ||
	    (!parsed && input_peek(&reader->input, 1) == INPUT_END)) {
		input_next(&reader->input);
		return FRAME_CUT;
	}
	if (!parsed)
		return fail(error, ERROR_INPUT,
			    "what follows image %" PRIu64 " is not a PGM image; is %ux%u its size?",
			    reader->frames, reader->format.width, reader->format.height);
	if (adopt_header(reader, &header, error) < 0)
		return error_prefix(error, "image %" PRIu64, reader->frames + 1);
	return FRAME_WHOLE;
}

static int read_plain(struct video_reader *reader, void *frame, struct error *error)
{
	const struct wm_format *format = &reader->format;
	const size_t samples = format_frame_samples(format);
	const uint32_t peak = tags_peak(&reader->tags, format);
	struct lexer lexer = { .input = &reader->input };
	uint32_t value;

	for (size_t i = 0; i < samples; i++) {
		if (!take_number(&lexer, &value)) {
			if (input_peek(&reader->input, 0) == INPUT_END)
				return FRAME_CUT;
			return fail(
				error, ERROR_INPUT,
				"row %zu, column %zu of image %" PRIu64 " is not a whole number",
				i / format->width + 1, i % format->width + 1, reader->frames + 1);
		}
		if (value > peak)
			reader_note_clamped(reader);
		if (format->depth > 8)
			((uint16_t *)frame)[i] = MIN(value, peak);
		else
			((uint8_t *)frame)[i] = MIN(value, peak);
	}
	return FRAME_WHOLE;
}

static int pgm_read(struct video_reader *reader, void *frame, struct error *error)
{
	return reader->is_plain ? read_plain(reader, frame, error)
				: (int)reader_samples(reader, frame, true);
}

const struct container_reader pgm_reader = {
	.open = pgm_open,
	.take_headers = pgm_take_headers,
	.read = pgm_read,
	.skip_padding = pgm_skip_padding,
	.advice = "",
};
