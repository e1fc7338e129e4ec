/* Copies and compares pictures, a row at a time. */
#include "picture.h"

enum AVPixelFormat picture_pixels(const struct codec *codec, const struct wm_format *format)
{
	for (const struct layout *layout = codec->layouts; layout->planes; layout++)
		if (layout->planes == format->planes && layout->depth == format->depth &&
		    (format->planes == 1 || (layout->chroma_shift_x == format->chroma_shift_x &&
					     layout->chroma_shift_y == format->chroma_shift_y)))
			return layout->pixels;
	return AV_PIX_FMT_NONE;
}

static size_t sample_size(const struct wm_volume *volume)
{
	return volume->sample == WM_SAMPLE_U16 ? 2 : 1;
}

static void *volume_row(const struct wm_volume *volume, uint32_t index, uint32_t p, uint32_t y)
{
	const struct wm_plane *plane = volume->plane[p];

	return (uint8_t *)plane->data +
	       (index * plane->frame_stride + (size_t)y * plane->width) * sample_size(volume);
}

static void *frame_row(const AVFrame *frame, uint32_t p, uint32_t y)
{
	return frame->data[p] + (ptrdiff_t)y * frame->linesize[p];
}

/* An odd picture repeats its last column and row. */
static void export_plane(const struct wm_volume *volume, uint32_t index, uint32_t p, AVFrame *frame)
{
	const struct wm_format *format = volume->format;
	const struct wm_plane *plane = volume->plane[p];
	const uint32_t width = frame->width >> (p ? format->chroma_shift_x : 0);
	const uint32_t height = frame->height >> (p ? format->chroma_shift_y : 0);
	const size_t size = sample_size(volume);

	for (uint32_t y = 0; y < height; y++) {
		uint8_t *end = mempcpy(frame_row(frame, p, y),
				       volume_row(volume, index, p, MIN(y, plane->height - 1)),
				       plane->width * size);

		if (width > plane->width)
			memcpy(end, end - size, size);
	}
}

AVFrame *picture_export(const struct lavc *coder, const struct wm_volume *volume, uint32_t index)
{
	const struct wm_format *format = volume->format;
	AVFrame *frame = coder->av.av_frame_alloc();

	if (!frame)
		return NULL;
	frame->format = picture_pixels(coder->codec, format);
	frame->width = picture_side(format->width);
	frame->height = picture_side(format->height);
	frame->pts = index;
	if (coder->av.av_frame_get_buffer(frame, 0) < 0) {
		coder->av.av_frame_free(&frame);
		return NULL;
	}
	for (uint32_t p = 0; p < format->planes; p++)
		export_plane(volume, index, p, frame);
	for (uint32_t p = format->planes; p < WM_MAX_PLANES && frame->data[p]; p++)
		memset(frame->data[p], 128, (size_t)frame->linesize[p] * frame->height / 2);
	return frame;
}

/* Decoders give grey as 4:2:0, so any chroma will do for it. */
bool picture_matches(const struct library *av, const AVFrame *frame, const struct wm_volume *volume)
{
	const AVPixFmtDescriptor *pixels = av->av_pix_fmt_desc_get(frame->format);
	const struct wm_format *format = volume->format;

	if (!pixels || pixels->comp[0].depth != (int)format->depth ||
	    frame->width != picture_side(format->width) ||
	    frame->height != picture_side(format->height))
		return false;
	return format->planes == 1 ||
	       (frame->data[2] && pixels->log2_chroma_w == format->chroma_shift_x &&
		pixels->log2_chroma_h == format->chroma_shift_y);
}

/* Concealment may leave samples that overflow their depth. `from` is NULL for mid-grey. */
static void import_deep_row(uint16_t *to, const uint16_t *from, uint32_t width, uint32_t depth)
{
	const uint16_t grey = 1u << (depth - 1), white = (1u << depth) - 1;

	for (uint32_t x = 0; x < width; x++)
		to[x] = from ? MIN(from[x], white) : grey;
}

void picture_import(const AVFrame *frame, struct wm_volume *volume, uint32_t index)
{
	for (uint32_t p = 0; p < volume->format->planes; p++) {
		const uint32_t width = volume->plane[p]->width;

		for (uint32_t y = 0; y < volume->plane[p]->height; y++) {
			const void *from = frame ? frame_row(frame, p, y) : NULL;
			void *to = volume_row(volume, index, p, y);

			if (volume->sample == WM_SAMPLE_U16)
				import_deep_row(to, from, width, volume->format->depth);
			else if (from)
				memcpy(to, from, width);
			else
				memset(to, 128, width);
		}
	}
}

static int32_t sample_at(const void *row, bool deep, uint32_t x)
{
	return deep ? ((const uint16_t *)row)[x] : ((const uint8_t *)row)[x];
}

double picture_error(const AVFrame *frame, const struct wm_volume *volume, uint32_t index)
{
	const int32_t grey = 1 << (volume->format->depth - 1);
	const bool deep = volume->sample == WM_SAMPLE_U16;
	int64_t sum = 0;

	for (uint32_t p = 0; p < volume->format->planes; p++) {
		for (uint32_t y = 0; y < volume->plane[p]->height; y++) {
			const void *decoded = frame ? frame_row(frame, p, y) : NULL;
			const void *source = volume_row(volume, index, p, y);

			for (uint32_t x = 0; x < volume->plane[p]->width; x++) {
				const int64_t error =
					sample_at(source, deep, x) -
					(decoded ? sample_at(decoded, deep, x) : grey);

				sum += error * error;
			}
		}
	}
	return (double)sum;
}
