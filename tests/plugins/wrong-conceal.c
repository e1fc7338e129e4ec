/* Concealment that writes one coefficient past the end of the volume. */
#include "tests/plugins/specimen.h"

static int32_t conceal(UNUSED void *self, struct wm_volume *volume,
		       UNUSED const struct wm_partition *partition,
		       UNUSED const struct wm_received *const *substreams, UNUSED uint32_t count)
{
	const struct wm_plane *last = volume->plane[volume->format->planes - 1];

	if (volume->sample == WM_SAMPLE_I32)
		((int32_t *)last->data)[volume->frames * last->frame_stride] = 0;
	return 0;
}

static const struct wm_conceal_ops ops = { sizeof(ops), conceal };

WRONG_MODULE(CONCEAL, &ops, 0);
