/* Measures how far one frame is from another. */
#ifndef MEDIA_QUALITY_H
#define MEDIA_QUALITY_H

#include "base/format.h"

/* Stands for infinity, which neither JSON nor a mean can hold. */
#define PSNR_LOSSLESS 100.0

/* The mean squared error of each plane. */
void quality_mse(const struct wm_format *format, const void *a, const void *b,
		 double mse[WM_MAX_PLANES]);
double quality_psnr(const struct wm_format *format, double mse);

#endif
