/* The cost of a picture's difference from the next one, along their motion. What a
 * lost tree hides in one frame has often moved into view in another. */
#ifndef CONCEAL_MOTION_H
#define CONCEAL_MOTION_H

#include "conceal/scene.h"

#define MOTION_BLOCK 8

/* Where a block is found in the next frame. */
struct match {
	int16_t x; /* in quarters of a sample */
	int16_t y;
	float weight; /* of each sample's squared difference */
};

/* A pair is the frames at times t and t + 1. */
struct motion {
	const struct scene *scene;
	uint32_t pairs; /* 0 if the scene is a still or too small to follow */
	uint32_t width; /* in blocks; the last of a row or column overlaps the one before */
	uint32_t height;
	struct match *matches; /* start zeroed */
};

/* Returns how many matches there have to be. */
size_t motion_lay_out(struct motion *motion, const struct scene *scene);

/* Matches a pair of the image's frames, whose margins must be extended. */
void motion_learn(const struct motion *motion, uint32_t pair);

/* Adds the cost's gradient to both frames of the slope. */
void motion_slope(const struct motion *motion, uint32_t pair);

/* About the cost's second derivative along a basis function of unit norm at (x, y) and time `t`,
 * which is 2^level samples wide and 2^span frames long, or steady if `span` is negative. */
float motion_stiffness(const struct motion *motion, uint32_t t, uint32_t x, uint32_t y,
		       uint32_t level, int32_t span);

#endif
