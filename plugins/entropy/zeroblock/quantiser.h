/* What the indices in a substream stand for.
 *
 * Plain indices are the coefficients themselves. Trellis-coded ones, after Marcellin and Fischer,
 * count in two quantisers that take turns: the even one has the even multiples of a step, and the
 * odd one has zero and the odd multiples. The parities of the indices before choose between them.
 */
#ifndef ZEROBLOCK_QUANTISER_H
#define ZEROBLOCK_QUANTISER_H

#include "common/common.h"

#define BIT_PLANES     30
#define MOST_MAGNITUDE ((1 << BIT_PLANES) - 1)

/* A step is sent as a float with this many bits after its leading 1. */
#define STEP_MANTISSA_BITS 9
#define STEP_EXPONENT_BITS 5
#define STEP_FRACTION_BITS STEP_MANTISSA_BITS

/* Ungerboeck's code for amplitude modulation, as a shift register that is fed at the bottom. */
#define STATE_BITS  5
#define TAPS_ODD    010
#define TAPS_PARITY 045
#define STATES	    (1 << STATE_BITS)

/* In 64ths of a step. The search zeroes the smaller part of the first level's cell, and the indices
 * from n up begin about this far below 2n steps. */
#define FIRST_LEVEL_LIFT 8
#define INDEX_LEAD	 80

struct quantiser {
	uint64_t step; /* in 2^-STEP_FRACTION_BITS of a coefficient's unit; 0 for plain indices */
	uint32_t code; /* the step, as sent */
};

static inline struct quantiser quantiser_of(uint32_t code)
{
	const uint64_t one = 1 << STEP_MANTISSA_BITS;

	return (struct quantiser){ (one + code % one) << (code >> STEP_MANTISSA_BITS), code };
}

static ALWAYS_INLINE bool state_is_odd(uint32_t state)
{
	return __builtin_parity(state & TAPS_ODD >> 1);
}

/* The parity that shifts a 0 into the register. */
static ALWAYS_INLINE bool state_parity(uint32_t state)
{
	return __builtin_parity(state & TAPS_PARITY >> 1);
}

static ALWAYS_INLINE uint32_t state_after(uint32_t state, bool parity)
{
	return (2 * state + (parity ^ state_parity(state))) % STATES;
}

static ALWAYS_INLINE int32_t steps_to_magnitude(const struct quantiser *quantiser,
						uint64_t sixty_fourths)
{
	const uint32_t shift = STEP_FRACTION_BITS + 6;

	/* Only hostile bytes make this wrap. */
	return MIN((sixty_fourths * quantiser->step + (1u << (shift - 1))) >> shift,
		   MOST_MAGNITUDE);
}

/* The best guess at a magnitude whose index is known down to `plane`, and is zero below `floor`.
 * Small magnitudes are the likelier, most of all in the first interval. */
static ALWAYS_INLINE int32_t guess_within(const struct quantiser *quantiser, uint32_t index,
					  uint32_t plane, uint32_t floor)
{
	const uint64_t leading = index >> plane;
	const uint64_t share = leading == 1 ? 25 : leading < 4 ? 29 : 31;

	if (quantiser->step)
		return steps_to_magnitude(quantiser,
					  ((64 * leading + share) << (plane + 1)) - INDEX_LEAD);
	return (leading << plane) + (((1u << plane) - (1u << floor)) * share + 32) / 64;
}

/* Of a whole trellis-coded index that is not 0. */
static ALWAYS_INLINE int32_t guess_exactly(const struct quantiser *quantiser, uint32_t index,
					   bool odd)
{
	const uint64_t steps = 2 * (uint64_t)index - odd;

	return steps_to_magnitude(quantiser, 64 * steps + (steps == 1 ? FIRST_LEVEL_LIFT : 0));
}

#endif
