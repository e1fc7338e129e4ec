/* The `rs` erasure code: Reed-Solomon across link frames, with one strength for the whole group. */
#include "cauchy.h"
#include "common/common.h"

enum {
	PARAM_PARITY
};

static const struct wm_param params[] = {
	[PARAM_PARITY] = WM_REAL_PARAM(
		"parity", WM_SCOPE_ENCODER, "-1", -1, 0.99,
		"share of link frames that are parity; negative leaves it to the allocator"),
};

static int32_t rs_create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	return cauchy_create(host, 1, values[PARAM_PARITY].real, self);
}

static const struct wm_algorithm rs = {
	.struct_size = sizeof(rs),
	.kind = WM_KIND_ERASURE,
	.name = "rs",
	.driver = SHIPPED_DRIVER("rs"),
	.summary = "Reed-Solomon across link frames",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &cauchy_ops,
	.create = rs_create,
	.destroy = free,
};

WM_MODULE(&rs);
