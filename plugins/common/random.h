/* Seeded numbers that are the same on every machine: Steele, Lea and Flood's SplitMix64. */
#ifndef COMMON_RANDOM_H
#define COMMON_RANDOM_H

#include <stdint.h>

static inline uint64_t random_next(uint64_t *state)
{
	uint64_t z = *state += 0x9e3779b97f4a7c15;

	z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
	z = (z ^ z >> 27) * 0x94d049bb133111eb;
	return z ^ z >> 31;
}

/* The state of a generator of its own for each `key`. */
static inline uint64_t random_derive(uint64_t seed, uint64_t key)
{
	uint64_t state = random_next(&seed) ^ key;

	return random_next(&state);
}

static inline uint32_t random_below(uint64_t *state, uint32_t bound)
{
	return (random_next(state) >> 32) * bound >> 32;
}

/* Uniform, and never 0 or 1. */
static inline double random_unit(uint64_t *state)
{
	return ((double)(random_next(state) >> 12) + 0.5) * 0x1p-52;
}

#endif
