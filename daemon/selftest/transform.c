/* A transform gives the pictures back, and makes pictures of anything. */
#include <string.h>

#include "selftest/sample.h"

#define MOST_SIDE_BYTES (1u << 20)
#define SIDE_DAMAGES	6

struct group {
	struct volume source;
	struct volume coefficients;
	struct volume pictures;
};

static bool band_keeps_zero_bits(const struct volume *volume, uint32_t p, uint32_t frame,
				 uint32_t index)
{
	const struct wm_plane *plane = &volume->planes[p];
	const int32_t mask = (1 << plane->zero_bits[frame][index]) - 1;
	const struct wm_band band = wm_plane_band(plane, index);
	size_t first = frame * plane->frame_stride;

	while (p--)
		first += volume->planes[p].frame_stride * volume->abi.frames;
	for (uint32_t y = band.y; y < band.y + band.height; y++)
		for (uint32_t x = band.x; x < band.x + band.width; x++)
			if (sample_get(volume, first + y * plane->width + x) & mask)
				return false;
	return true;
}

static bool keeps_zero_bits(const struct volume *volume)
{
	for (uint32_t p = 0; p < volume->format.planes; p++)
		for (uint32_t frame = 0; frame < volume->abi.frames; frame++)
			for (uint32_t band = 0; band <= 3 * volume->planes[p].levels; band++)
				if (!band_keeps_zero_bits(volume, p, frame, band))
					return false;
	return true;
}

static int inverse(struct trial *trial, struct group *group, const struct wm_side *side)
{
	if (TRY_RECEIVER(trial, transform, inverse, &group->coefficients.abi, side,
			 &group->pictures.abi) < 0)
		return must(trial, "inverse() must succeed on any input");
	if (!sample_in_range(&group->pictures))
		return broke(trial, "inverse() made a sample that does not fit the depth");
	return 0;
}

static int forward(struct trial *trial, struct group *group, struct wm_side *side)
{
	*side = (struct wm_side){ .struct_size = sizeof(*side) };
	sample_scramble(trial, &group->coefficients);
	if (TRY(trial, transform, forward, &group->source.abi, &group->coefficients.abi, side) < 0)
		return trial->error->code;
	if (!sample_in_range(&group->coefficients))
		return broke(trial, "forward() made a coefficient of 2^30 or more");
	if (!keeps_zero_bits(&group->coefficients))
		return broke(trial, "forward() set bits that describe() gave as zero_bits");
	if (side->size && !side->data)
		return broke(trial, "forward() gave side information a size but no data");
	if (side->size > MOST_SIDE_BYTES)
		return broke(trial, "forward() made far more side information than there is video");
	sample_record(trial, &group->coefficients);
	trial_record(trial, side->data, side->size);

	/* The plugin's own copy lasts only until its next call. */
	side->data = trial_copy(trial, side->data, side->size);
	return 0;
}

static int check_round_trip(struct trial *trial, struct group *group)
{
	const double unit = group->coefficients.abi.unit;
	struct wm_side side;
	double mse;

	if (forward(trial, group, &side) < 0 || inverse(trial, group, &side) < 0)
		return trial->error->code;
	sample_record(trial, &group->pictures);
	mse = sample_mse(&group->source, &group->pictures);
	if (mse > 1 + unit * unit)
		return broke(trial,
			     "inverse() does not undo forward(): the mean squared error is %.1f",
			     mse);
	return 0;
}

/* Its own side information, cut short or with a wrong byte, gets further than noise does. */
static int check_damaged_side(struct trial *trial, struct group *group)
{
	struct wm_side whole;
	int r = forward(trial, group, &whole);

	for (uint32_t i = 0; r >= 0 && whole.size && i < SIDE_DAMAGES; i++) {
		struct wm_side side = whole;
		uint8_t *bytes;

		side.size = i % 2 ? whole.size : trial_between(trial, 1, whole.size);
		side.data = bytes = trial_copy(trial, whole.data, side.size);
		if (i % 2)
			bytes[trial_random(trial) % side.size] ^=
				trial_between(trial, 1, UINT8_MAX);
		sample_draw(trial, &group->coefficients);
		r = inverse(trial, group, &side);
	}
	return r;
}

static int check_zero_is_grey(struct trial *trial, struct group *group)
{
	const struct wm_side side = { .struct_size = sizeof(side) };

	for (size_t i = 0, count = sample_count(&group->coefficients); i < count; i++)
		sample_set(&group->coefficients, i, 0);
	if (inverse(trial, group, &side) < 0)
		return trial->error->code;
	if (sample_energy(&group->pictures) > 1)
		return broke(trial, "coefficients that are all zero must give mid-grey");
	return 0;
}

static int check_any_input(struct trial *trial, struct group *group)
{
	struct wm_side side = { .struct_size = sizeof(side), .size = 24 };

	side.data = trial_noise(trial, side.size);
	sample_scramble(trial, &group->coefficients);
	return inverse(trial, group, &side);
}

static int check_described_alike(struct trial *trial, const struct volume *sent)
{
	struct volume seen = { 0 };
	bool same;

	if (volume_describe(&seen, trial->receiver, &sent->format, sent->abi.frames, trial->error) <
	    0)
		return must(trial, "a receiver must accept whatever a sender does");
	same = seen.abi.sample == sent->abi.sample && seen.abi.unit == sent->abi.unit &&
	       seen.abi.temporal_levels == sent->abi.temporal_levels;
	for (uint32_t p = 0; p < sent->format.planes; p++)
		same = same && seen.planes[p].levels == sent->planes[p].levels &&
		       !memcmp(seen.planes[p].zero_bits, sent->planes[p].zero_bits,
			       sizeof(seen.planes[p].zero_bits));
	return same ? 0 : broke(trial, "describe() must give the same at both ends of the link");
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
	r = check_described_alike(trial, &group.coefficients);
	if (r >= 0)
		r = check_any_input(trial, &group);
	if (r >= 0 && trial->shape)
		r = check_damaged_side(trial, &group);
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
		return trial_has_no_task(trial);
	if (trial->shape)
		return check_group(trial, &trial->shape->format, trial->shape->frames);
	dot.width = dot.height = 1;
	r = check_group(trial, &deep, 3);
	return r < 0 ? r : check_group(trial, &dot, 1);
}
