/* One frame of a volume, seen as the 32-bit components that OpenJPEG works on. */
#ifndef JPEG2000_PICTURE_H
#define JPEG2000_PICTURE_H

#include <wavemend/volume.h>

struct picture {
	const struct wm_volume *volume;
	uint32_t frame;
};

/* Of all planes. */
uint64_t picture_samples(const struct picture *picture);

void picture_load(const struct picture *picture, uint32_t plane, int32_t *values);

/* Both take values that are in the range of the picture's depth. */
void picture_store(const struct picture *picture, uint32_t plane, const int32_t *values);
double picture_error(const struct picture *picture, uint32_t plane, const int32_t *values);

void picture_set_grey(const struct picture *picture);

/* The squared errors that three crude likenesses leave. */
struct survey {
	double grey;
	double flat;   /* each plane's mean */
	double blocks; /* the means of 8x8 blocks */
};

struct survey picture_survey(const struct picture *picture);

#endif
