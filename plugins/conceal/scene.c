/* The inverse wavelet transform and its transpose, in place. Rows and frames stay interleaved,
 * while the columns of each level are split into a low and a high half. */
#include "conceal/scene.h"

#include <string.h>

/* Rows that one task lifts through time. */
#define STRIP_ROWS 4

struct sweep {
	const struct scene *scene;
	struct lifter lifter;
	float *samples;
};

size_t scene_lay_out(struct scene *scene)
{
	scene->stride = (ptrdiff_t)(DIV_UP(scene->width, SCENE_MARGIN) + 2) * SCENE_MARGIN;
	scene->frame_stride = scene->stride * (scene->height + 2 * SCENE_MARGIN);
	return 2 * (scene->frames * scene->frame_stride + scene->host->threads * scene->stride);
}

static ptrdiff_t origin(const struct scene *scene)
{
	return SCENE_MARGIN * (scene->stride + 1);
}

void scene_place(struct scene *scene, float *memory)
{
	const ptrdiff_t size = scene->frames * scene->frame_stride;

	scene->image = memory + origin(scene);
	scene->slope = scene->image + size;
	scene->halves = memory + 2 * size;
}

ptrdiff_t scene_band_row(const struct scene *scene, uint32_t t, uint32_t index, uint32_t y)
{
	const uint32_t side = index ? (index - 1) % 3 + 1 : 0;
	const uint32_t level = scene->levels - (index ? (index - 1) / 3 : 0);
	const uint32_t row = (y << level) + (side & 2 ? 1u << (level - 1) : 0);

	return t * scene->frame_stride + row * scene->stride +
	       (side & 1 ? wm_low_size(scene->width, level) : 0);
}

void scene_clear(const struct scene *scene, float *samples, uint32_t t)
{
	memset(samples + t * scene->frame_stride - origin(scene), 0,
	       scene->frame_stride * sizeof(*samples));
}

void scene_extend(const struct scene *scene, uint32_t t)
{
	const ptrdiff_t stride = scene->stride;
	float *first = scene->image + t * scene->frame_stride - SCENE_MARGIN;
	float *last = first + (scene->height - 1) * stride;

	for (float *row = first; row <= last; row += stride) {
		for (ptrdiff_t x = 0; x < SCENE_MARGIN; x++)
			row[x] = row[SCENE_MARGIN];
		for (ptrdiff_t x = SCENE_MARGIN + scene->width; x < stride; x++)
			row[x] = row[x - 1];
	}
	for (ptrdiff_t y = 1; y <= SCENE_MARGIN; y++) {
		memcpy(first - y * stride, first, stride * sizeof(*first));
		memcpy(last + y * stride, last, stride * sizeof(*last));
	}
}

static void scale_ends(float *first, float *last, uint32_t width, float factor)
{
	for (uint32_t x = 0; x < width; x++) {
		first[x] *= factor;
		last[x] *= factor;
	}
}

/* One level through `count` rows that lie `spacing` apart. */
static void lift_rows(const struct lifter *lifter, float *rows, ptrdiff_t spacing, uint32_t width,
		      uint32_t count)
{
	float *last = rows + (count - 1) * spacing;

	if (count < 2)
		return;
	if (!lifter->inverse)
		scale_ends(rows, last, width, 2);
	lift_in_time(lifter, (int32_t *)rows, spacing, width, count, 1);
	if (!lifter->inverse)
		scale_ends(rows, last, width, 0.5f);
}

static void lift_row(const struct lifter *lifter, float *row, uint32_t width, float *even,
		     float *odd)
{
	const uint32_t evens = (width + 1) / 2, odds = width / 2;

	if (lifter->inverse) {
		memcpy(even, row, evens * sizeof(*row));
		memcpy(odd, row + evens, odds * sizeof(*row));
		lift_across(lifter, (int32_t *)even, (int32_t *)odd, width);
		lifter->kernels->merge((int32_t *)row, (int32_t *)even, (int32_t *)odd, width);
		return;
	}
	scale_ends(row, row + width - 1, 1, 2);
	lifter->kernels->split((int32_t *)even, (int32_t *)odd, (int32_t *)row, width);
	lift_across(lifter, (int32_t *)even, (int32_t *)odd, width);
	memcpy(row, even, evens * sizeof(*row));
	memcpy(row + evens, odd, odds * sizeof(*row));
	scale_ends(row, row + (width & 1 ? evens : width) - 1, 1, 0.5f);
}

/* Levels go from coarse to fine in the inverse, and the other way in its transpose. */
static uint32_t level_at(const struct lifter *lifter, uint32_t turn, uint32_t levels)
{
	return lifter->inverse ? levels - 1 - turn : turn;
}

static void space_task(void *context, uint32_t t, uint32_t thread)
{
	const struct sweep *sweep = context;
	const struct scene *scene = sweep->scene;
	float *frame = sweep->samples + t * scene->frame_stride;
	float *even = scene->halves + 2 * scene->stride * thread + SCENE_MARGIN;

	for (uint32_t turn = 0; turn < scene->levels; turn++) {
		const uint32_t level = level_at(&sweep->lifter, turn, scene->levels);
		const uint32_t width = wm_low_size(scene->width, level);
		const uint32_t height = wm_low_size(scene->height, level);
		const ptrdiff_t spacing = scene->stride << level;

		for (uint32_t y = 0; y < height; y++)
			lift_row(&sweep->lifter, frame + y * spacing, width, even,
				 even + scene->stride);
		lift_rows(&sweep->lifter, frame, spacing, width, height);
	}
}

static void time_task(void *context, uint32_t strip, UNUSED uint32_t thread)
{
	const struct sweep *sweep = context;
	const struct scene *scene = sweep->scene;

	for (uint32_t y = strip * STRIP_ROWS; y < MIN((strip + 1) * STRIP_ROWS, scene->height); y++)
		for (uint32_t turn = 0; turn < scene->temporal_levels; turn++) {
			const uint32_t level =
				level_at(&sweep->lifter, turn, scene->temporal_levels);

			lift_rows(&sweep->lifter, sweep->samples + y * scene->stride,
				  scene->frame_stride << level, scene->width,
				  wm_low_size(scene->frames, level));
		}
}

/* Without rounding the axes commute, so both directions can take them in one order. */
static void run(struct scene *scene, enum direction direction)
{
	const struct wm_host *host = scene->host;
	const struct kernels *kernels = kernels_select(ARITHMETIC_REAL, host->cpu);
	struct sweep sweep = { scene, lifter_make(scene->wavelet, kernels, direction),
			       direction == LIFT_INVERSE ? scene->image : scene->slope };

	host->parallel_for(host, time_task, &sweep, DIV_UP(scene->height, STRIP_ROWS));
	host->parallel_for(host, space_task, &sweep, scene->frames);
}

void scene_synthesise(struct scene *scene)
{
	run(scene, LIFT_INVERSE);
}

void scene_pull_back(struct scene *scene)
{
	run(scene, LIFT_TRANSPOSED);
}
