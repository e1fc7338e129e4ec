/* What the encoder learns of a substream in its one look at all the coefficients. */
#ifndef ZEROBLOCK_SURVEY_H
#define ZEROBLOCK_SURVEY_H

#include "substream.h"

static ALWAYS_INLINE uint32_t grade_of(uint32_t magnitude)
{
	const uint32_t length = bit_length(magnitude);

	return length << GRADE_BITS |
	       ((uint64_t)magnitude << (GRADE_BITS + 1) >> length) % (1 << GRADE_BITS);
}

/* Sets `energy` and `census`, and in `peaks` a byte for each node: the highest grade under it. */
void survey_take(struct substream *stream);

/* Sets `lengths` to a byte for each node: the bit length of the largest index under it. This is
 * for plain indices. */
void survey_lengths(struct substream *stream);

/* Gives every node above the blocks the most that its children have in `bytes`. */
void survey_climb(const struct band *band, uint8_t *bytes);

/* Reads a block's true magnitudes and signs. */
void survey_block(const struct band *band, uint32_t x, uint32_t y, struct block *block);

#endif
