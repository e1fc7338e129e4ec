/* A binary range coder whose output can be cut at any byte.
 *
 * The bytes are the digits of a number in [0, 1), and a prefix of them is an interval. The decoder
 * follows both ends of that interval and stops at the first symbol on which they disagree. At even
 * odds the digits are the symbols themselves.
 */
#ifndef COMMON_RANGE_H
#define COMMON_RANGE_H

#include "common/common.h"

#define PROBABILITY_BITS 16
#define EVEN_ODDS	 (1u << (PROBABILITY_BITS - 1))

/* The coder looks at a window of digits, which moves a word at a time. */
#define WINDOW_BYTES 7
#define WINDOW_BITS  (8 * WINDOW_BYTES)
#define WORD_BYTES   4
#define WORD_BITS    (8 * WORD_BYTES)
#define RANGE_FULL   (UINT64_C(1) << WINDOW_BITS)
#define RANGE_LEAST  (RANGE_FULL >> WORD_BITS)

/* The caller keeps room in `data` for WINDOW_BYTES more. */
struct range_encoder {
	uint64_t low; /* the bit above the window is a carry into `data` */
	uint64_t range;
	uint8_t *data;
	size_t size;
};

struct range_decoder {
	uint64_t code; /* from the low end of the range, if all missing digits were 0 */
	uint64_t range;
	uint64_t doubt; /* the most that the missing digits can add to `code` */
	const uint8_t *data;
	size_t left;
	bool stalled; /* the last symbol was undetermined, and so are all that follow */
};

/* The part of the range that stands for 0, given the probability of 1. */
static ALWAYS_INLINE uint64_t range_split(uint64_t range, uint32_t probability)
{
	return (range >> PROBABILITY_BITS) * ((1u << PROBABILITY_BITS) - probability);
}

static inline void range_encoder_start(struct range_encoder *coder)
{
	coder->low = 0;
	coder->range = RANGE_FULL;
	coder->size = 0;
}

static inline void range_emit(struct range_encoder *coder, uint32_t bytes)
{
	if (coder->low >= RANGE_FULL)
		for (size_t i = coder->size; i-- > 0 && !++coder->data[i];)
			;
	for (uint32_t i = 0; i < bytes; i++)
		coder->data[coder->size + i] = coder->low >> (WINDOW_BITS - 8 - 8 * i);
	coder->size += bytes;
	coder->low = (coder->low << 8 * bytes) % RANGE_FULL;
	coder->range <<= 8 * bytes;
}

/* True if it wrote to `data`. */
static ALWAYS_INLINE bool range_encode(struct range_encoder *coder, uint32_t probability, bool bit)
{
	const uint64_t split = range_split(coder->range, probability), ones = -(uint64_t)bit;

	coder->low += split & ones;
	coder->range = split + ((coder->range - 2 * split) & ones);
	if (__builtin_expect(coder->range >= RANGE_LEAST, 1))
		return false;
	range_emit(coder, WORD_BYTES);
	return true;
}

/* What the symbols so far cost, rounded up to a bit. */
static ALWAYS_INLINE uint64_t range_bits(const struct range_encoder *coder)
{
	return 8 * (uint64_t)coder->size + __builtin_clzll(coder->range) - (63 - WINDOW_BITS);
}

/* How many bytes no later symbol can change. They never determine a symbol not yet coded. */
static inline size_t range_settled(const struct range_encoder *coder)
{
	size_t size = coder->size;

	while (size && coder->data[size - 1] == UINT8_MAX)
		size--;
	return size ? size - 1 : 0;
}

/* Ends the stream with the fewest bytes that determine every symbol, whatever follows them. */
static inline void range_finish(struct range_encoder *coder)
{
	uint64_t unit = RANGE_FULL;
	uint32_t bytes = 0;

	for (; (-coder->low & (unit - 1)) + unit > coder->range; bytes++)
		unit >>= 8;
	coder->low += -coder->low & (unit - 1);
	range_emit(coder, bytes);
}

static inline void range_refill(struct range_decoder *coder, uint32_t bytes)
{
	const uint32_t known = MIN(coder->left, bytes), missing_bits = 8 * (bytes - known);
	uint64_t digits = 0;

	for (uint32_t i = 0; i < known; i++)
		digits = digits << 8 | *coder->data++;
	coder->left -= known;
	coder->code = coder->code << 8 * bytes | digits << missing_bits;
	coder->doubt = coder->doubt << 8 * bytes | ((UINT64_C(1) << missing_bits) - 1);
	coder->range <<= 8 * bytes;
}

static inline void range_decoder_start(struct range_decoder *coder, const uint8_t *data,
				       size_t size)
{
	*coder = (struct range_decoder){ .range = 1, .data = data, .left = size };
	range_refill(coder, WINDOW_BYTES);
}

/* Gives 0 once stalled. */
static ALWAYS_INLINE bool range_decode(struct range_decoder *coder, uint32_t probability)
{
	const uint64_t split = range_split(coder->range, probability);
	const bool bit = coder->code >= split;
	const uint64_t ones = -(uint64_t)bit;

	if (__builtin_expect(split - coder->code - 1 < coder->doubt, 0)) {
		*coder = (struct range_decoder){ .range = RANGE_FULL,
						 .doubt = RANGE_FULL,
						 .stalled = true };
		return false;
	}
	coder->code -= split & ones;
	coder->range = split + ((coder->range - 2 * split) & ones);
	if (__builtin_expect(coder->range < RANGE_LEAST, 0))
		range_refill(coder, WORD_BYTES);
	return bit;
}

#endif
