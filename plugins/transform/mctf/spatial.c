/* The 9/7 wavelet within each frame, in place, with a weight for each tile of each band. */
#include <math.h>

#include "common/simd.h"
#include "common/wavelet/lifting.h"
#include "group.h"

#define LINE 16 /* samples in a cache line */

/* The largest float that is a valid coefficient. */
#define MAX_COEFFICIENT 1073741760.0f

typedef float __attribute__((may_alias)) real;

struct work {
	const struct group *group;
	struct lifter lifter;
	int32_t *scratch;
	size_t scratch_size; /* for each thread */
};

/* One level of one plane of one frame. Level 0 is the finest. */
struct level {
	const struct work *work;
	uint32_t plane;
	uint32_t t;
	uint32_t index;
	uint32_t width;
	uint32_t height;
	int32_t *frame;
	size_t stride;

	int32_t *halves[2]; /* of a row */
	float *weights;	    /* for each column of a band, in the row of tiles `weighted` */
	uint32_t weighted;
	struct window window;

	/* Half the rows of the bands wait here, or they would overwrite rows still to be read or be
	 * overwritten by them: the high ones going forwards, and the low ones going back. */
	int32_t *parked;
};

static size_t padded(uint32_t width)
{
	return (DIV_UP((size_t)width + 2, LINE) | 1) * LINE;
}

static size_t scratch_size(const struct wm_plane *luma)
{
	return LINE + padded(luma->width) * (3 + WINDOW_ROWS + wm_low_size(luma->height, 1));
}

static struct level level_make(const struct work *work, uint32_t p, uint32_t t, uint32_t index,
			       int32_t *scratch)
{
	const struct wm_plane *plane = work->group->volume->plane[p];
	const uint32_t width = wm_low_size(plane->width, index);
	const uint32_t height = wm_low_size(plane->height, index);
	const size_t row = padded(width);

	scratch += LINE;
	return (struct level){ .work = work,
			       .plane = p,
			       .t = t,
			       .index = index,
			       .width = width,
			       .height = height,
			       .frame = (int32_t *)work->group->samples[p][t],
			       .stride = plane->width,
			       .halves = { scratch, scratch + row },
			       .weights = (float *)scratch + 2 * row,
			       .weighted = UINT32_MAX,
			       .window = { scratch + 3 * row, row, height },
			       .parked = scratch + (3 + WINDOW_ROWS) * row };
}

/* The tile under the middle of a coefficient, which spans 2^order luma samples. */
static uint32_t tile_under(uint32_t position, uint32_t order, uint32_t tiles)
{
	return MIN(((2 * position + 1) << order) >> (TILE_ORDER + 1), tiles - 1);
}

static float tile_weight(const struct energy *tile)
{
	return sqrtf(tile->own * (1 - tile->saved));
}

/* Makes `weights` right for row `y` of the level's bands. */
static void level_weigh(struct level *level, uint32_t y)
{
	const struct group *group = level->work->group;
	const uint32_t order_x = level->index + 1 + plane_shift_x(group, level->plane);
	const uint32_t order_y = level->index + 1 + plane_shift_y(group, level->plane);
	const uint32_t row = tile_under(y, order_y, group->tile_rows);
	const struct energy *tiles = group->energies[level->t] + (size_t)row * group->tile_columns;
	const uint32_t count = (level->width + 1) / 2;
	const uint32_t run = order_x < TILE_ORDER ? 1u << (TILE_ORDER - order_x) : 1;

	if (row == level->weighted)
		return;
	level->weighted = row;
	for (uint32_t x = 0; x < count; x += run) {
		const struct energy *tile = &tiles[tile_under(x, order_x, group->tile_columns)];
		float weight = tile_weight(tile);

		if (level->work->lifter.inverse)
			weight = 1 / weight;
		for (uint32_t i = x; i < MIN(x + run, count); i++)
			level->weights[i] = weight;
	}
}

static float band_scale(const struct group *group, uint32_t p, uint32_t band)
{
	return group->norms.band[p][band] / (float)group->volume->unit;
}

static int32_t rounded(float value)
{
	const float bounded = CLAMP(value, -MAX_COEFFICIENT, MAX_COEFFICIENT);

	return (int32_t)(bounded + copysignf(0.5f, value));
}

/* Takes half a row to or from band `side` of the level. The low band stays as it is. */
static void level_convert(const struct level *level, uint32_t side, int32_t *band, uint32_t count)
{
	const struct group *group = level->work->group;
	const uint32_t first = 3 * (group->volume->plane[level->plane]->levels - 1 - level->index);
	const float scale = band_scale(group, level->plane, first + side),
		    *weights = level->weights;
	real *half = (real *)level->halves[side & 1];

	if (!side && level->work->lifter.inverse) {
		memcpy(half, band, count * sizeof(*band));
	} else if (!side) {
		memcpy(band, half, count * sizeof(*band));
	} else if (level->work->lifter.inverse) {
		SIMD
		for (uint32_t x = 0; x < count; x++)
			half[x] = (float)band[x] * (weights[x] * (1 / scale));
	} else {
		SIMD
		for (uint32_t x = 0; x < count; x++)
			band[x] = rounded(half[x] * (weights[x] * scale));
	}
}

/* Where the two bands are that row `y` of the level is split into. The inverse parks a row only
 * when its output, which lags a few rows behind, gets there. */
static int32_t *level_bands(const struct level *level, uint32_t y)
{
	const struct lifter *lifter = &level->work->lifter;
	const uint32_t high = y & 1;

	if (lifter->inverse ? !high && y / 2 + lifter->step_count < y : high)
		return level->parked + y / 2 * level->window.stride;
	return level->frame + (y / 2 + high * ((level->height + 1) / 2)) * level->stride;
}

static ALWAYS_INLINE void fetch_row(const struct level *level, const int32_t *row)
{
	for (uint32_t x = 0; x < level->width; x += LINE)
		__builtin_prefetch(row + x, 0, 2);
}

/* Between the halves and the bands. */
static void level_exchange(struct level *level, uint32_t y)
{
	const uint32_t high = y & 1, evens = (level->width + 1) / 2;
	int32_t *bands = level_bands(level, y);

	level_weigh(level, y / 2);
	level_convert(level, 2 * high, bands, evens);
	level_convert(level, 2 * high + 1, bands + evens, level->width / 2);
}

static void level_forward(struct level *level)
{
	const struct lifter *lifter = &level->work->lifter;
	const size_t size = level->width * sizeof(float);

	for (uint32_t y = 0; y < level->height + lifter->step_count; y++) {
		const uint32_t done = y - lifter->step_count;

		if (y < level->height)
			memcpy(window_row(lifter, &level->window, y),
			       level->frame + y * level->stride, size);
		lift_down(lifter, &level->window, y, level->width);
		if (y < lifter->step_count)
			continue;
		lifter->kernels->split(level->halves[0], level->halves[1],
				       window_row(lifter, &level->window, done), level->width);
		lift_across(lifter, level->halves[0], level->halves[1], level->width);
		level_exchange(level, done);
	}
	for (uint32_t y = 0; y < level->height / 2; y++)
		memcpy(level->frame + ((level->height + 1) / 2 + y) * level->stride,
		       level->parked + y * level->window.stride, size);
}

static void level_give(const struct level *level, uint32_t y)
{
	const size_t size = level->width * sizeof(float);
	int32_t *row = level->frame + y * level->stride;

	if (y < (level->height + 1) / 2)
		memcpy(level->parked + y * level->window.stride, row, size);
	memcpy(row, window_row(&level->work->lifter, &level->window, y), size);
}

static void level_inverse(struct level *level)
{
	const struct lifter *lifter = &level->work->lifter;

	for (uint32_t y = 0; y < level->height + lifter->step_count; y++) {
		if (y < level->height) {
			level_exchange(level, y);
			fetch_row(level, level->frame + y * level->stride);
			lift_across(lifter, level->halves[0], level->halves[1], level->width);
			lifter->kernels->merge(window_row(lifter, &level->window, y),
					       level->halves[0], level->halves[1], level->width);
		}
		if (y + 1 < level->height)
			fetch_row(level, level_bands(level, y + 1));
		lift_down(lifter, &level->window, y, level->width);
		if (y >= lifter->step_count)
			level_give(level, y - lifter->step_count);
	}
}

/* The root band of the temporal low band has one weight throughout, whatever the motion. So its
 * brightness survives the loss of the motion, and it stays a picture that concealment can mend. */
static float root_weight(const struct group *group, uint32_t p, uint32_t t, uint32_t x, uint32_t y)
{
	const uint32_t levels = group->volume->plane[p]->levels;
	const uint32_t column =
		tile_under(x, levels + plane_shift_x(group, p), group->tile_columns);
	const uint32_t row = tile_under(y, levels + plane_shift_y(group, p), group->tile_rows);

	if (!group_is_residual(group, t))
		return group_norm(group, t);
	return tile_weight(&group->energies[t][(size_t)row * group->tile_columns + column]);
}

static void root_convert(const struct work *work, uint32_t p, uint32_t t)
{
	const struct group *group = work->group;
	const struct wm_plane *plane = group->volume->plane[p];
	const struct wm_band root = wm_plane_band(plane, 0);

	for (uint32_t y = 0; y < root.height; y++) {
		real *samples = group->samples[p][t] + (size_t)y * plane->width;
		int32_t *coefficients = (int32_t *)samples;

		for (uint32_t x = 0; x < root.width; x++) {
			const float scale =
				band_scale(group, p, 0) * root_weight(group, p, t, x, y);

			if (work->lifter.inverse)
				samples[x] = (float)coefficients[x] / scale;
			else
				coefficients[x] = rounded(samples[x] * scale);
		}
	}
}

static void frame_task(void *context, uint32_t index, uint32_t thread)
{
	const struct work *work = context;
	const uint32_t p = index / work->group->frames, t = index % work->group->frames;
	const uint32_t levels = work->group->volume->plane[p]->levels;
	const bool inverse = work->lifter.inverse;

	if (inverse)
		root_convert(work, p, t);
	for (uint32_t k = 0; k < levels; k++) {
		struct level level = level_make(work, p, t, inverse ? levels - 1 - k : k,
						work->scratch + thread * work->scratch_size);

		if (inverse)
			level_inverse(&level);
		else
			level_forward(&level);
	}
	if (!inverse)
		root_convert(work, p, t);
}
SIMD_TASK(frame_task)

bool spatial_run(const struct group *group, enum direction direction, struct scratch *scratch)
{
	const struct wm_host *host = group->host;
	struct work work = { .group = group,
			     .lifter = lifter_make(&wavelet_cdf97,
						   kernels_select(ARITHMETIC_REAL, host->cpu),
						   direction),
			     .scratch_size = scratch_size(group->volume->plane[0]) };

	work.scratch = scratch_reserve(scratch, work.scratch_size, host->threads * sizeof(int32_t));
	if (work.scratch)
		SIMD_RUN(host, frame_task, &work, group->format->planes * group->frames);
	return work.scratch;
}
