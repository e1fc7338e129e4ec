/* The Viterbi algorithm on packets of one code side by side, one in each lane of a vector. */
#ifndef RCPC_VITERBI_H
#define RCPC_VITERBI_H

#include "code.h"

#define LANES 16

/* One coded bit's soft value in every packet. */
typedef int8_t row_t __attribute__((vector_size(LANES), may_alias));

/* The four decisions that each state's survivor took over four steps, the earliest lowest. A word
 * holds those of four states, and the steps decide half a byte of the message. */
struct survivors {
	uint16_t decisions[STATES / 4][LANES];
};

/* Runs the first `count` lanes over `size` bytes of message, and fills twice as many `survivors`,
 * which are aligned. */
typedef void viterbi_fn(const struct code *code, const row_t *rows, uint32_t size, uint32_t count,
			struct survivors *survivors);

/* NULL at a level with no vectors. */
viterbi_fn *viterbi_select(uint32_t cpu);

/* Turns `width` values of each lane into rows. `values` is aligned, and `width` and `pitch`, the
 * distance between lanes, are multiples of LANES. */
void viterbi_transpose(const int8_t *values, size_t pitch, size_t width, row_t *rows);

/* Writes the most likely message of each lane. */
void viterbi_trace(const struct survivors *survivors, const uint32_t *sizes, uint32_t longest,
		   uint32_t count, uint8_t (*messages)[MAX_MESSAGE]);

#endif
