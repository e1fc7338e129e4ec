/* Picture format arithmetic. */
#include "base/format.h"

#include <string.h>

#include "base/util.h"

uint32_t format_plane_width(const struct wm_format *format, uint32_t plane)
{
	return wm_low_size(format->width, plane ? format->chroma_shift_x : 0);
}

uint32_t format_plane_height(const struct wm_format *format, uint32_t plane)
{
	return wm_low_size(format->height, plane ? format->chroma_shift_y : 0);
}

size_t format_plane_samples(const struct wm_format *format, uint32_t plane)
{
	return (size_t)format_plane_width(format, plane) * format_plane_height(format, plane);
}

size_t format_frame_samples(const struct wm_format *format)
{
	size_t samples = 0;

	for (uint32_t plane = 0; plane < format->planes; plane++)
		samples += format_plane_samples(format, plane);
	return samples;
}

size_t format_sample_size(const struct wm_format *format)
{
	return format->depth > 8 ? 2 : 1;
}

size_t format_frame_size(const struct wm_format *format)
{
	return format_frame_samples(format) * format_sample_size(format);
}

double format_frame_seconds(const struct wm_format *format)
{
	return (double)format->rate_den / format->rate_num;
}

bool format_same_layout(const struct wm_format *a, const struct wm_format *b)
{
	return a->width == b->width && a->height == b->height && a->planes == b->planes &&
	       a->depth == b->depth && a->chroma_shift_x == b->chroma_shift_x &&
	       a->chroma_shift_y == b->chroma_shift_y;
}

bool format_equal(const struct wm_format *a, const struct wm_format *b)
{
	return format_same_layout(a, b) && a->rate_num == b->rate_num && a->rate_den == b->rate_den;
}

uint32_t format_most_frames(const struct wm_format *format)
{
	return MIN(GROUP_MAX_SAMPLES / format_frame_samples(format), WM_MAX_FRAMES);
}

int format_check(const struct wm_format *format, uint32_t frames, struct error *error)
{
	if (!format->width || !format->height)
		return fail(error, ERROR_INPUT, "a picture of %ux%u is empty", format->width,
			    format->height);
	if (format->width > FORMAT_MAX_SIDE || format->height > FORMAT_MAX_SIDE ||
	    format->width * format->height > FORMAT_MAX_PIXELS)
		return fail(error, ERROR_LIMIT,
			    "a picture of %ux%u is past the limit of %u a side and %u pixels",
			    format->width, format->height, FORMAT_MAX_SIDE, FORMAT_MAX_PIXELS);
	if ((format->planes != 1 && format->planes != 3) || format->chroma_shift_x > 2 ||
	    format->chroma_shift_y > 2 || format->depth < 1 || format->depth > 16)
		return fail(error, ERROR_INPUT,
			    "the sample format is not grey or YCbCr of 1 to 16 bits");
	/* Readers of Y4M take each term as an int. */
	if (!format->rate_num || !format->rate_den ||
	    MAX(format->rate_num, format->rate_den) > INT32_MAX)
		return fail(error, ERROR_INPUT, "the frame rate %u:%u is not a rate",
			    format->rate_num, format->rate_den);
	if (frames > format_most_frames(format))
		return fail(error, ERROR_LIMIT,
			    "a group of %u frames of %ux%u is past the limit of %u samples; "
			    "lower --gof",
			    frames, format->width, format->height, GROUP_MAX_SAMPLES);
	return 0;
}

void format_fill_grey(const struct wm_format *format, void *frame)
{
	const size_t samples = format_frame_samples(format);
	const unsigned int grey = 1u << (format->depth - 1);

	if (format_sample_size(format) == 1)
		memset(frame, (int)grey, samples);
	else
		for (size_t i = 0; i < samples; i++)
			((uint16_t *)frame)[i] = grey;
}
