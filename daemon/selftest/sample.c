/* Makes and compares the checks' volumes. */
#include "selftest/sample.h"

#define COEFFICIENT_LIMIT (1 << 30)

struct wm_format sample_format(uint32_t depth)
{
	return (struct wm_format){ .struct_size = sizeof(struct wm_format),
				   .width = 22,
				   .height = 18,
				   .planes = 3,
				   .chroma_shift_x = 1,
				   .chroma_shift_y = 1,
				   .depth = depth,
				   .rate_num = 25,
				   .rate_den = 1 };
}

void sample_shape(struct volume *volume, const struct wm_format *format, uint32_t frames,
		  bool pictures, uint32_t levels)
{
	*volume = (struct volume){ 0 };
	volume_wrap(volume, format, frames, NULL);
	if (pictures)
		return;
	volume->abi.sample = WM_SAMPLE_I32;
	volume->abi.temporal_levels = frames > 1;
	for (uint32_t p = 0; p < format->planes; p++) {
		volume->planes[p].levels = levels;
		volume->planes[p].frame_stride = format_plane_samples(format, p);
	}
}

static bool has_coefficients(const struct volume *volume)
{
	return volume->abi.sample == WM_SAMPLE_I32 || volume->abi.sample == WM_SAMPLE_I16;
}

void sample_allocate(struct checkup *checkup, struct volume *volume)
{
	const struct wm_format format = volume->format;
	const size_t size = volume->abi.sample == WM_SAMPLE_I16 ? sizeof(int16_t) : sizeof(int32_t);
	uint8_t *data;

	if (!has_coefficients(volume)) {
		volume_wrap(
			volume, &format, volume->abi.frames,
			checkup_alloc(checkup, format_frame_size(&format) * volume->abi.frames));
		return;
	}
	data = checkup_alloc(checkup, sample_count(volume) * size);
	for (uint32_t p = 0; p < format.planes; p++) {
		volume->planes[p].data = data;
		data += volume->planes[p].frame_stride * volume->abi.frames * size;
	}
}

void sample_volume(struct checkup *checkup, struct volume *volume, bool pictures)
{
	const struct checkup_shape quick = { sample_format(8), .frames = 2, .levels = 2,
					     .temporal_levels = 1 };
	const struct checkup_shape *shape = checkup->shape ?: &quick;

	sample_shape(volume, &shape->format, shape->frames, pictures, shape->levels);
	volume->abi.temporal_levels = pictures ? 0 : shape->temporal_levels;
	if (checkup->narrow)
		volume->abi.sample = WM_SAMPLE_I16;
	sample_allocate(checkup, volume);
}

size_t sample_count(const struct volume *volume)
{
	return format_frame_samples(&volume->format) * volume->abi.frames;
}

int32_t sample_get(const struct volume *volume, size_t index)
{
	const void *data = volume->planes[0].data;

	if (volume->abi.sample == WM_SAMPLE_I32)
		return ((const int32_t *)data)[index];
	if (volume->abi.sample == WM_SAMPLE_I16)
		return ((const int16_t *)data)[index];
	if (volume->abi.sample == WM_SAMPLE_U16)
		return ((const uint16_t *)data)[index];
	return ((const uint8_t *)data)[index];
}

void sample_set(struct volume *volume, size_t index, int32_t value)
{
	void *data = volume->planes[0].data;

	if (volume->abi.sample == WM_SAMPLE_I32)
		((int32_t *)data)[index] = value;
	else if (volume->abi.sample != WM_SAMPLE_U8)
		((uint16_t *)data)[index] = value;
	else
		((uint8_t *)data)[index] = value;
}

int32_t sample_neutral(const struct volume *volume)
{
	return has_coefficients(volume) ? 0 : 1 << (volume->format.depth - 1);
}

void sample_draw(struct checkup *checkup, struct volume *volume)
{
	const int32_t neutral = sample_neutral(volume);

	for (size_t i = 0, count = sample_count(volume); i < count; i++) {
		const int32_t slope = (int32_t)(i % volume->format.width * 5 % 128) - 64;
		const int32_t of_eight_bits = slope + (int32_t)(checkup_random(checkup) % 4);

		sample_set(volume, i, neutral + of_eight_bits * (1 << volume->format.depth) / 256);
	}
}

static int32_t lowest(const struct volume *volume)
{
	if (volume->abi.sample == WM_SAMPLE_I16)
		return INT16_MIN;
	return volume->abi.sample == WM_SAMPLE_I32 ? 1 - COEFFICIENT_LIMIT : 0;
}

static int32_t highest(const struct volume *volume)
{
	if (volume->abi.sample == WM_SAMPLE_I16)
		return INT16_MAX;
	return (volume->abi.sample == WM_SAMPLE_I32 ? COEFFICIENT_LIMIT
						    : 1 << volume->format.depth) -
	       1;
}

void sample_scramble(struct checkup *checkup, struct volume *volume)
{
	const uint32_t span = highest(volume) - lowest(volume) + 1;

	for (size_t i = 0, count = sample_count(volume); i < count; i++)
		sample_set(volume, i, lowest(volume) + (int32_t)(checkup_random(checkup) % span));
}

void sample_record(struct checkup *checkup, const struct volume *volume)
{
	for (size_t i = 0, count = sample_count(volume); i < count; i++)
		checkup_record(checkup, &(int32_t){ sample_get(volume, i) }, sizeof(int32_t));
}

bool sample_in_range(const struct volume *volume)
{
	for (size_t i = 0, count = sample_count(volume); i < count; i++)
		if (sample_get(volume, i) < lowest(volume) ||
		    sample_get(volume, i) > highest(volume))
			return false;
	return true;
}

/* A NULL `b` is neutral everywhere. */
double sample_mse(const struct volume *a, const struct volume *b)
{
	const size_t count = sample_count(a);
	double sum = 0;

	for (size_t i = 0; i < count; i++) {
		const double error =
			(double)sample_get(a, i) - (b ? sample_get(b, i) : sample_neutral(a));

		sum += error * error;
	}
	return sum / (double)count;
}

double sample_energy(const struct volume *volume)
{
	return sample_mse(volume, NULL);
}

const struct wm_partition *sample_partition(struct checkup *checkup, const struct volume *volume)
{
	struct wm_partition *partition = checkup_alloc(checkup, sizeof(*partition));

	partition->struct_size = sizeof(*partition);
	partition->substreams = SAMPLE_SUBSTREAMS;
	for (uint32_t p = 0; p < volume->format.planes; p++) {
		const struct wm_band root = wm_plane_band(&volume->planes[p], 0);
		const uint32_t trees = root.width * root.height;

		partition->owner[p] = checkup_alloc(checkup, trees * sizeof(uint16_t));
		for (uint32_t i = 0; i < trees; i++)
			partition->owner[p][i] =
				(i % root.width + i / root.width) % SAMPLE_SUBSTREAMS;
	}
	return partition;
}

int sample_each_domain(struct checkup *checkup,
		       int (*check)(struct checkup *checkup, bool pictures))
{
	int r = 0;

	if (!checkup_needs(checkup, WM_TRAIT_PIXELS | WM_TRAIT_BIT_PLANES))
		r = check(checkup, false);
	if (r >= 0 && checkup_offers(checkup, WM_TRAIT_NARROW)) {
		checkup->narrow = true;
		r = check(checkup, false);
		checkup->narrow = false;
	}
	if (r >= 0 && !checkup_needs(checkup, WM_TRAIT_COEFFICIENTS))
		r = check(checkup, true);
	return r;
}
