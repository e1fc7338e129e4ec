/* Shares the search among the host's threads. It compares the pictures themselves, not what the
 * finer levels make of them, so no frame waits for another. */
#include "search.h"

#include <math.h>

#include "decide.h"
#include "survey.h"

/* A square's residual costs about a bit for each coefficient each time it doubles, once those are
 * above this part of the step. Below a grey level, the search's own rounding would mislead it. */
#define STEEPNESS  (56 * BIT)
#define KNEE	   0.2f
#define LEAST_KNEE 1.0f

struct work {
	const struct search *search;
	const struct group *group;
	const struct wm_volume *pictures;
	const struct matcher *matcher;
	size_t slot_size;
	float step;
	struct pyramid pyramids[WM_MAX_FRAMES];
	struct vector *seeds[WM_MAX_FRAMES][2];
	struct census censuses[WM_MAX_FRAMES];
};

static void take_shared(struct work *work, struct arena *arena)
{
	const struct wm_format *format = work->group->format;

	for (uint32_t t = 0; t < work->group->frames; t++) {
		work->pyramids[t] = pyramid_take(arena, format);
		for (uint32_t side = 0; side < 2; side++)
			work->seeds[t][side] =
				arena_take(arena, seed_count(format) * sizeof(struct vector));
	}
}

/* Each thread has one, or each frame if they are fewer. */
static struct residual *take_residual(const struct work *work, uint32_t t, uint32_t thread)
{
	const uint32_t slot = work->group->host->threads > work->group->frames ? t : thread;
	struct arena arena = { (uint8_t *)work->search->slots.data + slot * work->slot_size, 0 };

	return residual_take(&arena, work->group->format);
}

static void shrink_task(void *context, uint32_t t, uint32_t thread)
{
	struct work *work = context;
	const struct image *picture = &take_residual(work, t, thread)->picture;

	image_load(picture, work->pictures, t);
	pyramid_build(&work->pyramids[t], picture, work->group->host);
}

static void seed_task(void *context, uint32_t t, uint32_t thread)
{
	struct work *work = context;
	const struct group *group = work->group;
	const struct residual *residual = take_residual(work, t, thread);
	const uint32_t *times = group->fields[t].reference;
	struct census *census = &work->censuses[t];
	struct image references[2];

	image_load(&residual->picture, work->pictures, t);
	if (!group_is_residual(group, t)) {
		survey_frame(census, work->matcher, &residual->picture, NULL, NULL);
		census->unit *= group_norm(group, t);
		return;
	}
	for (uint32_t side = 0; side < 2; side++) {
		references[side] = residual->references[side].halves[0];
		image_load(&references[side], work->pictures, times[side]);
		seed_search(work->matcher, &work->pyramids[t], &work->pyramids[times[side]],
			    work->seeds[t][side], (struct vector *)residual->samples);
	}
	survey_frame(census, work->matcher, &residual->picture, references, work->seeds[t]);
	census->unit *= group_norm(group, t);
}

struct tinter {
	const struct work *work;
	const struct field *field;
	uint32_t t;
};

static uint8_t mean_level(const struct tinter *tinter, uint32_t p, struct block block)
{
	const struct wm_volume *pictures = tinter->work->pictures;
	const struct wm_plane *plane = pictures->plane[p];
	const uint32_t shift_x = plane_shift_x(tinter->work->group, p);
	const uint32_t shift_y = plane_shift_y(tinter->work->group, p);
	const uint32_t right = MIN((block.x + (1u << block.order)) >> shift_x, plane->width);
	const uint32_t bottom = MIN((block.y + (1u << block.order)) >> shift_y, plane->height);
	uint64_t sum = 0, full = 0;

	for (size_t y = block.y >> shift_y; y < bottom; y++)
		for (size_t x = block.x >> shift_x; x < right; x++) {
			const size_t at = tinter->t * plane->frame_stride + y * plane->width + x;

			sum += pictures->sample == WM_SAMPLE_U16
				       ? ((const uint16_t *)plane->data)[at]
				       : ((const uint8_t *)plane->data)[at];
			full += 1u << pictures->format->depth;
		}
	return MIN((sum * FLAT_LEVELS + full / 2) / MAX(full, 1), FLAT_LEVELS - 1);
}

/* The search looks only at luma. */
static void tint_block(void *context, struct block block, struct cell *cell)
{
	const struct tinter *tinter = context;
	struct motion motion = cell->motion;

	if (motion.mode != MODE_FLAT)
		return;
	for (uint32_t p = 1; p < tinter->work->pictures->format->planes; p++)
		motion.level[p] = mean_level(tinter, p, block);
	field_set(tinter->field, block, &motion);
}

static void decide_task(void *context, uint32_t t, uint32_t thread)
{
	const struct work *work = context;
	const struct group *group = work->group;
	struct residual *residual = take_residual(work, t, thread);
	const float knee = KNEE * work->step / group_norm(group, t);
	struct tinter tinter = { work, &group->fields[t], t };

	if (!group_is_residual(group, t))
		return;
	residual->host = group->host;
	residual->matcher = work->matcher;
	residual->fade = &group->compensator->fades[0];
	residual->knee = SUM_UNIT * sqrtf(knee * knee + LEAST_KNEE * LEAST_KNEE);
	residual->steepness = STEEPNESS;
	residual_start(residual, work->pictures, t, tinter.field);
	decide_field(tinter.field, residual, work->seeds[t], work->search->passes);
	field_visit(tinter.field, tint_block, &tinter);
}

bool search_run(struct search *search, const struct group *group, const struct wm_volume *pictures,
		uint64_t budget)
{
	const struct wm_host *host = group->host;
	struct work work = { .search = search,
			     .group = group,
			     .pictures = pictures,
			     .matcher = matcher_select(host->cpu) };
	struct arena shared = { 0 }, slot = { 0 };

	take_shared(&work, &shared);
	residual_take(&slot, group->format);
	work.slot_size = slot.used;
	shared = (struct arena){ scratch_reserve(&search->shared, shared.used, 1), 0 };
	if (!shared.memory ||
	    !scratch_reserve(&search->slots, work.slot_size, MIN(host->threads, group->frames)))
		return false;
	take_shared(&work, &shared);

	host->parallel_for(host, shrink_task, &work, group->frames);
	host->parallel_for(host, seed_task, &work, group->frames);
	work.step = census_step(work.censuses, group->frames, budget);
	host->parallel_for(host, decide_task, &work, group->frames);
	return true;
}

void search_release(struct search *search)
{
	scratch_release(&search->shared);
	scratch_release(&search->slots);
}
