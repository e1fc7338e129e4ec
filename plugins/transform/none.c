/* No transform, for entropy coders that work on the pictures themselves. */
#include <wavemend/transform.h>

#include "common/common.h"

static const struct wm_transform_ops ops = { .struct_size = sizeof(ops) };

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_TRANSFORM,
	.name = "none",
	.driver = SHIPPED_DRIVER("none"),
	.summary = "Leaves the pictures as they are",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.offers = WM_TRAIT_PIXELS,
	.ops = &ops,
};

WM_MODULE(&algorithm);
