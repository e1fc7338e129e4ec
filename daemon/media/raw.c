/* Raw planes, whose format is in the user's words. */
#include <math.h>
#include <string.h>

#include "base/text.h"
#include "base/util.h"
#include "media/layout.h"
#include "media/reader.h"

#define MIN_RATE 0.001
#define MAX_RATE 100000

static bool skip_word(const char **text, const char *word)
{
	if (strncasecmp(*text, word, strlen(word)) != 0)
		return false;
	*text += strlen(word);
	return true;
}

int raw_parse_size(const char *text, struct wm_format *format, struct error *error)
{
	if (!reader_parse_pair(text, "xX", &format->width, &format->height) || !format->width ||
	    !format->height)
		return fail(error, ERROR_OPTION, "--size %s is not a size such as 352x288", text);
	return 0;
}

static bool parse_layout(const char *text, struct wm_format *format)
{
	if (!strcasecmp(text, "i420"))
		text = "yuv420p";
	if (skip_word(&text, "gray") || skip_word(&text, "grey")) {
		format->planes = 1;
		format->chroma_shift_x = format->chroma_shift_y = 0;
		return layout_parse_depth(text, "le", format);
	}
	if (!(skip_word(&text, "yuvj") || skip_word(&text, "yuv")) ||
	    !layout_parse_subsampling(text, format))
		return false;
	text += 3;
	return skip_word(&text, "p") && layout_parse_depth(text, "le", format);
}

int raw_parse_layout(const char *text, struct wm_format *format, struct error *error)
{
	if (parse_layout(text, format))
		return 0;
	return fail(error, ERROR_OPTION,
		    "--format %s is not gray, yuv420p, yuv422p, yuv444p, yuv411p, yuv410p or "
		    "yuv440p, or one of them with 9le to 16le after it; FFmpeg converts others",
		    text);
}

/* To a thousandth, which is as finely as anyone writes a rate: 23.976 becomes 2997:125. */
static bool parse_decimal_rate(const char *text, struct wm_format *format)
{
	static const uint32_t factors[] = { 2, 2, 2, 5, 5, 5 };
	double rate;

	if (!text_to_real(text, &rate) || rate < MIN_RATE || rate > MAX_RATE)
		return false;
	format->rate_num = lround(rate * 1000);
	format->rate_den = 1000;
	for (size_t i = 0; i < ARRAY_SIZE(factors); i++) {
		if (format->rate_num % factors[i])
			continue;
		format->rate_num /= factors[i];
		format->rate_den /= factors[i];
	}
	return true;
}

int video_parse_rate(const char *text, struct wm_format *format, struct error *error)
{
	const bool parsed = reader_parse_pair(text, "/:", &format->rate_num, &format->rate_den) ||
			    parse_decimal_rate(text, format);

	if (!parsed || !format->rate_num || !format->rate_den)
		return fail(error, ERROR_OPTION,
			    "--fps %s is not a frame rate such as 25, 29.97 or 30000/1001", text);
	return 0;
}

static int raw_open(struct video_reader *reader, const struct video_hints *hints,
		    struct error *error)
{
	const char *layout = hints->format ? hints->format : "yuv420p";
	const int r = raw_parse_size(hints->size, &reader->format, error);

	reader->tags.container = CONTAINER_RAW;
	reader->tags.range = strncasecmp(layout, "yuvj", 4) ? RANGE_ABSENT : RANGE_FULL;
	return r < 0 ? r : raw_parse_layout(layout, &reader->format, error);
}

static int raw_read(struct video_reader *reader, void *frame, UNUSED struct error *error)
{
	return reader_samples(reader, frame, false);
}

const struct container_reader raw_reader = {
	.open = raw_open,
	.read = raw_read,
	.advice = "; check --size and --format",
};
