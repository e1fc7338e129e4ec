/* Quality floors. Each sits a little under the worst figure that several sets of seeds give. */
#ifndef TESTS_SYSTEM_FLOOR_H
#define TESTS_SYSTEM_FLOOR_H

#include "tests/system/clip.h"

/* $WAVEMEND_SEED, or 1. */
const char *first_seed(void);

/* The options of a simulation for so many runs, given as a string. */
#define SEEDS(count) "--seed", first_seed(), "--runs", (count)

/* Logs the figure beside its floor. If it is lower, the test goes on and fails at its end. */
void expect_floor(double figure, double least, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

#endif
