/* No erasure code: the substreams' own packets fill the link. */
#include <wavemend/erasure.h>

#include "common/common.h"

static int32_t none_create(UNUSED const struct wm_host *host, UNUSED const struct wm_value *values,
			   void **self)
{
	*self = NULL;
	return 0;
}

static void none_destroy(UNUSED void *self)
{
}

static int32_t none_describe(UNUSED void *self, struct wm_erasure_info *info)
{
	info->max_layers = 0;
	info->parity = 0;
	return 0;
}

static const struct wm_erasure_ops none_ops = {
	.struct_size = sizeof(none_ops),
	.describe = none_describe,
};

static const struct wm_algorithm none = {
	.struct_size = sizeof(none),
	.kind = WM_KIND_ERASURE,
	.name = "none",
	.driver = SHIPPED_DRIVER("none"),
	.summary = "No repair across link frames",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.ops = &none_ops,
	.create = none_create,
	.destroy = none_destroy,
};

WM_MODULE(&none);
