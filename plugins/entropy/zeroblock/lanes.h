/* A block's sixteen bytes as one vector, at the width that every processor has. */
#ifndef ZEROBLOCK_LANES_H
#define ZEROBLOCK_LANES_H

#include "common/vector.h"
#include "mosaic.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "columns move as the bytes of a word");

typedef uint8_t lanes __attribute__((vector_size(LANES)));
typedef uint16_t lane_pairs __attribute__((vector_size(LANES)));
typedef uint32_t lane_rows __attribute__((vector_size(LANES)));
typedef uint64_t lane_halves __attribute__((vector_size(LANES)));

static const lanes lane_columns = { 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3, 0, 1, 2, 3 };
static const lanes lane_lines = { 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3 };

/* Each lane gets the one `n` columns to its left, and so on, reaching into the next block. */
static ALWAYS_INLINE lanes from_left(lanes own, lanes left, uint32_t n)
{
	return (lanes)((lane_rows)own << 8 * n | (lane_rows)left >> 8 * (BLOCK_SIDE - n));
}

static ALWAYS_INLINE lanes from_right(lanes own, lanes right, uint32_t n)
{
	return from_left(right, own, BLOCK_SIDE - n);
}

static ALWAYS_INLINE lanes two_above(lanes own, lanes above)
{
	return (lanes)__builtin_shufflevector((lane_halves)above, (lane_halves)own, 1, 2);
}

static ALWAYS_INLINE lanes two_below(lanes own, lanes below)
{
	return two_above(below, own);
}

static ALWAYS_INLINE lanes one_above(lanes own, lanes above)
{
	return (lanes)((lane_halves)two_above(own, above) >> 32 | (lane_halves)own << 32);
}

static ALWAYS_INLINE lanes one_below(lanes own, lanes below)
{
	return (lanes)((lane_halves)own >> 32 | (lane_halves)two_below(own, below) << 32);
}

/* Stops at 255. */
static ALWAYS_INLINE lanes lanes_add(lanes a, lanes b)
{
#if defined(__SSE2__)
	return (lanes)_mm_adds_epu8((__m128i)a, (__m128i)b);
#elif defined(__ARM_NEON)
	return (lanes)vqaddq_u8((uint8x16_t)a, (uint8x16_t)b);
#else
	return (a + b) | (lanes)(a + b < a);
#endif
}

/* A bit for each lane that is `least` or more. */
static ALWAYS_INLINE uint32_t lanes_reaching(lanes values, uint8_t least)
{
	const lanes reached = (lanes)(values >= least);
#if defined(__SSE2__)
	return _mm_movemask_epi8((__m128i)reached);
#else
	const lane_halves bits = (lane_halves)reached & UINT64_C(0x8040201008040201);
	const uint64_t ones = UINT64_C(0x0101010101010101);

	return bits[0] * ones >> 56 | bits[1] * ones >> 56 << 8;
#endif
}

/* One quarter of a block, at twice the size. */
static ALWAYS_INLINE lanes lanes_enlarge(lanes block, uint32_t right, uint32_t lower)
{
	const lane_halves half = { ((lane_halves)block)[lower] >> 16 * right, 0 };
	const lanes wide = __builtin_shufflevector((lanes)half, (lanes)half, 0, 0, 1, 1, 2, 2, 3, 3,
						   4, 4, 5, 5, 6, 6, 7, 7);

	return (lanes)__builtin_shufflevector((lane_rows)wide, (lane_rows)wide, 0, 0, 2, 2);
}

/* The sums over each 2x2 of two blocks that are side by side: two rows of a block, in the first
 * half. Lanes must be below 64. */
static ALWAYS_INLINE uint64_t lanes_shrink(lanes left, lanes right)
{
	const lane_halves a = (lane_halves)left + ((lane_halves)left >> 32);
	const lane_halves b = (lane_halves)right + ((lane_halves)right << 32);
	const lane_pairs rows = (lane_pairs)((a & UINT32_MAX) | (b & ~(uint64_t)UINT32_MAX));
	typedef uint8_t half __attribute__((vector_size(LANES / 2)));

	return (uint64_t) __builtin_convertvector(rows + (rows >> 8), half);
}

/* Each lane with its eight neighbours inside the block. */
static ALWAYS_INLINE lanes lanes_blur(lanes block)
{
	const lanes none = { 0 };
	const lanes wide =
		lanes_add(block, lanes_add(from_left(block, none, 1), from_right(block, none, 1)));

	return lanes_add(wide, lanes_add(one_above(wide, none), one_below(wide, none)));
}

#endif
