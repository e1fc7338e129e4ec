/* Le Gall and Tabatabai's 5/3 wavelet, in time and space, on integers and so reversible. */
#include "transform/dwt.h"

static int32_t create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	return dwt_create(&wavelet_legall53, host, values, self);
}

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_TRANSFORM,
	.name = "legall53",
	.driver = SHIPPED_DRIVER("legall53"),
	.summary = "Reversible 5/3 wavelet in time and space; lossless when the budget allows",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.offers = WM_TRAIT_COEFFICIENTS,
	.params = dwt_params,
	.param_count = DWT_PARAM_COUNT - 1,
	.ops = &dwt_ops,
	.create = create,
	.destroy = dwt_destroy,
};

WM_MODULE(&algorithm);
