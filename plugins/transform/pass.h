/* The two passes that take a plane to its coefficients or back.
 *
 * The fine pass does every temporal level and the finest spatial level in one sweep down a strip
 * of all the frames, so it reads its input once and writes its output once. The coarse pass does
 * the other levels of one frame, which hold a quarter of the samples. */
#ifndef TRANSFORM_PASS_H
#define TRANSFORM_PASS_H

#include "common/wavelet/lifting.h"

struct pass {
	struct lifter lifter;
	struct norms norms;
	float pixel_gain; /* of the kernels' from_pixels() */
	float low_gain;	  /* that a low band is given before its next level */
	const struct wm_volume *pictures;
	const struct wm_volume *coefficients;
};

/* How many bytes of scratch memory, aligned to a cache line, either pass needs. */
size_t pass_scratch_size(const struct wm_volume *coefficients);

/* Covers rows `top`, which is even, to just before `bottom`. Strips may run at once. */
void pass_fine(const struct pass *pass, uint32_t plane, uint32_t top, uint32_t bottom,
	       void *scratch);
void pass_coarse(const struct pass *pass, uint32_t plane, uint32_t frame, void *scratch);

#endif
