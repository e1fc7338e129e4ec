/* The three-dimensional wavelet transform, as a plugin's callbacks for any lifted wavelet. */
#ifndef TRANSFORM_DWT_H
#define TRANSFORM_DWT_H

#include <wavemend/transform.h>

#include "common/wavelet/wavelet.h"

/* The last parameter is for a wavelet of real arithmetic only. */
#define DWT_PARAM_COUNT 3

extern const struct wm_param dwt_params[DWT_PARAM_COUNT];
extern const struct wm_transform_ops dwt_ops;

int32_t dwt_create(const struct wavelet *wavelet, const struct wm_host *host,
		   const struct wm_value *values, void **self);
void dwt_destroy(void *self);

#endif
