/* The trellis of the mother code: rate 1/3 and memory 6, from Hagenauer, "Rate-Compatible
 * Punctured Convolutional Codes (RCPC Codes) and their Applications".
 *
 * A state is the last six input bits, the newest lowest. States j and j + 32 lead to 2j and
 * 2j + 1, and the choice between the two at step t decides input bit t - 6. A path's metric is its
 * correlation with the received values, and a tie goes to the upper state. */
#ifndef RCPC_TRELLIS_H
#define RCPC_TRELLIS_H

#include "common/common.h"

#define MEMORY	   6
#define STATES	   (1 << MEMORY)
#define GENERATORS 3

/* The longest message, check included, in bytes. */
#define MAX_MESSAGE (2048 + 4)

static inline uint32_t trellis_steps(uint32_t message_size)
{
	return 8 * message_size + MEMORY;
}

/* Bit g is generator g's output for a state and an input bit, given as state << 1 | input. The
 * masks are 133, 171 and 145 reversed. Each has both end taps, so changing the input or the oldest
 * bit inverts all three outputs. */
static ALWAYS_INLINE uint32_t trellis_output(uint32_t window)
{
	return __builtin_parity(window & 0155) | __builtin_parity(window & 0117) << 1 |
	       __builtin_parity(window & 0123) << 2;
}

#endif
