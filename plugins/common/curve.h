/* A substream's rate-distortion points, gathered while it is coded. */
#ifndef COMMON_CURVE_H
#define COMMON_CURVE_H

#include <wavemend/entropy.h>

#include "common/common.h"

/* Points are due at every byte at first, and then whenever the size has grown by this fraction
 * of itself. With the ends of the passes, that is at most 500 for a substream of 4 GB. */
#define CURVE_SPACING 12

struct curve {
	struct wm_rd_point *points;
	uint32_t count;
	uint32_t capacity;
	uint64_t due; /* the size in bits at which the next point is wanted */
};

/* Notes what the first `bits` leave of the distortion. False if memory ran out. */
bool curve_add(struct curve *curve, uint64_t bits, double distortion);

/* Ends the curve at `size` bytes, which it must have reached. */
void curve_cut(struct curve *curve, uint64_t size);

/* Ends the curve of a complete substream of `size` bytes, which leaves no distortion. */
void curve_complete(struct curve *curve, uint64_t size);

/* Turns the squared error of so many coefficients into that of the pictures. */
void curve_to_pictures(struct curve *curve, double unit, double samples);

#endif
