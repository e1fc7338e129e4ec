/* Counts the local configurations of a bit plane, and fits both betas to their log-odds. */
#include "mrf/betas.h"

#include <math.h>

#define SPATIAL_SITES 4
#define ENOUGH_SITES  12000 /* for about 3%; rows are skipped beyond that */

/* Keeps the normal equations regular when a term is unused or a plane is flat, as the paper's
 * pseudoinverse does. */
#define RIDGE 1.0

/* By the ones among the spatial neighbours, the temporal neighbour, and the bit itself. */
struct histogram {
	uint32_t counts[SPATIAL_SITES + 1][2][2];
};

static void count_row(struct histogram *histogram, const uint16_t *row, const uint16_t *moved,
		      size_t width, uint32_t shift, uint32_t terms)
{
	const uint32_t mask = 1u << shift;
	const uint32_t spatial = terms & TERM_SPATIAL ? mask : 0;
	const uint32_t temporal = terms & TERM_TEMPORAL ? mask : 0;
	const uint16_t *above = row - width, *below = row + width;

	for (size_t x = 1; x + 1 < width; x++) {
		const uint32_t ones = (row[x - 1] & spatial) + (row[x + 1] & spatial) +
				      (above[x] & spatial) + (below[x] & spatial);

		histogram->counts[ones >> shift][(moved[x] & temporal) >> shift]
				 [row[x] >> shift & 1]++;
	}
}

/* Equation 44 has a row for each site, so a configuration weighs as much as it is frequent. */
static struct betas fit(const struct histogram *histogram, uint32_t terms)
{
	double ss = RIDGE, st = 0, tt = RIDGE, sy = 0, ty = 0, agreement = 0, determinant;
	struct betas betas;

	for (int ones = 0; ones <= SPATIAL_SITES; ones++) {
		for (int before = 0; before < 2; before++) {
			const uint32_t *counts = histogram->counts[ones][before];
			const double weight = (double)counts[0] + counts[1];
			const double s = terms & TERM_SPATIAL ? SPATIAL_SITES - 2 * ones : 0;
			const double t = terms & TERM_TEMPORAL ? 1 - 2 * before : 0;
			const double y = log((counts[0] + 0.5) / (counts[1] + 0.5));

			ss += weight * s * s;
			st += weight * s * t;
			tt += weight * t * t;
			sy += weight * s * y;
			ty += weight * t * y;
			agreement += t * ((double)counts[0] - counts[1]);
		}
	}
	determinant = ss * tt - st * st;
	betas = (struct betas){ (sy * tt - ty * st) / determinant,
				(ty * ss - sy * st) / determinant };
	/* After a flat plane the temporal term is a mere constant, which the fit may use as an
	 * offset even if the two planes are opposites. */
	if (betas.temporal < 0 || agreement <= 0)
		return (struct betas){ fmax(sy / ss, 0), 0 };
	if (betas.spatial < 0)
		return (struct betas){ 0, fmax(ty / tt, 0) };
	return betas;
}

struct betas betas_estimate(const uint16_t *picture, const uint16_t *moved, struct extent extent,
			    uint32_t shift, uint32_t terms)
{
	/* An odd step meets every row of a motion block, and both fields. */
	const size_t step = extent_area(extent) / ENOUGH_SITES | 1;
	struct histogram histogram = { 0 };

	if (!(terms & TERM_TEMPORAL))
		moved = picture;
	for (size_t y = 1; y + 1 < extent.height; y += step)
		count_row(&histogram, picture + y * extent.width, moved + y * extent.width,
			  extent.width, shift, terms);
	return fit(&histogram, terms);
}
