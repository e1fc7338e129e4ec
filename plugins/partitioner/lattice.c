/* Searches the lattices x + slope * y = 0 (mod colours) for a wide one, then numbers its cosets. */
#include "partitioner/lattice.h"

#include "common/common.h"

/* How many consecutive colours the numbering tries to keep apart. */
#define RUN 4

/* The squared distance from the origin to the nearest other cell with x + slope * y = coset. */
static uint32_t distance(uint32_t colours, uint32_t slope, uint32_t coset)
{
	const uint32_t along = coset ? MIN(coset, colours - coset) : colours;
	uint32_t best = along * along;

	for (uint32_t y = 1; y * y < best; y++) {
		const uint32_t shift = slope * y % colours;
		const uint32_t above = (coset + shift) % colours;
		const uint32_t below = (coset + colours - shift) % colours;
		const uint32_t x = MIN(MIN(above, colours - above), MIN(below, colours - below));

		best = MIN(best, x * x + y * y);
	}
	return best;
}

/* How many colours a column holds. A row always holds them all. */
static uint32_t colours_in_column(uint32_t colours, uint32_t slope)
{
	uint32_t divisor = colours;

	while (slope) {
		const uint32_t remainder = divisor % slope;

		divisor = slope;
		slope = remainder;
	}
	return colours / divisor;
}

/* Width is not all. A long upright edge, such as a black border, is dear to code and to lose, so
 * it should be spread over many colours too. */
static uint32_t best_slope(uint32_t colours)
{
	uint64_t highest = 0;
	uint32_t best = 0;

	for (uint32_t slope = 0; slope <= colours / 2; slope++) {
		const uint64_t width = distance(colours, slope, 0);
		const uint64_t merit = width * width * colours_in_column(colours, slope);

		if (merit > highest) {
			highest = merit;
			best = slope;
		}
	}
	return best;
}

/* How close a run of colours comes to itself, if each is `stride` cosets from the one before.
 * Pairs count by how many of them the run holds. */
static uint64_t crowding(uint32_t colours, uint32_t slope, uint32_t stride)
{
	uint64_t sum = 0;

	for (uint32_t gap = 1; gap < RUN; gap++)
		sum += ((uint64_t)(RUN - gap) << 32) /
		       distance(colours, slope, gap * stride % colours);
	return sum;
}

/* The inverse of `value` modulo `modulus`, or 0 if it has none. */
static uint32_t modular_inverse(uint32_t value, uint32_t modulus)
{
	int32_t a = (int32_t)modulus, b = (int32_t)value, p = 0, q = 1;

	while (b) {
		const int32_t remainder = a % b, next = p - a / b * q;

		a = b;
		b = remainder;
		p = q;
		q = next;
	}
	return a == 1 ? (p + modulus) % modulus : 0;
}

struct lattice lattice_choose(uint32_t colours)
{
	const uint32_t slope = best_slope(colours);
	uint64_t least = UINT64_MAX;
	uint32_t across = 1;

	for (uint32_t stride = 1; stride <= colours / 2; stride++) {
		const uint32_t inverse = modular_inverse(stride, colours);
		const uint64_t cost = inverse ? crowding(colours, slope, stride) : UINT64_MAX;

		if (cost < least) {
			least = cost;
			across = inverse;
		}
	}
	return (struct lattice){ across, across * slope % colours };
}
