/* Writes decoded video, keeping the frame count right. */
#include "job/io/video-sink.h"

#include <string.h>

uint32_t screen_gap(uint32_t expected, uint32_t picture)
{
	const int32_t gap = picture_distance(expected, picture);

	return gap > 0 && gap <= SCREEN_MAX_GAP ? gap : 0;
}

int still_set(struct still *still, const struct wm_format *format, const struct video_tags *tags,
	      uint32_t index, const void *frame, struct error *error)
{
	void *samples = buffer_reserve(&still->samples, format_frame_size(format), 1);

	if (!samples)
		return fail_memory(error);
	still->format = *format;
	still->tags = *tags;
	still->index = index;
	if (frame)
		memcpy(samples, frame, format_frame_size(format));
	else
		format_fill_grey(format, samples);
	return 0;
}

int screen_write(struct screen *screen, const struct wm_format *format,
		 const struct video_tags *tags, uint32_t index, const void *frame,
		 struct error *error)
{
	if (!screen->writer) {
		const int r =
			video_writer_open(screen->file.fd, screen->file.name, screen->container,
					  format, tags, &screen->writer, error);

		if (r < 0)
			return r;
		screen->format = *format;
	}
	screen->frames++;
	return video_writer_write(screen->writer, format, frame, tags, index, error);
}

int screen_repeat(struct screen *screen, uint32_t count, struct error *error)
{
	const struct still *last = &screen->last;
	int r = 0;

	if (!last->samples.data) {
		screen->owed = MIN(screen->owed + count, SCREEN_MAX_GAP);
		return 0;
	}
	for (screen->repeated += count; r >= 0 && count; count--)
		r = screen_write(screen, &last->format, &last->tags, last->index,
				 last->samples.data, error);
	return r;
}

int screen_show(struct screen *screen, const struct wm_format *format,
		const struct video_tags *tags, const uint8_t *frames, uint32_t count,
		struct error *error)
{
	const size_t size = format_frame_size(format);
	int r = screen->owed ? still_set(&screen->last, format, tags, 0, NULL, error) : 0;

	if (r >= 0 && screen->owed)
		r = screen_repeat(screen, TAKE(screen->owed, 0), error);
	for (uint32_t i = 0; r >= 0 && i < count; i++)
		r = screen_write(screen, format, tags, i, frames + i * size, error);
	return r < 0 ? r
		     : still_set(&screen->last, format, tags, count - 1,
				 frames + (count - 1) * size, error);
}
