/* The Viterbi algorithm on one packet, keeping how close each of its decisions was. */
#ifndef RCPC_MARGINS_H
#define RCPC_MARGINS_H

#include "code.h"

/* Fills margins[step * STATES + state], which is aligned: the metric of the best path into `state`
 * through its upper predecessor, less that through its lower one. `values` has a soft value for
 * each coded bit. */
typedef void margins_fn(const struct code *code, const int8_t *values, uint32_t steps,
			int16_t *margins);

margins_fn *margins_select(uint32_t cpu);

#endif
