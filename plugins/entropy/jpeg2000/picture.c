/* Moves samples between a volume and components, and measures squared errors. */
#include "picture.h"

#include "common/common.h"

#define BLOCK 8

static size_t plane_samples(const struct picture *picture, uint32_t plane)
{
	return (size_t)picture->volume->plane[plane]->width * picture->volume->plane[plane]->height;
}

/* One plane of the picture. */
struct samples {
	void *data;
	size_t first;
	bool wide;
};

static struct samples plane_of(const struct picture *picture, uint32_t plane)
{
	const struct wm_plane *from = picture->volume->plane[plane];

	return (struct samples){ from->data, picture->frame * from->frame_stride,
				 picture->volume->sample == WM_SAMPLE_U16 };
}

static inline int32_t get(struct samples samples, size_t at)
{
	return samples.wide ? ((uint16_t *)samples.data)[samples.first + at]
			    : ((uint8_t *)samples.data)[samples.first + at];
}

static inline void put(struct samples samples, size_t at, int32_t value)
{
	if (samples.wide)
		((uint16_t *)samples.data)[samples.first + at] = value;
	else
		((uint8_t *)samples.data)[samples.first + at] = value;
}

static int32_t mid_grey(const struct picture *picture)
{
	return 1 << (picture->volume->format->depth - 1);
}

uint64_t picture_samples(const struct picture *picture)
{
	uint64_t samples = 0;

	for (uint32_t plane = 0; plane < picture->volume->format->planes; plane++)
		samples += plane_samples(picture, plane);
	return samples;
}

/* A file can hold samples above its depth's peak, which would overflow the bit planes. */
void picture_load(const struct picture *picture, uint32_t plane, int32_t *values)
{
	const struct samples samples = plane_of(picture, plane);
	const size_t count = plane_samples(picture, plane);
	const int32_t peak = 2 * mid_grey(picture) - 1;

	for (size_t i = 0; i < count; i++)
		values[i] = MIN(get(samples, i), peak);
}

void picture_store(const struct picture *picture, uint32_t plane, const int32_t *values)
{
	const struct samples samples = plane_of(picture, plane);
	const size_t count = plane_samples(picture, plane);

	for (size_t i = 0; i < count; i++)
		put(samples, i, values[i]);
}

double picture_error(const struct picture *picture, uint32_t plane, const int32_t *values)
{
	const struct samples samples = plane_of(picture, plane);
	const size_t count = plane_samples(picture, plane);
	uint64_t sum = 0;

	for (size_t i = 0; i < count; i++) {
		const int64_t difference = get(samples, i) - values[i];

		sum += difference * difference;
	}
	return (double)sum;
}

void picture_set_grey(const struct picture *picture)
{
	const int32_t grey = mid_grey(picture);

	for (uint32_t plane = 0; plane < picture->volume->format->planes; plane++) {
		const struct samples samples = plane_of(picture, plane);
		const size_t count = plane_samples(picture, plane);

		for (size_t i = 0; i < count; i++)
			put(samples, i, grey);
	}
}

/* Adds to `grey` and `blocks`, and returns the sum of the differences from mid-grey. */
static int64_t survey_block(const struct picture *picture, uint32_t plane, uint32_t left,
			    uint32_t top, struct survey *survey)
{
	const struct wm_plane *size = picture->volume->plane[plane];
	const struct samples samples = plane_of(picture, plane);
	const uint32_t width = MIN(BLOCK, size->width - left);
	const uint32_t height = MIN(BLOCK, size->height - top);
	const int32_t middle = mid_grey(picture);
	int64_t sum = 0, squares = 0;

	for (size_t y = top; y < top + height; y++) {
		for (size_t x = left; x < left + width; x++) {
			const int64_t value = get(samples, y * size->width + x) - middle;

			sum += value;
			squares += value * value;
		}
	}
	survey->grey += (double)squares;
	survey->blocks += (double)squares - (double)(sum * sum) / (width * height);
	return sum;
}

struct survey picture_survey(const struct picture *picture)
{
	struct survey survey = { 0 };

	for (uint32_t plane = 0; plane < picture->volume->format->planes; plane++) {
		int64_t sum = 0;

		for (uint32_t y = 0; y < picture->volume->plane[plane]->height; y += BLOCK)
			for (uint32_t x = 0; x < picture->volume->plane[plane]->width; x += BLOCK)
				sum += survey_block(picture, plane, x, y, &survey);
		survey.flat -= (double)sum * (double)sum / (double)plane_samples(picture, plane);
	}
	survey.flat += survey.grey;
	return survey;
}
