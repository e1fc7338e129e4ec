/* Keeps a picture's residual up to date as blocks change, and prices it. */
#include "residual.h"

#include "census.h"
#include "common/simd.h"

#define MARGIN (OVERLAP / 2)

static ptrdiff_t residual_stride(const struct wm_format *format)
{
	return (ptrdiff_t)(DIV_UP(format->width + OVERLAP + MATCH_RUN, 32) | 1) * 32;
}

static size_t residual_size(const struct wm_format *format)
{
	return residual_stride(format) * (format->height + OVERLAP + SQUARE) * sizeof(int16_t);
}

struct residual *residual_take(struct arena *arena, const struct wm_format *format)
{
	struct residual *residual = arena_take(arena, sizeof(*residual));
	const struct reference before = reference_take(arena, format);
	const struct reference after = reference_take(arena, format);
	const struct image picture = image_take(arena, (int32_t)format->width,
						(int32_t)format->height, REFERENCE_BORDER);
	int16_t *samples = arena_take(arena, residual_size(format));

	if (residual) {
		residual->references[0] = before;
		residual->references[1] = after;
		residual->picture = picture;
		residual->samples = samples;
		residual->stride = residual_stride(format);
	}
	return residual;
}

void residual_start(struct residual *residual, const struct wm_volume *pictures, uint32_t t,
		    const struct field *field)
{
	const struct image picture = residual->picture;

	image_load(&picture, pictures, t);
	if (field->reference[0] == field->reference[1])
		residual->references[1] = residual->references[0];
	for (uint32_t side = 0; side <= (field->reference[0] != field->reference[1]); side++) {
		image_load(residual->references[side].halves, pictures, field->reference[side]);
		reference_build(&residual->references[side], residual->host);
	}
	memset(residual->samples, 0, residual_size(pictures->format));
	for (ptrdiff_t y = 0; y < picture.height; y++) {
		const uint8_t *own = picture.origin + y * picture.stride;
		const uint8_t *a = residual->references[0].halves->origin + y * picture.stride;
		const uint8_t *b = residual->references[1].halves->origin + y * picture.stride;
		int16_t *row = residual->samples + (y + MARGIN) * residual->stride + MARGIN;

		SIMD
		for (int32_t x = 0; x < picture.width; x++)
			row[x] = (int16_t)((2 * own[x] - a[x] - b[x]) * (1 << (RESIDUAL_BITS - 1)));
	}
}

/* The image that holds a position in half samples, and the place in it. */
static ALWAYS_INLINE const uint8_t *half_at(const struct reference *reference, int32_t x, int32_t y)
{
	return image_at(&reference->halves[(x & 1) + 2 * (y & 1)], x >> 1, y >> 1, WINDOW_SPAN);
}

/* A quarter position is taken as the mean of the two half positions on either side. Of two
 * diagonals, the one is used whose ends are interpolated once each. */
struct prediction residual_predict(struct residual *residual, const struct motion *motion)
{
	const int32_t left = 4 * (residual->block.x - MARGIN),
		      top = 4 * (residual->block.y - MARGIN);
	struct prediction prediction = { .stride = residual->picture.stride };

	if (motion->mode == MODE_FLAT) {
		const uint8_t *flat =
			memset(residual->flat, motion->level[0] * (256 / FLAT_LEVELS), WINDOW_SPAN);

		return (struct prediction){ { flat, flat, flat, flat }, 0 };
	}
	for (size_t i = 0; i < 2; i++) {
		const size_t side = motion_uses(motion, i) ? i : !i;
		const int32_t x = left + motion->to[side].x, y = top + motion->to[side].y;
		const int32_t cross = x & y & 1 & ~((x ^ y) >> 1);

		prediction.from[2 * i] =
			half_at(&residual->references[side], x >> 1, (y + cross) >> 1);
		prediction.from[2 * i + 1] =
			half_at(&residual->references[side], (x + 1) >> 1, (y + !cross) >> 1);
	}
	return prediction;
}

static struct patch patch_under(const struct residual *residual, struct block block)
{
	const int32_t span = (1 << block.order) + OVERLAP;
	const int32_t width = MIN(span, residual->picture.width + MARGIN - block.x);
	const int32_t height = MIN(span, residual->picture.height + MARGIN - block.y);

	return (struct patch){ .width = DIV_UP(width, MATCH_RUN) * MATCH_RUN,
			       .height = DIV_UP(height, SQUARE) * SQUARE,
			       .residual = residual->samples + block.y * residual->stride + block.x,
			       .stride = residual->stride };
}

/* Zero outside the picture. */
static void window_along(const struct residual *residual, int16_t *window, int32_t count,
			 int32_t start, int32_t length)
{
	const struct slopes slopes =
		fade_slopes(residual->fade, 0, start, 1 << residual->block.order, length);
	const int16_t first = (int16_t)MAX(MARGIN - start, 0);
	const int16_t end = (int16_t)MIN(length + MARGIN - start, WINDOW_SPAN);

	SIMD
	for (int32_t i = 0; i < count; i++)
		window[i] =
			(int16_t)((slopes.rise[i] - slopes.fall[i]) * 2 * (i >= first) * (i < end));
}

void residual_open(struct residual *residual, struct block block, const struct motion *current)
{
	struct patch *patch = &residual->patch;
	int16_t across[WINDOW_SPAN] = { 0 }, down[WINDOW_SPAN] = { 0 };
	struct prediction prediction;

	_Static_assert(4 * WINDOW_ONE * WINDOW_ONE == MATCH_ONE, "each axis is doubled");
	residual->block = block;
	*patch = patch_under(residual, block);
	patch->weights = residual->weights;
	patch->rest = residual->rest;
	window_along(residual, across, patch->width, block.x, residual->picture.width);
	window_along(residual, down, patch->height, block.y, residual->picture.height);
	for (int32_t y = 0; y < patch->height; y++)
		for (int32_t x = 0; x < patch->width; x += SQUARE) {
			int16_t *weights = residual->weights + (ptrdiff_t)y * patch->width + x;

			SIMD
			for (int32_t i = 0; i < SQUARE; i++)
				weights[i] = (int16_t)(down[y] * across[x + i]);
		}
	prediction = residual_predict(residual, current);
	residual->matcher->withdraw(patch, &prediction);
}

void residual_close(struct residual *residual, const struct motion *motion)
{
	const struct prediction prediction = residual_predict(residual, motion);

	residual->matcher->apply(&residual->patch, &prediction);
}

int32_t residual_cost(const struct residual *residual, const struct prediction *prediction,
		      int32_t part)
{
	const int32_t count = part_squares(&residual->patch, part);
	const float scale = 1 / residual->knee, steepness = residual->steepness / 2;
	uint32_t sums[MAX_SQUARES];
	int32_t cost = 0;

	residual->matcher->measure(&residual->patch, prediction, part, sums);
	memset(sums + count, 0, (-count & 3) * sizeof(*sums));
	for (int32_t i = 0; i < count; i += 4) {
#pragma omp simd reduction(+ : cost)
		for (int32_t k = i; k < i + 4; k++) {
			const float ratio = (float)(int32_t)sums[k] * scale;

			cost += (int32_t)(steepness * rough_log2(1 + ratio * ratio));
		}
	}
	return cost;
}

void residual_save(const struct residual *residual, struct block block, struct snapshot *snapshot)
{
	const struct patch patch = patch_under(residual, block);

	for (ptrdiff_t y = 0; y < patch.height; y++)
		memcpy(snapshot->samples + y * patch.width, patch.residual + y * patch.stride,
		       patch.width * sizeof(int16_t));
}

void residual_restore(struct residual *residual, struct block block,
		      const struct snapshot *snapshot)
{
	const struct patch patch = patch_under(residual, block);

	for (ptrdiff_t y = 0; y < patch.height; y++)
		memcpy(patch.residual + y * patch.stride, snapshot->samples + y * patch.width,
		       patch.width * sizeof(int16_t));
}
