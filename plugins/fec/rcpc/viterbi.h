/* The Viterbi algorithm on several packets side by side, one in each lane of a vector. */
#ifndef RCPC_VITERBI_H
#define RCPC_VITERBI_H

#include "trellis.h"

#define MAX_LANES 8

/* The survivors over one byte of every lane's message take this many words for each lane. */
#define SURVIVOR_WORDS (STATES / 4)

struct viterbi {
	uint32_t lanes;

	/* Runs over the steps of `size` bytes. Both arrays are aligned and have the lane as their
	 * last index. A shorter message's lane may hold anything past its end. */
	void (*forward)(const symbol_t *symbols, uint32_t size, uint32_t *survivors);
};

/* NULL at a level with no vectors. */
const struct viterbi *viterbi_select(uint32_t cpu);

/* Writes the most likely message of one lane. */
void viterbi_trace(const struct viterbi *viterbi, const uint32_t *survivors, uint32_t lane,
		   uint32_t size, uint8_t *message);

#endif
