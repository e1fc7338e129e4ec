/* Shapes, fills and checks volumes. */
#include "tests/fuzz/scene.h"

#include <string.h>

#include "base/format.h"
#include "common/random.h"

#define MAX_SIDE 320

static uint32_t pick_length(struct tape *tape, uint32_t most)
{
	const uint32_t shift = tape_number(tape, 3);

	return 1 + (tape_number(tape, UINT16_MAX) % MAX(most, 1) >> shift);
}

struct wm_format scene_format(struct tape *tape, uint32_t pixels, uint32_t *frames)
{
	struct wm_format format = { sizeof(format), .planes = 1, .rate_num = 25, .rate_den = 1 };

	*frames = 1 + tape_magnitude(tape, WM_MAX_FRAMES - 1);
	format.width = pick_length(tape, MIN(pixels / *frames, MAX_SIDE));
	format.height = pick_length(tape, MIN(pixels / *frames / format.width, MAX_SIDE));
	format.depth = tape_chance(tape, 2) ? 1 + tape_number(tape, 15) : 8;
	if (tape_chance(tape, 2)) {
		format.planes = 3;
		format.chroma_shift_x = tape_number(tape, 2);
		format.chroma_shift_y = tape_number(tape, 2);
	}
	return format;
}

static size_t sample_width(const struct volume *volume)
{
	if (volume->abi.sample == WM_SAMPLE_U8)
		return sizeof(uint8_t);
	return volume->abi.sample == WM_SAMPLE_I32 ? sizeof(int32_t) : sizeof(int16_t);
}

static size_t plane_samples(const struct volume *volume, uint32_t plane)
{
	return volume->planes[plane].frame_stride * volume->abi.frames;
}

void scene_allocate(struct rig *rig, struct volume *volume)
{
	for (uint32_t p = 0; p < volume->format.planes; p++) {
		volume->planes[p].frame_stride = format_plane_samples(&volume->format, p);
		volume->planes[p].data =
			rig_alloc(rig, plane_samples(volume, p), sample_width(volume));
	}
}

bool scene_pick(struct rig *rig, uint32_t pixels)
{
	struct shape *shape = &rig->shape;
	struct wm_format format;
	struct error error;
	uint32_t frames;

	if (!rig_pick(rig, WM_KIND_TRANSFORM) || !rig_pick(rig, WM_KIND_ENTROPY))
		return false;
	if (pipeline_offers(&rig->pipeline, WM_TRAIT_PARTITIONED) &&
	    !rig_pick(rig, WM_KIND_PARTITIONER))
		return false;
	format = scene_format(&rig->tape, pixels, &frames);
	if (fuzz_refused(shape_prepare(shape, &rig->pipeline, &format, frames, NULL, &error),
			 &error))
		return false;
	scene_allocate(rig, &shape->pictures);
	if (shape->coded != &shape->pictures)
		scene_allocate(rig, shape->coded);
	return true;
}

static void draw_plane(const struct volume *pictures, const struct wm_plane *plane, uint32_t t,
		       uint64_t *random)
{
	const size_t start = t * plane->frame_stride;

	for (uint32_t i = 0; i < plane->width * plane->height; i++) {
		const uint32_t x = i % plane->width + 3 * t, y = i / plane->width + t;
		const uint32_t level = (x / 8 + y / 8) % 2 * 20000 + (300 * x + 170 * y) % 40000 +
				       random_below(random, 2000);
		const uint32_t sample = level >> (16 - pictures->format.depth);

		if (pictures->abi.sample == WM_SAMPLE_U8)
			((uint8_t *)plane->data)[start + i] = sample;
		else
			((uint16_t *)plane->data)[start + i] = sample;
	}
}

void scene_draw(struct volume *pictures, uint64_t *random)
{
	for (uint32_t t = 0; t < pictures->abi.frames; t++)
		for (uint32_t p = 0; p < pictures->format.planes; p++)
			draw_plane(pictures, &pictures->planes[p], t, random);
}

bool scene_film(struct rig *rig, struct wm_side *side)
{
	struct shape *shape = &rig->shape;
	struct error error;

	*side = (struct wm_side){ .struct_size = sizeof(*side) };
	scene_draw(&shape->pictures, &rig->random);
	return shape->coded == &shape->pictures ||
	       !fuzz_refused(CALL(&error, transform, rig->pipeline.stages[WM_KIND_TRANSFORM],
				  forward, &shape->pictures.abi, &shape->coded->abi, side),
			     &error);
}

struct volume *scene_show(struct rig *rig, enum wm_kind kind)
{
	const struct volume *narrow = rig->shape.coded;
	struct volume *wide;
	struct error error;

	if (volume_suits(narrow, rig->pipeline.stages[kind]))
		return rig->shape.coded;
	wide = memset(rig_alloc(rig, 1, sizeof(*wide)), 0, sizeof(*wide));
	require_ok(volume_allocate_wide(wide, narrow, &error));
	buffer_release(&wide->storage); /* which has slack */
	scene_allocate(rig, wide);
	for (uint32_t p = 0; p < wide->format.planes; p++)
		for (size_t i = 0; i < plane_samples(wide, p); i++)
			((int32_t *)wide->planes[p].data)[i] =
				((int16_t *)narrow->planes[p].data)[i];
	return wide;
}

void scene_scramble(struct rig *rig, struct volume *volume)
{
	for (uint32_t p = 0; p < volume->format.planes; p++)
		tape_samples(&rig->tape, volume->planes[p].data, plane_samples(volume, p),
			     sample_width(volume));
}

void scene_record(struct rig *rig, const struct volume *volume)
{
	for (uint32_t p = 0; p < volume->format.planes; p++)
		fwrite(volume->planes[p].data, sample_width(volume), plane_samples(volume, p),
		       rig->out);
}

static uint32_t bits_used(const struct volume *pictures, const struct wm_plane *plane, uint32_t t)
{
	const size_t start = t * plane->frame_stride;
	uint32_t bits = 0;

	for (size_t i = start; i < start + (size_t)plane->width * plane->height; i++)
		bits |= pictures->abi.sample == WM_SAMPLE_U8 ? ((const uint8_t *)plane->data)[i]
							     : ((const uint16_t *)plane->data)[i];
	return bits;
}

void scene_require_in_range(const struct volume *pictures)
{
	for (uint32_t t = 0; t < pictures->abi.frames; t++)
		for (uint32_t p = 0; p < pictures->format.planes; p++)
			require(!(bits_used(pictures, &pictures->planes[p], t) >>
				  pictures->format.depth));
}
