/* Runs of a picture's samples as 16-bit values, whatever its depth. */
#ifndef COMMON_SAMPLES_H
#define COMMON_SAMPLES_H

#include <string.h>
#include <wavemend/volume.h>

#include "common/simd.h"

/* Both take `count` samples from raster position `first` of one plane of one frame. */
static inline void samples_load(const struct wm_volume *volume, uint32_t frame, uint32_t plane,
				size_t first, size_t count, uint16_t *values)
{
	const size_t at = frame * volume->plane[plane]->frame_stride + first;
	const uint8_t *bytes = volume->plane[plane]->data;

	if (volume->sample == WM_SAMPLE_U16) {
		memcpy(values, bytes + at * sizeof(*values), count * sizeof(*values));
		return;
	}
	SIMD
	for (size_t i = 0; i < count; i++)
		values[i] = bytes[at + i];
}

static inline void samples_store(struct wm_volume *volume, uint32_t frame, uint32_t plane,
				 size_t first, size_t count, const uint16_t *values)
{
	const size_t at = frame * volume->plane[plane]->frame_stride + first;
	uint8_t *bytes = volume->plane[plane]->data;

	if (volume->sample == WM_SAMPLE_U16) {
		memcpy(bytes + at * sizeof(*values), values, count * sizeof(*values));
		return;
	}
	SIMD
	for (size_t i = 0; i < count; i++)
		bytes[at + i] = values[i];
}

#endif
