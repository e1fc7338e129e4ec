/* The 9/7 wavelet of Cohen, Daubechies and Feauveau, in time and space. */
#include "transform/dwt.h"

static int32_t create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	return dwt_create(&wavelet_cdf97, host, values, self);
}

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_TRANSFORM,
	.name = "cdf97",
	.driver = SHIPPED_DRIVER("cdf97"),
	.summary = "9/7 wavelet in time and space",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.offers = WM_TRAIT_COEFFICIENTS,
	.params = dwt_params,
	.param_count = DWT_PARAM_COUNT,
	.ops = &dwt_ops,
	.create = create,
	.destroy = dwt_destroy,
};

WM_MODULE(&algorithm);
