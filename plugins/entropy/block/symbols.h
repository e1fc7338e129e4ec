/* Symbols of four bits, and runs of raw bits, for the range coder.
 *
 * A symbol is one step of the coder whatever its value. Its distribution is built, and its
 * interval found, across sixteen 16-bit lanes at once. */
#ifndef BLOCK_SYMBOLS_H
#define BLOCK_SYMBOLS_H

#include "common/range.h"
#include "common/simd.h"
#include "common/vector.h"

#define SYMBOLS	     16
#define MAX_RAW_BITS 8

/* Lane i is the chance, out of 2^16, of a symbol above i. */
struct distribution {
	_Alignas(32) uint16_t above[SYMBOLS];
};

static ALWAYS_INLINE uint16_t share_of(uint16_t whole, uint16_t chance)
{
	return (uint32_t)whole * chance >> 16;
}

/* Of four independent bits, each set with its chance. A symbol is above i if its top bit is above
 * i's, or if those agree and the rest of it is above the rest of i. */
static ALWAYS_INLINE void distribution_of_bits(struct distribution *distribution,
					       const uint16_t chances[4])
{
#define NO UINT16_MAX
	static const uint16_t clear[4][SYMBOLS] = {
		{ NO, 0, NO, 0, NO, 0, NO, 0, NO, 0, NO, 0, NO, 0, NO, 0 },
		{ NO, NO, 0, 0, NO, NO, 0, 0, NO, NO, 0, 0, NO, NO, 0, 0 },
		{ NO, NO, NO, NO, 0, 0, 0, 0, NO, NO, NO, NO, 0, 0, 0, 0 },
		{ NO, NO, NO, NO, NO, NO, NO, NO, 0, 0, 0, 0, 0, 0, 0, 0 },
	};
#undef NO
	const uint16_t a = chances[0], b = chances[1], c = chances[2], d = chances[3];

	SIMD
	for (uint32_t i = 0; i < SYMBOLS; i++) {
		uint16_t above = a & clear[0][i];

		above = (b & clear[1][i]) + share_of(above, b ^ clear[1][i]);
		above = (c & clear[2][i]) + share_of(above, c ^ clear[2][i]);
		distribution->above[i] = (d & clear[3][i]) + share_of(above, d ^ clear[3][i]);
	}
}

/* Given that the symbol is not 0, which must have been possible. */
static ALWAYS_INLINE void distribution_drop_zero(struct distribution *distribution)
{
	const uint32_t others = distribution->above[0], scale = UINT32_MAX / others;
	const uint16_t whole = scale >> 16, fraction = scale;

	SIMD
	for (uint32_t i = 0; i < SYMBOLS; i++)
		distribution->above[i] =
			distribution->above[i] * whole + share_of(distribution->above[i], fraction);
}

/* Symbol s gets from bounds[s + 1] to bounds[s], in units of 2^shift, and one of them at least.
 * Returns the shift. */
static ALWAYS_INLINE uint32_t symbol_bounds(const struct distribution *distribution, uint64_t range,
					    uint16_t bounds[SYMBOLS + 1])
{
	static const uint16_t later[SYMBOLS] = { 15, 14, 13, 12, 11, 10, 9, 8,
						 7,  6,	 5,  4,	 3,  2,	 1, 0 };
	const uint32_t shift = 48 - __builtin_clzll(range);
	const uint16_t units = (range >> shift) - SYMBOLS;

	bounds[0] = range >> shift;
	SIMD
	for (uint32_t i = 0; i < SYMBOLS; i++)
		bounds[i + 1] = share_of(units, distribution->above[i]) + later[i];
	return shift;
}

static ALWAYS_INLINE void interval_encode(struct range_encoder *coder, uint64_t low, uint64_t size)
{
	coder->low += low;
	coder->range = size;
	if (size < RANGE_LEAST)
		range_emit(coder, WORD_BYTES);
}

/* Stalls unless the bytes that came put the code inside the interval, whatever follows them. */
static ALWAYS_INLINE void interval_decode(struct range_decoder *coder, uint64_t low, uint64_t size)
{
	coder->code -= low;
	coder->range = size;
	coder->stalled |= coder->code + coder->doubt >= size;
	if (size < RANGE_LEAST)
		range_refill(coder, WORD_BYTES);
}

static ALWAYS_INLINE void symbol_encode(struct range_encoder *coder,
					const struct distribution *distribution, uint32_t symbol)
{
	uint16_t bounds[SYMBOLS + 1];
	const uint32_t shift = symbol_bounds(distribution, coder->range, bounds);

	interval_encode(coder, (uint64_t)bounds[symbol + 1] << shift,
			(uint64_t)(bounds[symbol] - bounds[symbol + 1]) << shift);
}

/* How many of the sixteen, which fall, are above `code`. */
static ALWAYS_INLINE uint32_t count_above(const uint16_t *bounds, uint16_t code)
{
#ifdef __SSE2__
	const __m128i codes = _mm_set1_epi16((int16_t)code), zero = _mm_setzero_si128();
	const __m128i first = _mm_subs_epu16(_mm_loadu_si128((const __m128i *)bounds), codes);
	const __m128i second = _mm_subs_epu16(_mm_loadu_si128((const __m128i *)bounds + 1), codes);

	return __builtin_ctz(_mm_movemask_epi8(
		_mm_packs_epi16(_mm_cmpeq_epi16(first, zero), _mm_cmpeq_epi16(second, zero))));
#else
	uint16_t count = 0;

	SIMD
	for (uint32_t i = 0; i < SYMBOLS; i++)
		count += bounds[i] > code;
	return count;
#endif
}

static ALWAYS_INLINE uint32_t symbol_decode(struct range_decoder *coder,
					    const struct distribution *distribution)
{
	uint16_t bounds[SYMBOLS + 1];
	const uint32_t shift = symbol_bounds(distribution, coder->range, bounds);
	const uint32_t symbol = count_above(bounds + 1, coder->code >> shift);

	interval_decode(coder, (uint64_t)bounds[symbol + 1] << shift,
			(uint64_t)(bounds[symbol] - bounds[symbol + 1]) << shift);
	return symbol;
}

/* Only the range's top 24 bits are divided, so that a 32-bit processor can decode. */
static ALWAYS_INLINE uint32_t raw_shift(uint64_t range)
{
	return 40 - __builtin_clzll(range);
}

static ALWAYS_INLINE void raw_encode(struct range_encoder *coder, uint32_t count, uint32_t bits)
{
	const uint32_t shift = raw_shift(coder->range);
	const uint64_t size = coder->range >> shift >> count << shift;

	interval_encode(coder, bits * size, size);
}

static ALWAYS_INLINE uint32_t raw_decode(struct range_decoder *coder, uint32_t count)
{
	const uint32_t shift = raw_shift(coder->range), units = coder->range >> shift >> count;
	const uint32_t bits = (uint32_t)(coder->code >> shift) / units & ((1u << count) - 1);
	const uint64_t size = (uint64_t)units << shift;

	interval_decode(coder, bits * size, size);
	return bits;
}

#endif
