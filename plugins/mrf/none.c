/* No source model: every bit is what the FEC alone makes of it. */
#include <wavemend/plugin.h>

#include "common/common.h"
#include "mrf/decide.h"

static int32_t none_describe(UNUSED void *self, UNUSED const struct wm_format *format,
			     struct wm_mrf_info *info)
{
	info->iterations = 1;
	info->frames = 1;
	info->memory_size = 0;
	return 0;
}

/* The extrinsic beliefs start as zeros, which is all that there is to say. */
static int32_t none_infer(UNUSED void *self, UNUSED const struct wm_inference *inference)
{
	return 0;
}

static int32_t none_estimate(UNUSED void *self, const struct wm_inference *inference,
			     struct wm_volume *pictures, uint32_t frame)
{
	const struct wm_format *format = inference->format;
	uint16_t values[RUN];

	for (uint32_t p = 0; p < format->planes; p++) {
		const size_t samples = extent_area(plane_extent(format, p));

		for (size_t first = 0; first < samples; first += RUN) {
			const size_t count = MIN(RUN, samples - first);

			slice_beliefs(inference->current->channel + p * format->depth, NULL,
				      format->depth, first, count, values);
			samples_store(pictures, frame, p, first, count, values);
		}
	}
	return 0;
}

static const struct wm_mrf_ops none_ops = {
	.struct_size = sizeof(none_ops),
	.describe = none_describe,
	.infer = none_infer,
	.estimate = none_estimate,
};

static const struct wm_algorithm none = {
	.struct_size = sizeof(none),
	.kind = WM_KIND_MRF,
	.name = "none",
	.driver = SHIPPED_DRIVER("none"),
	.summary = "No source model: the FEC decodes alone",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.ops = &none_ops,
};

WM_MODULE(&none);
