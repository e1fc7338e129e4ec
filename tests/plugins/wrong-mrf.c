/* A source model that asks for no passes of the FEC at all. */
#include "tests/plugins/specimen.h"

static int32_t describe(UNUSED void *self, UNUSED const struct wm_format *format,
			struct wm_mrf_info *info)
{
	info->iterations = 0;
	info->frames = 1;
	return 0;
}

static int32_t infer(UNUSED void *self, UNUSED const struct wm_inference *inference)
{
	return 0;
}

static int32_t estimate(UNUSED void *self, UNUSED const struct wm_inference *inference,
			UNUSED struct wm_volume *pictures, UNUSED uint32_t frame)
{
	return 0;
}

static const struct wm_mrf_ops ops = { sizeof(ops), describe, infer, estimate };

WRONG_MODULE(MRF, &ops, 0);
