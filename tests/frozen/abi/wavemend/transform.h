/* Transforms: a group of pictures to coefficients and side information, and back. */
#ifndef WAVEMEND_TRANSFORM_H
#define WAVEMEND_TRANSFORM_H

#include <wavemend/module.h>
#include <wavemend/volume.h>

/* What the inverse needs besides coefficients, such as motion. It counts in the budget and is
 * protected ahead of them. */
struct wm_side {
	uint32_t struct_size;
	uint32_t size;
	const uint8_t *data;

	/* The host's hint to forward(): about how many bytes of side information and coefficients
	 * together a receiver can count on. 0 if unknown. */
	uint64_t budget;

	/* For inverse(): how many bytes were sent after the `size` that arrived. */
	uint64_t lost;
};

/* A transform that offers WM_TRAIT_PIXELS leaves all three NULL: the entropy coder then works on
 * the pictures themselves. */
struct wm_transform_ops {
	uint32_t struct_size;

	/* Given a volume with its format, frames and plane sizes but no data, sets `unit`,
	 * `temporal_levels` and each plane's `levels` and `zero_bits`, which start at 0. It may
	 * change `sample` from WM_SAMPLE_I32 to WM_SAMPLE_I16; the host then converts for the
	 * stages that need it. */
	int32_t (*describe)(void *self, struct wm_volume *coefficients);

	/* Fills the host's volume, laid out as describe() said. `side` starts empty; what the
	 * plugin points it at stays the plugin's, and valid until the next call. */
	int32_t (*forward)(void *self, const struct wm_volume *pictures,
			   struct wm_volume *coefficients, struct wm_side *side);

	/* Fills `pictures` with samples that fit the format's depth, and may destroy the
	 * coefficients. These may hold any values, and `side` any prefix or any bytes. */
	int32_t (*inverse)(void *self, struct wm_volume *coefficients, const struct wm_side *side,
			   struct wm_volume *pictures);
};

#endif
