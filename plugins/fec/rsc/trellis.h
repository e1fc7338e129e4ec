/* The recursive systematic code [1, (1 + D^2) / (1 + D + D^2)], sixteen blocks side by side.
 *
 * A packet's interleaved bits are dealt out to STRANDS terminated blocks. Each step of the trellis
 * sends the strands' systematic bits and then their parity bits, so a step is one vector.
 */
#ifndef RSC_TRELLIS_H
#define RSC_TRELLIS_H

#include "fec/rsc/interleaver.h"

#define TAIL_STEPS 2
#define STEP_BITS  (2 * STRANDS)

/* Takes each source bit as the sign of a belief. `steps` leaves out the tail. */
void trellis_encode(const struct row *rows, const uint32_t *order, uint32_t steps, uint8_t *coded);

/* Bahl, Cocke, Jelinek and Raviv's algorithm. Replaces prior beliefs with extrinsic ones. */
void trellis_decode(uint32_t cpu, const int8_t *soft, const uint32_t *order, uint32_t steps,
		    struct row *rows);

#endif
