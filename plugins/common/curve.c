/* Keeps rate-distortion points few, and in the order that the allocators expect. */
#include "common/curve.h"

bool curve_add(struct curve *curve, uint64_t bits, double distortion)
{
	const uint64_t bytes = DIV_UP(bits, 8);

	curve->due = 8 * (bytes + 1 + bytes / CURVE_SPACING) - 1;
	if (curve->count) {
		struct wm_rd_point *last = &curve->points[curve->count - 1];

		/* A refinement bit can move one coefficient away from its true value. */
		distortion = MIN(distortion, last->distortion);
		if (last->bytes == bytes) {
			last->distortion = distortion;
			return true;
		}
	}
	if (curve->count == curve->capacity) {
		const uint32_t capacity = 2 * curve->capacity + 32;
		struct wm_rd_point *points = reallocarray(curve->points, capacity, sizeof(*points));

		if (!points)
			return false;
		curve->points = points;
		curve->capacity = capacity;
	}
	curve->points[curve->count++] = (struct wm_rd_point){ bytes, distortion };
	return true;
}

/* Leaves one point at or past `size`, and returns it. */
static struct wm_rd_point *trim(struct curve *curve, uint64_t size)
{
	while (curve->count > 1 && curve->points[curve->count - 2].bytes >= size)
		curve->count--;
	return &curve->points[curve->count - 1];
}

void curve_cut(struct curve *curve, uint64_t size)
{
	struct wm_rd_point *last = trim(curve, size);

	if (last->bytes > size) {
		const double excess = (double)(last->bytes - size) / (last->bytes - last[-1].bytes);

		last->distortion += excess * (last[-1].distortion - last->distortion);
		last->distortion = MIN(last->distortion, last[-1].distortion);
		last->bytes = size;
	}
}

void curve_complete(struct curve *curve, uint64_t size)
{
	/* What seems to remain is the rounding error of the energy that the curve began with. */
	const double remainder = curve->points[curve->count - 1].distortion;

	*trim(curve, size) = (struct wm_rd_point){ size, remainder };
	for (uint32_t i = 0; i < curve->count; i++)
		curve->points[i].distortion -= remainder;
}

/* Rounding to whole sample values adds a twelfth to the mean squared error, until the error is so
 * small that most samples round to their true values. */
void curve_to_pictures(struct curve *curve, double unit, double samples)
{
	for (uint32_t i = 0; i < curve->count; i++) {
		const double error = MAX(curve->points[i].distortion, 0) * unit * unit;

		curve->points[i].distortion = error + MIN(samples / 12, error / 4);
	}
}
