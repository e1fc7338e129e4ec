/* Bilinear scaling, which leaves a plane that keeps its size exactly as it is. */
#include "media/scale.h"

#include "base/util.h"

/* A position between two samples. */
struct tap {
	uint32_t first;
	uint32_t second;
	double weight; /* of the second */
};

static struct tap tap_at(uint32_t index, double step, uint32_t size)
{
	const double position = MAX((index + 0.5) * step - 0.5, 0);
	const uint32_t first = (uint32_t)position;

	return (struct tap){ first, MIN(first + 1, size - 1), position - first };
}

static double sample_at(const void *frame, bool deep, size_t index)
{
	return deep ? ((const uint16_t *)frame)[index] : ((const uint8_t *)frame)[index];
}

static double along_row(const void *frame, bool deep, size_t row, struct tap x)
{
	return sample_at(frame, deep, row + x.first) * (1 - x.weight) +
	       sample_at(frame, deep, row + x.second) * x.weight;
}

/* Grey runs from black to white, whereas YCbCr's levels double with each bit (ITU-R BT.709). */
static double level_gain(const struct scale *scale)
{
	if (scale->from->planes == 1)
		return (double)scale->to_peak / scale->from_peak;
	return (scale->to_peak + 1.0) / (scale->from_peak + 1.0);
}

static void resample_row(const struct scale *scale, const void *frame, uint32_t plane, uint32_t y,
			 uint16_t *row)
{
	const uint32_t width = format_plane_width(scale->from, plane);
	const uint32_t height = format_plane_height(scale->from, plane);
	const uint32_t new_width = format_plane_width(scale->to, plane);
	const struct tap rows =
		tap_at(y, (double)height / format_plane_height(scale->to, plane), height);
	const double step = (double)width / new_width, gain = level_gain(scale);
	const bool deep = scale->from->depth > 8;
	size_t start = 0;

	for (uint32_t p = 0; p < plane; p++)
		start += format_plane_samples(scale->from, p);
	for (uint32_t x = 0; x < new_width; x++) {
		const struct tap columns = tap_at(x, step, width);
		const double upper = along_row(frame, deep, start + rows.first * width, columns);
		const double lower = along_row(frame, deep, start + rows.second * width, columns);
		const double value = (upper + (lower - upper) * rows.weight) * gain + 0.5;

		row[x] = (uint16_t)MIN(value, scale->to_peak);
	}
}

void scale_row(const struct scale *scale, const void *frame, uint32_t plane, uint32_t y,
	       uint16_t *row)
{
	if (plane < scale->from->planes) {
		resample_row(scale, frame, plane, y, row);
		return;
	}
	for (uint32_t x = format_plane_width(scale->to, plane); x--;)
		row[x] = (scale->to_peak + 1) / 2;
}

void scale_frame(const struct scale *scale, const void *frame, void *scaled)
{
	uint16_t row[FORMAT_MAX_SIDE] = { 0 }, *words = scaled;
	uint8_t *bytes = scaled;

	for (uint32_t plane = 0; plane < scale->to->planes; plane++) {
		const uint32_t width = format_plane_width(scale->to, plane);

		for (uint32_t y = 0; y < format_plane_height(scale->to, plane); y++) {
			scale_row(scale, frame, plane, y, row);
			for (uint32_t x = 0; x < width; x++) {
				if (scale->to->depth > 8)
					*words++ = row[x];
				else
					*bytes++ = row[x];
			}
		}
	}
}
