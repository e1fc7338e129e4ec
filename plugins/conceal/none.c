/* No concealment: what was lost stays as the entropy decoder left it. */
#include <wavemend/conceal.h>

#include "common/common.h"

static int32_t conceal(UNUSED void *self, UNUSED struct wm_volume *volume,
		       UNUSED const struct wm_partition *partition,
		       UNUSED const struct wm_received *const *substreams, UNUSED uint32_t count)
{
	return 0;
}

static const struct wm_conceal_ops ops = { .struct_size = sizeof(ops), .conceal = conceal };

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_CONCEAL,
	.name = "none",
	.driver = SHIPPED_DRIVER("none"),
	.summary = "Leaves what was lost grey",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.offers = WM_TRAIT_NARROW,
	.ops = &ops,
};

WM_MODULE(&algorithm);
