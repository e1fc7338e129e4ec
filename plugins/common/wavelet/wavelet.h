/* A lifted wavelet, and the shape and weights of the bands that it makes of a group. */
#ifndef COMMON_WAVELET_WAVELET_H
#define COMMON_WAVELET_WAVELET_H

#include <wavemend/volume.h>

#include "common/wavelet/kernels.h"

#define MAX_STEPS	    4
#define MAX_TEMPORAL_LEVELS 5
#define LEVELS_AUTOMATIC    (-1)

/* Even steps change the odd samples, and odd steps the even ones. There is no scaling step: each
 * band is weighted once, when it is finished. */
struct wavelet {
	enum arithmetic arithmetic;
	uint32_t step_count; /* even */
	struct lifting_step steps[MAX_STEPS];
};

extern const struct wavelet wavelet_cdf97, wavelet_legall53;

/* The norm of a coefficient's basis function is frame[t] * band[plane][index]. */
struct norms {
	float frame[WM_MAX_FRAMES];
	float band[WM_MAX_PLANES][WM_MAX_BANDS];
};

/* Whole-sample symmetric extension: the neighbours of sample `i` of `count`, which is above 1. */
static inline uint32_t mirror_before(uint32_t i)
{
	return i ? i - 1 : 1;
}

static inline uint32_t mirror_after(uint32_t i, uint32_t count)
{
	return i + 1 < count ? i + 1 : i - 1;
}

/* Where the frame at time `t` lies among the frames of coefficients, after lifting in place. */
uint32_t wavelet_frame_position(const struct wm_volume *volume, uint32_t t);

void wavelet_norms(const struct wavelet *wavelet, const struct wm_volume *volume,
		   struct norms *norms);

/* Does wm_transform_ops.describe() for the level counts that the user asked for. */
void wavelet_describe(const struct wavelet *wavelet, int32_t levels, int32_t temporal_levels,
		      struct wm_volume *volume);

#endif
