/* Sweeps rows between pictures, a window of scratch rows and the bands of the volume. */
#include "transform/pass.h"

#include <string.h>

#include "common/bypass.h"
#include "common/coefficients.h"

#define LINE 64 /* bytes in a cache line */

/* Bytes of each frame that are lifted through time together, within the first-level cache. */
#define TIME_CHUNK 1024

/* One spatial level of one frame. */
struct level {
	const struct pass *pass;
	uint32_t width;
	uint32_t height;
	char *bands;		  /* the top left corner of the four */
	size_t stride;		  /* in bytes, as are all sizes here */
	bool split;		  /* false if the plane has no levels at all */
	bool last;		  /* whether the low band is the root */
	struct weight weights[4]; /* of the low band and those right of, below and diagonal to it */
	char *even;		  /* scratch for the halves of a row */
	char *odd;
	char *staging; /* if not NULL, a row is finished here and then written past the caches */
};

/* An odd number of cache lines, so that rows do not compete for the same cache sets. */
static size_t padded(const struct wm_volume *volume, uint32_t width)
{
	return (DIV_UP(width * coefficient_size(volume->sample), LINE) | 1) * LINE;
}

static size_t half_size(const struct wm_volume *volume, uint32_t width)
{
	return padded(volume, width / 2 + 2) + LINE;
}

size_t pass_scratch_size(const struct wm_volume *coefficients)
{
	const struct wm_plane *luma = coefficients->plane[0];
	const size_t window = WINDOW_ROWS * padded(coefficients, luma->width);
	const size_t quarter =
		padded(coefficients, wm_low_size(luma->width, 1)) * wm_low_size(luma->height, 1);

	return 4 * half_size(coefficients, luma->width) +
	       MAX(window * coefficients->frames, window + quarter);
}

/* Level 0 is the finest. The halves take the start of `scratch`. */
static struct level level_make(const struct pass *pass, uint32_t p, uint32_t frame, uint32_t index,
			       char *scratch)
{
	const struct wm_plane *plane = pass->coefficients->plane[p];
	const size_t size = pass->lifter.kernels->size;
	float scale = pass->norms.frame[frame] / (float)pass->coefficients->unit / pass->pixel_gain;
	struct level level = { .pass = pass,
			       .width = wm_low_size(plane->width, index),
			       .height = wm_low_size(plane->height, index),
			       .bands = (char *)plane->data + frame * plane->frame_stride * size,
			       .stride = plane->width * size,
			       .split = plane->levels > 0,
			       .last = index + 1 >= plane->levels };

	level.even = scratch + LINE;
	level.odd = level.even + half_size(pass->coefficients, plane->width);
	for (uint32_t finer = 0; finer < index; finer++)
		scale /= pass->low_gain;
	for (uint32_t side = 0; side < (level.split ? 4 : 1); side++) {
		const uint32_t band = side ? 3 * (plane->levels - 1 - index) + side : 0;

		level.weights[side] = (struct weight){ scale * pass->norms.band[p][band],
						       plane->zero_bits[frame][band] };
	}
	if (!level.last)
		level.weights[0] = (struct weight){ pass->low_gain, 0 };
	return level;
}

static char *band_row(const struct level *level, uint32_t y)
{
	return level->bands + (y / 2 + (y & 1 ? (level->height + 1) / 2 : 0)) * level->stride;
}

/* A low band that has further levels to go stays as it is, unless it must be kept from growing. */
static bool is_weighted(const struct level *level, uint32_t y)
{
	return y & 1 || level->last || level->pass->low_gain < 1;
}

/* Splits row `y`, which is lifted vertically, between two bands. */
static void level_write(const struct level *level, uint32_t y, const void *row)
{
	const struct kernels *kernels = level->pass->lifter.kernels;
	const struct weight *weights = &level->weights[y & 1 ? 2 : 0];
	const uint32_t evens = (level->width + 1) / 2;
	char *out = level->staging ? level->staging : band_row(level, y);

	if (!level->split) {
		kernels->to_coefficients(level->bands + y * level->stride, row, level->width,
					 level->weights[0]);
		return;
	}
	kernels->split(level->even, level->odd, row, level->width);
	lift_across(&level->pass->lifter, level->even, level->odd, level->width);
	if (is_weighted(level, y))
		kernels->to_coefficients(out, level->even, evens, weights[0]);
	else
		memcpy(out, level->even, evens * kernels->size);
	kernels->to_coefficients(out + evens * kernels->size, level->odd, level->width / 2,
				 weights[1]);
	if (level->staging)
		bypass_write(band_row(level, y), out, level->stride);
}

static void level_read(const struct level *level, uint32_t y, void *row)
{
	const struct kernels *kernels = level->pass->lifter.kernels;
	const struct weight *weights = &level->weights[y & 1 ? 2 : 0];
	const uint32_t evens = (level->width + 1) / 2;
	const char *in = band_row(level, y);

	if (!level->split) {
		kernels->from_coefficients(row, level->bands + y * level->stride, level->width,
					   level->weights[0]);
		return;
	}
	if (is_weighted(level, y))
		kernels->from_coefficients(level->even, in, evens, weights[0]);
	else
		memcpy(level->even, in, evens * kernels->size);
	kernels->from_coefficients(level->odd, in + evens * kernels->size, level->width / 2,
				   weights[1]);
	lift_across(&level->pass->lifter, level->even, level->odd, level->width);
	kernels->merge(row, level->even, level->odd, level->width);
}

/* The fine pass over some rows of a plane. It also lifts a margin of rows on either side, as far
 * as the filters reach, and drops their results. */
struct strip {
	const struct pass *pass;
	const struct wm_plane *pixels;
	uint32_t frames;
	uint32_t first; /* the plane's row that is the windows' row 0 */
	uint32_t top;
	size_t spacing;			    /* between the same row of two frames */
	struct level levels[WM_MAX_FRAMES]; /* in order of time, as are the windows */
	struct window windows[WM_MAX_FRAMES];
};

static void *pixel_address(const struct strip *strip, uint32_t t, uint32_t y, uint32_t x)
{
	const struct wm_plane *plane = strip->pixels;
	const size_t size = strip->pass->pictures->sample == WM_SAMPLE_U16 ? 2 : 1;

	return (char *)plane->data +
	       (t * plane->frame_stride + (size_t)y * plane->width + x) * size;
}

static void pictures_read(const struct strip *strip, uint32_t y, char *rows)
{
	const struct lifter *lifter = &strip->pass->lifter;
	const struct wm_volume *volume = strip->pass->coefficients;
	const size_t size = lifter->kernels->size, most = TIME_CHUNK / size;

	for (uint32_t x = 0; x < strip->pixels->width; x += most) {
		const uint32_t count = MIN(most, strip->pixels->width - x);

		for (uint32_t t = 0; t < strip->frames; t++)
			lifter->kernels->from_pixels(rows + t * strip->spacing + x * size,
						     pixel_address(strip, t, y, x), count,
						     volume->format->depth);
		lift_in_time(lifter, rows + x * size, strip->spacing / size, count, strip->frames,
			     volume->temporal_levels);
	}
}

/* Works on a copy, because the window still needs the rows. */
static void pictures_write(const struct strip *strip, uint32_t y, const char *rows)
{
	const struct lifter *lifter = &strip->pass->lifter;
	const struct wm_volume *volume = strip->pass->coefficients;
	_Alignas(LINE) char chunk[WM_MAX_FRAMES * (TIME_CHUNK + LINE)];
	const size_t stride = TIME_CHUNK + LINE, size = lifter->kernels->size,
		     most = TIME_CHUNK / size;

	for (uint32_t x = 0; x < strip->pixels->width; x += most) {
		const uint32_t count = MIN(most, strip->pixels->width - x);

		for (uint32_t t = 0; t < strip->frames; t++)
			memcpy(chunk + t * stride, rows + t * strip->spacing + x * size,
			       count * size);
		lift_in_time(lifter, chunk, stride / size, count, strip->frames,
			     volume->temporal_levels);
		for (uint32_t t = 0; t < strip->frames; t++)
			lifter->kernels->to_pixels(pixel_address(strip, t, y, x),
						   chunk + t * stride, count,
						   volume->format->depth);
	}
}

static ALWAYS_INLINE void prefetch(const char *data, size_t size)
{
	for (size_t at = 0; at < size; at += LINE)
		__builtin_prefetch(data + at, 0, 2);
}

/* Frames take turns row by row, which no processor's own prefetcher follows far. These two ask for
 * the rows of frame `t` ahead of their use, so that memory works while the lifting does. */
static ALWAYS_INLINE void prefetch_bands(const struct strip *strip, uint32_t t, uint32_t y)
{
	const struct level *level = &strip->levels[t];

	if (y < level->height)
		prefetch(band_row(level, y), level->stride);
}

static ALWAYS_INLINE void prefetch_pixels(const struct strip *strip, uint32_t t, uint32_t y)
{
	const char *start = pixel_address(strip, t, 0, 0);
	const size_t size = (const char *)pixel_address(strip, t, 1, 0) - start;

	if (y < strip->pixels->height)
		prefetch(start + y * size, size);
}

/* Takes in the windows' row `y` if there is one, and gives out the row that this finishes. */
static void strip_advance(const struct strip *strip, uint32_t y)
{
	const struct lifter *lifter = &strip->pass->lifter;
	const uint32_t done = y - lifter->step_count;
	const bool takes = y < strip->windows[0].count;
	const bool gives = y >= lifter->step_count && strip->first + done >= strip->top;

	if (takes && !lifter->inverse)
		pictures_read(strip, strip->first + y, window_row(lifter, strip->windows, y));
	for (uint32_t t = 0; t < strip->frames; t++) {
		const struct level *level = &strip->levels[t];
		const struct window *window = &strip->windows[t];

		prefetch_pixels(strip, t, strip->first + (lifter->inverse ? done : y + 1));
		if (takes && lifter->inverse) {
			level_read(level, strip->first + y, window_row(lifter, window, y));
			prefetch_bands(strip, t, strip->first + y + 1);
		}
		if (level->split)
			lift_down(lifter, window, y, level->width);
		if (gives && !lifter->inverse)
			level_write(level, strip->first + done, window_row(lifter, window, done));
	}
	if (gives && lifter->inverse)
		pictures_write(strip, strip->first + done,
			       window_row(lifter, strip->windows, done));
}

void pass_fine(const struct pass *pass, uint32_t plane, uint32_t top, uint32_t bottom,
	       void *scratch)
{
	const struct wm_plane *pixels = pass->pictures->plane[plane];
	const uint32_t margin = pass->lifter.step_count;
	char *staging = (char *)scratch + 2 * half_size(pass->coefficients, pixels->width);
	char *rows = staging + 2 * half_size(pass->coefficients, pixels->width);
	struct strip strip = { .pass = pass,
			       .pixels = pixels,
			       .frames = pass->coefficients->frames,
			       .first = top - MIN(top, margin),
			       .top = top,
			       .spacing = padded(pass->coefficients, pixels->width) };

	for (uint32_t t = 0; t < strip.frames; t++) {
		const uint32_t frame = wavelet_frame_position(pass->coefficients, t);

		strip.levels[t] = level_make(pass, plane, frame, 0, scratch);
		strip.levels[t].staging = bypass_suits(pass->coefficients) ? staging : NULL;
		strip.windows[t] =
			(struct window){ rows + t * strip.spacing,
					 strip.frames * strip.spacing / pass->lifter.kernels->size,
					 MIN(bottom + margin, pixels->height) - strip.first };
	}
	for (uint32_t y = 0; y < bottom + margin - strip.first; y++)
		strip_advance(&strip, y);
	bypass_finish();
}

/* A level's output would overwrite input that is still to be read, so it reads from a copy. */
static void coarse_level(struct level level, char *scratch)
{
	const struct lifter *lifter = &level.pass->lifter;
	const size_t stride = level.stride, size = level.width * lifter->kernels->size;
	const size_t spacing = padded(level.pass->coefficients, level.width);
	const struct window window = { scratch, spacing / lifter->kernels->size, level.height };
	char *frame = level.bands, *copy = scratch + WINDOW_ROWS * spacing;

	for (uint32_t y = 0; y < level.height; y++)
		memcpy(copy + y * spacing, frame + y * stride, size);
	if (lifter->inverse) {
		level.bands = copy;
		level.stride = spacing;
	}
	for (uint32_t y = 0; y < level.height + lifter->step_count; y++) {
		const uint32_t done = y - lifter->step_count;

		if (y < level.height && lifter->inverse)
			level_read(&level, y, window_row(lifter, &window, y));
		else if (y < level.height)
			memcpy(window_row(lifter, &window, y), copy + y * spacing, size);
		lift_down(lifter, &window, y, level.width);
		if (y >= lifter->step_count && lifter->inverse)
			memcpy(frame + done * stride, window_row(lifter, &window, done), size);
		else if (y >= lifter->step_count)
			level_write(&level, done, window_row(lifter, &window, done));
	}
}

void pass_coarse(const struct pass *pass, uint32_t plane, uint32_t frame, void *scratch)
{
	const struct wm_plane *shape = pass->coefficients->plane[plane];

	for (uint32_t k = 1; k < shape->levels; k++) {
		const uint32_t index = pass->lifter.inverse ? shape->levels - k : k;

		coarse_level(level_make(pass, plane, frame, index, scratch),
			     (char *)scratch + 2 * half_size(pass->coefficients, shape->width));
	}
}
