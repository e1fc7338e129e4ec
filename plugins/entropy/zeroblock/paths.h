/* The cost of the best path into each state of the trellis, eight states to a vector. */
#ifndef ZEROBLOCK_PATHS_H
#define ZEROBLOCK_PATHS_H

#include "lanes.h"
#include "quantiser.h"

/* Costs count in 2^-6 squared steps. A branch costs under 16 of those squares, so a block adds
 * under 2^14, and every block starts with the best path at 0 and none above PATH_UNREACHED. */
#define PATH_SCALE     64.0f
#define PATH_UNREACHED 8000
#define PATH_VECTORS   (STATES / 8)

typedef uint64_t state_set;

/* For the even quantiser and then the odd one, the cost of an even index and of an odd one. */
typedef float branches __attribute__((vector_size(16)));

struct paths {
	vector_128 costs[PATH_VECTORS];
};

static inline struct paths paths_start(uint32_t first)
{
	struct paths paths;

	for (uint32_t state = 0; state < STATES; state++)
		paths.costs[state / 8][state % 8] = state == first ? 0 : PATH_UNREACHED;
	return paths;
}

static inline uint32_t paths_best(const struct paths *paths)
{
	uint32_t state = 0;

	while (state + 1 < STATES && paths->costs[state / 8][state % 8])
		state++;
	return state;
}

/* Bit 2i is lane i of `even`, and bit 2i + 1 that of `odd`. */
static ALWAYS_INLINE state_set interleave_bits(vector_128 even, vector_128 odd)
{
	return lanes_reaching((lanes)((even & 0xff) | (odd & ~0xff)), 0x80);
}

/* Which branch leads from each of eight states when `bit` is shifted in. */
static ALWAYS_INLINE vector_128 branches_from(vector_128 costs, uint32_t first, bool bit)
{
#define BRANCH(i) (((i)&4) + 2 * state_is_odd(first + (i)) + (state_parity(first + (i)) ^ bit))
	return (vector_128){
		costs[BRANCH(0)], costs[BRANCH(1)], costs[BRANCH(2)], costs[BRANCH(3)],
		costs[BRANCH(4)], costs[BRANCH(5)], costs[BRANCH(6)], costs[BRANCH(7)]
	};
#undef BRANCH
}

/* Takes one coefficient, and returns the states that are reached from their upper predecessors.
 * Those differ from the lower ones in parity alone. */
KERNEL static ALWAYS_INLINE state_set paths_advance(struct paths *paths, branches real)
{
	typedef int32_t words __attribute__((vector_size(16)));
	const vector_128 wide = (vector_128) __builtin_convertvector(real * PATH_SCALE, words);
	const vector_128 costs = __builtin_shufflevector(wide, wide, 0, 2, 4, 6, 0, 2, 4, 6);
	const struct paths old = *paths;
	state_set upper = 0;

#pragma GCC unroll 4
	for (uint32_t i = 0; i < PATH_VECTORS / 2; i++) {
		const vector_128 low = old.costs[i], high = old.costs[i + PATH_VECTORS / 2];
		const vector_128 zero = branches_from(costs, 8 * i, 0);
		const vector_128 one = branches_from(costs, 8 * i, 1);
		const vector_128 even = minimum_128(low + zero, high + one);
		const vector_128 odd = minimum_128(low + one, high + zero);

		upper |= interleave_bits(low + zero > even, low + one > odd) << 16 * i;
		paths->costs[2 * i] = __builtin_shufflevector(even, odd, 0, 8, 1, 9, 2, 10, 3, 11);
		paths->costs[2 * i + 1] =
			__builtin_shufflevector(even, odd, 4, 12, 5, 13, 6, 14, 7, 15);
	}
	return upper;
}

/* Each state either passes a block over, at a cost, or takes its path in `coded`. Returns those
 * that pass. */
KERNEL static inline state_set paths_merge(struct paths *paths, float passing,
					   const struct paths *coded)
{
	const vector_128 most = (vector_128){ 0 } + PATH_UNREACHED;
	const int16_t cost = (int16_t)MIN(passing * PATH_SCALE, 3 * PATH_UNREACHED);
	vector_128 least = coded->costs[0];
	state_set passed = 0;
	int16_t best;

	for (uint32_t i = 0; i < PATH_VECTORS; i++) {
		const vector_128 kept = paths->costs[i] + cost;
		const lanes wins = (lanes)(kept <= coded->costs[i]);
		const lanes packed =
			__builtin_shufflevector(wins, (lanes){ 0 }, 0, 2, 4, 6, 8, 10, 12, 14, 16,
						18, 20, 22, 24, 26, 28, 30);

		passed |= (state_set)lanes_reaching(packed, 0x80) << 8 * i;
		paths->costs[i] = minimum_128(kept, coded->costs[i]);
		least = minimum_128(least, paths->costs[i]);
	}
	best = least[0];
	for (uint32_t lane = 1; lane < 8; lane++)
		best = MIN(best, least[lane]);
	for (uint32_t i = 0; i < PATH_VECTORS; i++)
		paths->costs[i] = minimum_128(paths->costs[i] - best, most);
	return passed;
}

#endif
