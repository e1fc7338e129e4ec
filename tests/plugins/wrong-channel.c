/* A channel that loses the first link frame of every batch. */
#include "tests/plugins/specimen.h"

static int32_t describe(UNUSED void *self, UNUSED uint32_t frames, UNUSED double code_rate,
			UNUSED struct wm_conditions *conditions)
{
	return 0;
}

static int32_t damage(UNUSED void *self, UNUSED struct wm_channel_state *state,
		      struct wm_link_frame *const *frames, uint32_t count)
{
	if (count)
		frames[0]->lost = 1;
	return 0;
}

static const struct wm_channel_ops ops = { sizeof(ops), describe, damage };

WRONG_MODULE(CHANNEL, &ops, 0);
