/* Takes a frame to another size, subsampling and depth, a row at a time. */
#ifndef MEDIA_SCALE_H
#define MEDIA_SCALE_H

#include "base/format.h"

struct scale {
	const struct wm_format *from;
	const struct wm_format *to;
	uint32_t from_peak; /* the largest sample of each */
	uint32_t to_peak;
};

/* Makes row `y` of a plane of the new format. Grey gets neutral chroma. */
void scale_row(const struct scale *scale, const void *frame, uint32_t plane, uint32_t y,
	       uint16_t *row);

/* Makes a whole frame, as it lies in memory. */
void scale_frame(const struct scale *scale, const void *frame, void *scaled);

#endif
