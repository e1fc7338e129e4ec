/* Between sample layouts and their names. */
#include "media/layout.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "base/util.h"
#include "media/video.h"

static const struct {
	const char *name;
	uint32_t shift_x;
	uint32_t shift_y;
} subsamplings[] = {
	{ "444", 0, 0 }, { "422", 1, 0 }, { "420", 1, 1 },
	{ "411", 2, 0 }, { "410", 2, 2 }, { "440", 0, 1 },
};

const char *layout_subsampling(const struct wm_format *format)
{
	for (size_t i = 0; format->planes > 1 && i < ARRAY_SIZE(subsamplings); i++)
		if (subsamplings[i].shift_x == format->chroma_shift_x &&
		    subsamplings[i].shift_y == format->chroma_shift_y)
			return subsamplings[i].name;
	return NULL;
}

bool layout_parse_subsampling(const char *text, struct wm_format *format)
{
	for (size_t i = 0; i < ARRAY_SIZE(subsamplings); i++) {
		if (strncmp(text, subsamplings[i].name, 3) != 0)
			continue;
		format->planes = 3;
		format->chroma_shift_x = subsamplings[i].shift_x;
		format->chroma_shift_y = subsamplings[i].shift_y;
		return true;
	}
	return false;
}

bool layout_parse_depth(const char *text, const char *suffix, struct wm_format *format)
{
	char *end;
	const unsigned long depth = strtoul(text, &end, 10);

	format->depth = text[0] ? depth : 8;
	return !text[0] || (isdigit((unsigned char)text[0]) && depth >= 8 && depth <= 16 &&
			    (!*end || !strcasecmp(end, suffix)));
}

uint32_t layout_common_depth(const struct wm_format *format)
{
	if (format->depth <= 10)
		return MAX(format->depth, 8);
	if (format->planes == 1 && format->depth > 12)
		return 16;
	return format->depth + format->depth % 2;
}

void video_format_name(const struct wm_format *format, char *name, size_t size)
{
	const char *subsampling = layout_subsampling(format);

	if (format->planes == 1)
		snprintf(name, size, "gray");
	else
		snprintf(name, size, "yuv%sp", subsampling ? subsampling : "");
	if (format->depth != 8)
		text_append(name, size, "%u%s", format->depth, format->depth > 8 ? "le" : "");
}
