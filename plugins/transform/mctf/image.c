/* Loads, shrinks and interpolates the images that the search compares. */
#include "image.h"

#include "common/scratch.h"
#include "common/simd.h"

void *arena_take(struct arena *arena, size_t size)
{
	void *piece = arena->memory ? arena->memory + arena->used : NULL;

	arena->used += DIV_UP(size, SCRATCH_ALIGNMENT) * SCRATCH_ALIGNMENT;
	return piece;
}

/* Rows are an odd number of cache lines apart, so that they do not compete for the same sets. */
struct image image_take(struct arena *arena, int32_t width, int32_t height, int32_t border)
{
	const ptrdiff_t stride =
		(ptrdiff_t)(DIV_UP(width + 2 * border, SCRATCH_ALIGNMENT) | 1) * SCRATCH_ALIGNMENT;
	uint8_t *memory = arena_take(arena, stride * (height + 2 * border));

	return (struct image){ memory ? memory + border * stride + border : NULL, stride, width,
			       height, border };
}

struct pyramid pyramid_take(struct arena *arena, const struct wm_format *format)
{
	struct pyramid pyramid;

	for (uint32_t i = 0; i < PYRAMID_LEVELS; i++)
		pyramid.levels[i] =
			image_take(arena, (int32_t)wm_low_size(format->width, i + 1),
				   (int32_t)wm_low_size(format->height, i + 1), PYRAMID_BORDER);
	return pyramid;
}

struct reference reference_take(struct arena *arena, const struct wm_format *format)
{
	struct reference reference;

	for (uint32_t i = 0; i < ARRAY_SIZE(reference.halves); i++)
		reference.halves[i] = image_take(arena, (int32_t)format->width,
						 (int32_t)format->height, REFERENCE_BORDER);
	return reference;
}

/* Fills the border, outside a rim of `rim` samples that is there already. */
static void image_extend(const struct image *image, int32_t rim)
{
	const int32_t rest = image->border - rim, right = image->width + rim;
	const size_t size = image->width + 2 * image->border;
	uint8_t *first = image->origin - rim * image->stride - image->border;
	uint8_t *last = first + (image->height + 2 * rim - 1) * image->stride;

	for (int32_t y = -rim; y < image->height + rim; y++) {
		uint8_t *row = image->origin + y * image->stride;

		memset(row - image->border, row[-rim], rest);
		memset(row + right, row[right - 1], rest);
	}
	for (int32_t y = 1; y <= rest; y++) {
		memcpy(first - y * image->stride, first, size);
		memcpy(last + y * image->stride, last, size);
	}
}

void image_load(const struct image *image, const struct wm_volume *pictures, uint32_t t)
{
	const struct wm_plane *luma = pictures->plane[0];
	const uint32_t depth = pictures->format->depth;

	for (int32_t y = 0; y < image->height; y++) {
		const size_t first = t * luma->frame_stride + (size_t)y * luma->width;
		const uint8_t *bytes = (const uint8_t *)luma->data + first;
		uint8_t *row = image->origin + y * image->stride;

		if (depth == 8) {
			memcpy(row, bytes, luma->width);
		} else if (depth < 8) {
			for (uint32_t x = 0; x < luma->width; x++)
				row[x] = bytes[x] << (8 - depth);
		} else {
			const uint16_t *words = (const uint16_t *)luma->data + first;

			SIMD
			for (uint32_t x = 0; x < luma->width; x++)
				row[x] = words[x] >> (depth - 8);
		}
	}
	image_extend(image, 0);
}

/* One image made from another. */
struct derivation {
	const struct image *to;
	const struct image *from;
	ptrdiff_t step; /* between the samples that are interpolated */
};

static void shrink(void *context, UNUSED uint32_t index, UNUSED uint32_t thread)
{
	const struct derivation *derivation = context;
	const struct image to = *derivation->to, from = *derivation->from;

	for (int32_t y = 0; y < to.height; y++) {
		const uint8_t *upper = from.origin + 2 * from.stride * y,
			      *lower = upper + from.stride;
		uint8_t *row = to.origin + y * to.stride;

		SIMD
		for (ptrdiff_t x = 0; x < to.width; x++)
			row[x] = (upper[2 * x] + upper[2 * x + 1] + lower[2 * x] +
				  lower[2 * x + 1] + 2) >>
				 2;
	}
	image_extend(&to, 0);
}
SIMD_TASK(shrink)

/* The same filter as the transform's. */
static void interpolate(void *context, UNUSED uint32_t index, UNUSED uint32_t thread)
{
	const struct derivation *derivation = context;
	const struct image to = *derivation->to;
	const ptrdiff_t step = derivation->step;
	const int32_t rim = 16;

	for (int32_t y = -rim; y < to.height + rim; y++) {
		const uint8_t *in = derivation->from->origin + y * to.stride;
		uint8_t *row = to.origin + y * to.stride;

		SIMD
		for (ptrdiff_t x = -rim; x < to.width + rim; x++) {
			const int16_t sum = (int16_t)(40 * (in[x] + in[x + step]) -
						      11 * (in[x - step] + in[x + 2 * step]) +
						      4 * (in[x - 2 * step] + in[x + 3 * step]) -
						      (in[x - 3 * step] + in[x + 4 * step]) + 32);

			row[x] = (uint8_t)min16(max16((int16_t)(sum >> 6), 0), UINT8_MAX);
		}
	}
	image_extend(&to, rim);
}
SIMD_TASK(interpolate)

void pyramid_build(const struct pyramid *pyramid, const struct image *picture,
		   const struct wm_host *host)
{

	for (uint32_t i = 0; i < PYRAMID_LEVELS; i++) {
		struct derivation derivation = { &pyramid->levels[i],
						 i ? &pyramid->levels[i - 1] : picture, 0 };

		(SIMD_PICK(host, shrink))(&derivation, 0, 0);
	}
}

void reference_build(const struct reference *reference, const struct wm_host *host)
{
	const struct image *halves = reference->halves;

	for (uint32_t i = 1; i < ARRAY_SIZE(reference->halves); i++) {
		struct derivation derivation = { &halves[i], &halves[i == 3],
						 i == 1 ? 1 : halves->stride };

		(SIMD_PICK(host, interpolate))(&derivation, 0, 0);
	}
}
