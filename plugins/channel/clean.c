/* The channel that does no damage. */
#include <wavemend/channel.h>

#include "common/common.h"

static int32_t clean_describe(UNUSED void *self, UNUSED uint32_t frames, UNUSED double code_rate,
			      UNUSED struct wm_conditions *conditions)
{
	return 0;
}

static int32_t clean_damage(UNUSED void *self, UNUSED struct wm_channel_state *state,
			    UNUSED struct wm_link_frame *const *frames, UNUSED uint32_t count)
{
	return 0;
}

static const struct wm_channel_ops ops = {
	.struct_size = sizeof(ops),
	.describe = clean_describe,
	.damage = clean_damage,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_CHANNEL,
	.name = "clean",
	.driver = SHIPPED_DRIVER("clean"),
	.summary = "Delivers every link frame as it was sent",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.ops = &ops,
};

WM_MODULE(&algorithm);
