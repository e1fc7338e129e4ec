/* A block cut into sixteen windows that are decoded side by side.
 *
 * Row i holds step i of every window: the even windows in its first half, the odd ones in its
 * second. A permutation polynomial is free of contention (Takeshita, "On Maximum Contention-Free
 * Interleavers and Permutation Polynomials over Integer Rings"), so interleaving takes each half
 * row whole to another, and only shuffles its lanes. */
#ifndef RCPT_WINDOWS_H
#define RCPT_WINDOWS_H

#include "interleaver.h"
#include "trellis.h"

#define WINDOWS	 16
#define HALF_ROW (WINDOWS / 2)
#define MAX_ROWS (MAX_BLOCK / WINDOWS)

#define ROW_ALIGNED __attribute__((aligned(2 * WINDOWS)))

_Static_assert(BLOCK_UNIT % WINDOWS == 0, "the windows are equally long");

/* For each slot, the slot in the other encoder's order that holds the same bit. */
struct shuffle {
	ROW_ALIGNED uint8_t bytes[MAX_BLOCK][2]; /* its two bytes, within their half row */
	uint16_t halves[MAX_BLOCK / HALF_ROW];	 /* the first slot of that half row */
};

/* Starts zeroed. A slot is row * WINDOWS + lane. */
struct windows {
	uint32_t rows;
	uint16_t slots[MAX_BLOCK]; /* of each step of the block */
	struct shuffle into[ENCODERS];
};

static inline size_t window_lane(size_t window)
{
	return window % 2 * HALF_ROW + window / 2;
}

static inline size_t shuffle_source(const struct shuffle *shuffle, size_t slot)
{
	return shuffle->halves[slot / HALF_ROW] + shuffle->bytes[slot][0] / sizeof(int16_t);
}

/* Costs nothing if the length has not changed. */
void windows_prepare(struct windows *windows, const struct interleaver *interleaver);

#define FILL_SLACK 16

/* From the block's order to slots. Reads up to FILL_SLACK values past the block. */
void windows_fill(const struct windows *windows, const int8_t *block, int16_t *values);

/* Packs a 1 for each negative value, in the block's order. */
void windows_decide(const struct windows *windows, const int16_t *values, uint8_t *bytes);

#endif
