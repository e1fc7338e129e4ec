/* The two constituent codes: (13, 15) with 8 states and (31, 27) with 16, in octal, feedback first.
 *
 * A state holds the last `memory` bits that entered the register, the newest highest. */
#ifndef RCPT_TRELLIS_H
#define RCPT_TRELLIS_H

#include "common/common.h"

#define MIN_MEMORY 3
#define MAX_MEMORY 4
#define MAX_STATES (1 << MAX_MEMORY)

#define ENCODERS 2

struct branch {
	uint32_t input;
	uint32_t parity;
	uint32_t next;
};

/* The branch on which the bit `fed` enters the register. Feeding zeros leads to state 0. */
static ALWAYS_INLINE struct branch trellis_branch(uint32_t memory, uint32_t state, uint32_t fed)
{
	const uint32_t taps = fed << memory | state;

	return (struct branch){
		.input = __builtin_parity(taps & (memory == MIN_MEMORY ? 013 : 031)),
		.parity = __builtin_parity(taps & (memory == MIN_MEMORY ? 015 : 027)),
		.next = taps >> 1,
	};
}

#endif
