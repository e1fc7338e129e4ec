/* A transform gives the pictures back, and makes pictures of anything. */
#include <string.h>

#include "selftest/sample.h"

struct group {
	struct volume source;
	struct volume coefficients;
	struct volume pictures;
};

static bool band_keeps_zero_bits(const struct wm_plane *plane, uint32_t frame, uint32_t index)
{
	const int32_t *data = (const int32_t *)plane->data + frame * plane->frame_stride;
	const int32_t mask = (1 << plane->zero_bits[frame][index]) - 1;
	const struct wm_band band = wm_plane_band(plane, index);

	for (uint32_t y = band.y; y < band.y + band.height; y++)
		for (uint32_t x = band.x; x < band.x + band.width; x++)
			if (data[y * plane->width + x] & mask)
				return false;
	return true;
}

static bool keeps_zero_bits(const struct volume *volume)
{
	for (uint32_t p = 0; p < volume->format.planes; p++)
		for (uint32_t frame = 0; frame < volume->abi.frames; frame++)
			for (uint32_t band = 0; band <= 3 * volume->planes[p].levels; band++)
				if (!band_keeps_zero_bits(&volume->planes[p], frame, band))
					return false;
	return true;
}

static int check_round_trip(struct trial *trial, struct group *group)
{
	const double unit = group->coefficients.abi.unit;
	struct wm_side side = { .struct_size = sizeof(side) };
	AUTO_FREE uint8_t *kept = NULL;
	double mse;

	sample_scramble(trial, &group->coefficients);
	if (TRY(trial, transform, forward, &group->source.abi, &group->coefficients.abi, &side) < 0)
		return trial->error->code;
	if (!sample_in_range(&group->coefficients))
		return broke(trial, "forward() made a coefficient of 2^30 or more");
	if (!keeps_zero_bits(&group->coefficients))
		return broke(trial, "forward() set bits that describe() gave as zero_bits");
	if (side.size && !side.data)
		return broke(trial, "forward() gave side information a size but no data");

	/* The plugin's own copy lasts only until its next call. */
	kept = malloc(side.size + 1ull);
	if (!kept)
		return fail_memory(trial->error);
	side.data = side.size ? memcpy(kept, side.data, side.size) : kept;
	if (TRY(trial, transform, inverse, &group->coefficients.abi, &side, &group->pictures.abi) <
	    0)
		return trial->error->code;
	mse = sample_mse(&group->source, &group->pictures);
	if (mse > 1 + unit * unit)
		return broke(trial,
			     "inverse() does not undo forward(): the mean squared error is %.1f",
			     mse);
	return 0;
}

static int check_zero_is_grey(struct trial *trial, struct group *group)
{
	const struct wm_side side = { .struct_size = sizeof(side) };

	for (size_t i = 0, count = sample_count(&group->coefficients); i < count; i++)
		sample_set(&group->coefficients, i, 0);
	if (TRY(trial, transform, inverse, &group->coefficients.abi, &side, &group->pictures.abi) <
	    0)
		return must(trial, "inverse() must succeed without side information");
	if (sample_energy(&group->pictures) > 1)
		return broke(trial, "coefficients that are all zero must give mid-grey");
	return 0;
}

static int check_any_input(struct trial *trial, struct group *group)
{
	struct wm_side side = { .struct_size = sizeof(side), .size = 24 };

	side.data = trial_noise(trial, side.size);
	sample_scramble(trial, &group->coefficients);
	if (TRY(trial, transform, inverse, &group->coefficients.abi, &side, &group->pictures.abi) <
	    0)
		return must(trial, "inverse() must succeed on any input");
	if (!sample_in_range(&group->pictures))
		return broke(trial, "inverse() made a sample that does not fit the depth");
	return 0;
}

static int check_group(struct trial *trial, const struct wm_format *format, uint32_t frames)
{
	struct group group = { 0 };
	int r = volume_describe(&group.coefficients, trial->instance, format, frames, trial->error);

	if (r < 0)
		return unless_declined(r);
	sample_shape(&group.source, format, frames, true, 0);
	sample_shape(&group.pictures, format, frames, true, 0);
	sample_allocate(trial, &group.source);
	sample_allocate(trial, &group.coefficients);
	sample_allocate(trial, &group.pictures);
	sample_draw(trial, &group.source);

	/* The round trip comes last, so that it shows any trace that the others leave. */
	r = check_any_input(trial, &group);
	if (r >= 0)
		r = check_zero_is_grey(trial, &group);
	return r < 0 ? r : check_round_trip(trial, &group);
}

int check_transform(struct trial *trial)
{
	const struct wm_format deep = sample_format(10);
	struct wm_format dot = sample_format(8);
	int r;

	if (trial_offers(trial, WM_TRAIT_PIXELS))
		return 0;
	dot.width = dot.height = 1;
	r = check_group(trial, &deep, 3);
	return r < 0 ? r : check_group(trial, &dot, 1);
}
