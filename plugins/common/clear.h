/* Sets a volume of coefficients to zero, as a decoder does before it scatters what it found. */
#ifndef COMMON_CLEAR_H
#define COMMON_CLEAR_H

#include "common/bypass.h"
#include "common/coefficients.h"

static inline void clear_task(void *context, uint32_t index, UNUSED uint32_t thread)
{
	const struct wm_volume *volume = context;
	const struct wm_plane *plane = volume->plane[index / volume->frames];
	const size_t size = coefficient_size(volume->sample);
	char *frame = (char *)plane->data + index % volume->frames * plane->frame_stride * size;

	if (bypass_suits(volume))
		bypass_write(frame, NULL, (size_t)plane->width * plane->height * size);
	else
		memset(frame, 0, (size_t)plane->width * plane->height * size);
	bypass_finish();
}

static inline void coefficients_clear(const struct wm_host *host, struct wm_volume *volume)
{
	host->parallel_for(host, clear_task, volume, volume->format->planes * volume->frames);
}

#endif
