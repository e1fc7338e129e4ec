/* A transform whose inverse leaves the pictures as it found them. */
#include "tests/plugins/specimen.h"

static int32_t describe(UNUSED void *self, struct wm_volume *coefficients)
{
	coefficients->unit = 1;
	return 0;
}

static int32_t forward(UNUSED void *self, UNUSED const struct wm_volume *pictures,
		       UNUSED struct wm_volume *coefficients, UNUSED struct wm_side *side)
{
	return 0;
}

static int32_t inverse(UNUSED void *self, UNUSED struct wm_volume *coefficients,
		       UNUSED const struct wm_side *side, UNUSED struct wm_volume *pictures)
{
	return 0;
}

static const struct wm_transform_ops ops = { sizeof(ops), describe, forward, inverse };

WRONG_MODULE(TRANSFORM, &ops, WM_TRAIT_COEFFICIENTS);
