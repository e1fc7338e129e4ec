/* What the trellis search thinks that an index costs, in squared steps.
 *
 * The true rate depends on the order of coding, and an index also changes its neighbours' odds.
 * Both are stood in for by Laplacian magnitudes, whose mean follows the heat with all neighbours
 * known. That does better than counting the indices, which feeds on its own choices.
 */
#ifndef ZEROBLOCK_TARIFF_H
#define ZEROBLOCK_TARIFF_H

#include "model.h"
#include "paths.h"

/* What a bit is worth. */
#define LAMBDA 0.26f

/* Branches repeat every four steps, and sizes in the last four stand for all that are larger. */
#define TARIFF_SIZES 16

struct tariff {
	branches nearest[TARIFF_SIZES]; /* in steps, on each branch */
	branches rates[LEVELS][TARIFF_SIZES];
	branches zeros[LEVELS]; /* the rate of a 0, on the branches that have it */
};

void tariff_start(struct tariff *tariff);

static ALWAYS_INLINE uint32_t nearest_index(uint32_t whole_steps, bool odd, bool parity)
{
	const uint32_t below = (whole_steps + odd) / 2;

	return below + (below ^ parity) % 2;
}

static ALWAYS_INLINE branches cost_of_nearest(const struct tariff *tariff, uint32_t level,
					      float size)
{
	const uint32_t whole = (uint32_t)size;
	const uint32_t folded = MIN(whole, TARIFF_SIZES - 4 + whole % 4);
	const branches errors = size - (float)whole + (float)folded - tariff->nearest[folded];

	return errors * errors + tariff->rates[level][folded];
}

/* For a coefficient of `size` steps. */
static ALWAYS_INLINE branches tariff_branches(const struct tariff *tariff, uint32_t level,
					      float size)
{
	typedef int32_t words __attribute__((vector_size(16)));
	const branches near = cost_of_nearest(tariff, level, size);
	const branches zero = size * size + tariff->zeros[level];
	const words cheaper = zero < near;

	return (branches)(((words)zero & cheaper) | ((words)near & ~cheaper));
}

/* The index on one of those branches. */
static ALWAYS_INLINE uint32_t tariff_choose(const struct tariff *tariff, uint32_t level, float size,
					    bool odd, bool parity)
{
	const uint32_t branch = 2 * odd + parity;
	const uint32_t index = nearest_index((uint32_t)size, odd, parity);

	if (index == 2 && size * size + tariff->zeros[level][branch] <
				  cost_of_nearest(tariff, level, size)[branch])
		return 0;
	return index;
}

#endif
