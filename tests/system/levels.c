/* A transform with side information: each frame less its first sample, which goes on the side. */
#include <wavemend/transform.h>

#include "common/common.h"

struct levels {
	uint8_t first[WM_MAX_PLANES * WM_MAX_FRAMES];
};

static int32_t levels_create(const struct wm_host *host, UNUSED const struct wm_value *values,
			     void **self)
{
	*self = calloc(1, sizeof(struct levels));
	return *self ? 0 : out_of_memory(host);
}

static int32_t levels_describe(UNUSED void *self, struct wm_volume *coefficients)
{
	coefficients->unit = 1;
	return coefficients->format->depth == 8 ? 0 : -EINVAL;
}

static void *frame_of(const struct wm_volume *volume, uint32_t index, size_t sample_size)
{
	const struct wm_plane *plane = volume->plane[index / volume->frames];

	return (uint8_t *)plane->data + index % volume->frames * plane->frame_stride * sample_size;
}

static int32_t levels_forward(void *self, const struct wm_volume *pictures,
			      struct wm_volume *coefficients, struct wm_side *side)
{
	struct levels *levels = self;

	side->data = levels->first;
	side->size = pictures->format->planes * pictures->frames;
	for (uint32_t i = 0; i < side->size; i++) {
		const uint8_t *from = frame_of(pictures, i, 1);
		int32_t *to = frame_of(coefficients, i, sizeof(*to));

		levels->first[i] = from[0];
		for (size_t k = 0; k < coefficients->plane[i / pictures->frames]->frame_stride; k++)
			to[k] = from[k] - from[0];
	}
	return 0;
}

static int32_t levels_inverse(UNUSED void *self, struct wm_volume *coefficients,
			      const struct wm_side *side, struct wm_volume *pictures)
{
	for (uint32_t i = 0; i < pictures->format->planes * pictures->frames; i++) {
		const int32_t *from = frame_of(coefficients, i, sizeof(*from));
		const int64_t level = i < side->size ? side->data[i] : 128;
		uint8_t *to = frame_of(pictures, i, 1);

		for (size_t k = 0; k < coefficients->plane[i / pictures->frames]->frame_stride; k++)
			to[k] = CLAMP(from[k] + level, 0, 255);
	}
	return 0;
}

static const struct wm_transform_ops ops = { sizeof(ops), levels_describe, levels_forward,
					     levels_inverse };

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_TRANSFORM,
	.name = "levels",
	.driver = "levels",
	.summary = "Takes each frame's first sample off it",
	.revision = 1,
	.offers = WM_TRAIT_COEFFICIENTS,
	.ops = &ops,
	.create = levels_create,
	.destroy = free,
};

WM_MODULE(&algorithm);
