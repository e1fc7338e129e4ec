/* What the coders' trainers share. */
#ifndef TESTS_EMBEDDED_TRAINING_H
#define TESTS_EMBEDDED_TRAINING_H

#include "tests/support/support.h"

/* Ends the program if `result` is an error. */
void training_check(int result, const struct error *error);

/* Transforms the first group of a clip, with a hint at its rate that may be 0. */
void training_load(struct instance *transform, const char *path, double bits_per_pixel,
		   struct volume *coefficients);

#endif
