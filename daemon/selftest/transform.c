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

static int inverse(struct checkup *checkup, struct group *group, const struct wm_side *side)
{
	if (TRY_RECEIVER(checkup, transform, inverse, &group->coefficients.abi, side,
			 &group->pictures.abi) < 0)
		return must(checkup, "inverse() must succeed on any input");
	if (!sample_in_range(&group->pictures))
		return broke(checkup, "inverse() made a sample that does not fit the depth");
	return 0;
}

static int forward(struct checkup *checkup, struct group *group, struct wm_side *side)
{
	*side = (struct wm_side){ .struct_size = sizeof(*side) };
	sample_scramble(checkup, &group->coefficients);
	if (TRY(checkup, transform, forward, &group->source.abi, &group->coefficients.abi, side) <
	    0)
		return checkup->error->code;
	if (!sample_in_range(&group->coefficients))
		return broke(checkup, "forward() made a coefficient of 2^30 or more");
	if (!keeps_zero_bits(&group->coefficients))
		return broke(checkup, "forward() set bits that describe() gave as zero_bits");
	if (side->size && !side->data)
		return broke(checkup, "forward() gave side information a size but no data");
	if (side->size > MOST_SIDE_BYTES)
		return broke(checkup,
			     "forward() made far more side information than there is video");
	sample_record(checkup, &group->coefficients);
	checkup_record(checkup, side->data, side->size);

	/* The plugin's own copy lasts only until its next call. */
	side->data = checkup_copy(checkup, side->data, side->size);
	return 0;
}

static int check_round_trip(struct checkup *checkup, struct group *group)
{
	const double unit = group->coefficients.abi.unit;
	struct wm_side side;
	double mse;

	if (forward(checkup, group, &side) < 0 || inverse(checkup, group, &side) < 0)
		return checkup->error->code;
	sample_record(checkup, &group->pictures);
	mse = sample_mse(&group->source, &group->pictures);
	if (mse > 1 + unit * unit)
		return broke(checkup,
			     "inverse() does not undo forward(): the mean squared error is %.1f",
			     mse);
	return 0;
}

/* Its own side information, cut short or with a wrong byte, gets further than noise does. */
static int check_damaged_side(struct checkup *checkup, struct group *group)
{
	struct wm_side whole;
	int r = forward(checkup, group, &whole);

	for (uint32_t i = 0; r >= 0 && whole.size && i < SIDE_DAMAGES; i++) {
		struct wm_side side = whole;
		uint8_t *bytes;

		side.size = i % 2 ? whole.size : checkup_between(checkup, 1, whole.size);
		side.data = bytes = checkup_copy(checkup, whole.data, side.size);
		if (i % 2)
			bytes[checkup_random(checkup) % side.size] ^=
				checkup_between(checkup, 1, UINT8_MAX);
		sample_draw(checkup, &group->coefficients);
		r = inverse(checkup, group, &side);
	}
	return r;
}

static int check_zero_is_grey(struct checkup *checkup, struct group *group)
{
	const struct wm_side side = { .struct_size = sizeof(side) };

	for (size_t i = 0, count = sample_count(&group->coefficients); i < count; i++)
		sample_set(&group->coefficients, i, 0);
	if (inverse(checkup, group, &side) < 0)
		return checkup->error->code;
	if (sample_energy(&group->pictures) > 1)
		return broke(checkup, "coefficients that are all zero must give mid-grey");
	return 0;
}

static int check_any_input(struct checkup *checkup, struct group *group)
{
	struct wm_side side = { .struct_size = sizeof(side), .size = 24 };

	side.data = checkup_noise(checkup, side.size);
	sample_scramble(checkup, &group->coefficients);
	return inverse(checkup, group, &side);
}

static int check_described_alike(struct checkup *checkup, const struct volume *sent)
{
	struct volume seen = { 0 };
	bool same;

	if (volume_describe(&seen, checkup->receiver, &sent->format, sent->abi.frames,
			    checkup->error) < 0)
		return must(checkup, "a receiver must accept whatever a sender does");
	same = seen.abi.sample == sent->abi.sample && seen.abi.unit == sent->abi.unit &&
	       seen.abi.temporal_levels == sent->abi.temporal_levels;
	for (uint32_t p = 0; p < sent->format.planes; p++)
		same = same && seen.planes[p].levels == sent->planes[p].levels &&
		       !memcmp(seen.planes[p].zero_bits, sent->planes[p].zero_bits,
			       sizeof(seen.planes[p].zero_bits));
	return same ? 0 : broke(checkup, "describe() must give the same at both ends of the link");
}

static int check_group(struct checkup *checkup, const struct wm_format *format, uint32_t frames)
{
	struct group group = { 0 };
	int r = volume_describe(&group.coefficients, checkup->instance, format, frames,
				checkup->error);

	if (r < 0)
		return unless_declined(r);
	sample_shape(&group.source, format, frames, true, 0);
	sample_shape(&group.pictures, format, frames, true, 0);
	sample_allocate(checkup, &group.source);
	sample_allocate(checkup, &group.coefficients);
	sample_allocate(checkup, &group.pictures);
	sample_draw(checkup, &group.source);

	/* The round trip comes last, so that it shows any trace that the others leave. */
	r = check_described_alike(checkup, &group.coefficients);
	if (r >= 0)
		r = check_any_input(checkup, &group);
	if (r >= 0 && checkup->shape)
		r = check_damaged_side(checkup, &group);
	if (r >= 0)
		r = check_zero_is_grey(checkup, &group);
	return r < 0 ? r : check_round_trip(checkup, &group);
}

int check_transform(struct checkup *checkup)
{
	const struct wm_format deep = sample_format(10);
	struct wm_format dot = sample_format(8);
	int r;

	if (checkup_offers(checkup, WM_TRAIT_PIXELS))
		return checkup_has_no_task(checkup);
	if (checkup->shape)
		return check_group(checkup, &checkup->shape->format, checkup->shape->frames);
	dot.width = dot.height = 1;
	r = check_group(checkup, &deep, 3);
	return r < 0 ? r : check_group(checkup, &dot, 1);
}
