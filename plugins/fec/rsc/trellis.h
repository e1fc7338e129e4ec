/* The recursive systematic code [1, (1 + D^2) / (1 + D + D^2)], sixteen blocks side by side.
 *
 * A packet's interleaved bits are dealt out to STRANDS terminated blocks. Each step of the trellis
 * sends the strands' systematic bits and then their parity bits, so a step is one vector.
 */
#ifndef RSC_TRELLIS_H
#define RSC_TRELLIS_H

#include <stdint.h>

#define STRANDS	   16
#define TAIL_STEPS 2
#define STEP_BITS  (2 * STRANDS)

/* In both, strand s at step t carries source bit order[t * STRANDS + s], and `steps` leaves out
 * the tail. The encoder takes one source bit in each item, as a belief's sign. */
void trellis_encode(const int16_t *beliefs, const uint32_t *order, uint32_t steps, uint8_t *coded);

/* Bahl, Cocke, Jelinek and Raviv's algorithm. Replaces prior beliefs with extrinsic ones. */
void trellis_decode(uint32_t cpu, const int8_t *soft, const uint32_t *order, uint32_t steps,
		    int16_t *beliefs);

#endif
