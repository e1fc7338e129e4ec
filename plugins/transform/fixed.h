/* The 9/7 wavelet's row operations in saturating 16-bit arithmetic, for 8-bit pictures. */
#ifndef TRANSFORM_FIXED_H
#define TRANSFORM_FIXED_H

#include <wavemend/volume.h>

#include "common/wavelet/kernels.h"

/* Samples count eighths of a pixel value, which leaves them room to grow 32 times. The largest
 * growth is in the first lifting step across, after time and the columns: 16 times for a
 * chequerboard of black and white. */
#define FIXED_PIXEL_GAIN 8

/* A spatial level multiplies a flat picture by 1.51, which this takes back. */
#define FIXED_LOW_GAIN 0.65625f

/* Makes a described volume 16 bits wide, if that holds its root band finely enough. */
void fixed_describe(struct wm_volume *volume);

/* The best that the WM_CPU_* levels allow. All give the same bits. */
const struct kernels *fixed_kernels(uint32_t cpu);

#endif
