/* Foresees a frame's coefficients before its motion is known in full. */
#ifndef MCTF_SURVEY_H
#define MCTF_SURVEY_H

#include "census.h"
#include "seed.h"

/* Counts a sample of what the seeds leave of the picture, or of the picture itself if `references`
 * is NULL, with the unit of a frame whose norm is 1. */
void survey_frame(struct census *census, const struct matcher *matcher, const struct image *picture,
		  const struct image references[2], struct vector *const seeds[2]);

#endif
