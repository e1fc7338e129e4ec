/* The `pet` erasure code: Reed-Solomon in layers of falling strength, after Albanese, Bloemer,
 * Edmonds, Luby and Sudan, "Priority encoding transmission". */
#include "cauchy.h"
#include "common/common.h"

static int32_t pet_create(const struct wm_host *host, UNUSED const struct wm_value *values,
			  void **self)
{
	return cauchy_create(host, WM_MAX_LAYERS, -1, self);
}

static const struct wm_algorithm pet = {
	.struct_size = sizeof(pet),
	.kind = WM_KIND_ERASURE,
	.name = "pet",
	.driver = SHIPPED_DRIVER("pet"),
	.summary = "Priority encoding: the earlier bytes of each substream get more parity",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.ops = &cauchy_ops,
	.create = pet_create,
	.destroy = free,
};

WM_MODULE(&pet);
