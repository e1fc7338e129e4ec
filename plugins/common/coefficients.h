/* Coefficients of either width, for algorithms that offer WM_TRAIT_NARROW. */
#ifndef COMMON_COEFFICIENTS_H
#define COMMON_COEFFICIENTS_H

#include <wavemend/volume.h>

#include "common/common.h"

/* Each takes the volume's enum wm_sample. */
static ALWAYS_INLINE size_t coefficient_size(uint32_t sample)
{
	return sample == WM_SAMPLE_I16 ? sizeof(int16_t) : sizeof(int32_t);
}

static ALWAYS_INLINE int32_t coefficient_get(const void *data, size_t at, uint32_t sample)
{
	return sample == WM_SAMPLE_I16 ? ((const int16_t *)data)[at] : ((const int32_t *)data)[at];
}

static ALWAYS_INLINE void coefficient_set(void *data, size_t at, uint32_t sample, int32_t value)
{
	if (sample == WM_SAMPLE_I16)
		((int16_t *)data)[at] = (int16_t)CLAMP(value, INT16_MIN, INT16_MAX);
	else
		((int32_t *)data)[at] = value;
}

#endif
