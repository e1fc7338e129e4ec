/* Transposes squares of bytes, to turn streams of soft values into the lanes of vectors. */
#ifndef COMMON_TRANSPOSE_H
#define COMMON_TRANSPOSE_H

#include "common/common.h"

#define SQUARE 16

typedef int8_t square_row __attribute__((vector_size(SQUARE), may_alias, aligned(1)));

/* Rotates the eight bits of each value's address by one, so that four of these transpose. */
static ALWAYS_INLINE void riffle(const void *from, size_t pitch, square_row *to)
{
	const int8_t *upper = from, *lower = upper + SQUARE / 2 * pitch;

#pragma GCC unroll 8
	for (size_t i = 0; i < SQUARE / 2; i++) {
		const square_row a = *(const square_row *)(upper + i * pitch);
		const square_row b = *(const square_row *)(lower + i * pitch);

		to[2 * i] = __builtin_shufflevector(a, b, 0, 16, 1, 17, 2, 18, 3, 19, 4, 20, 5, 21,
						    6, 22, 7, 23);
		to[2 * i + 1] = __builtin_shufflevector(a, b, 8, 24, 9, 25, 10, 26, 11, 27, 12, 28,
							13, 29, 14, 30, 15, 31);
	}
}

/* The rows of `from` are `pitch` bytes apart; those of `to` follow each other. */
static ALWAYS_INLINE void transpose_square(const int8_t *from, size_t pitch, void *to)
{
	square_row odd[SQUARE], even[SQUARE];

	riffle(from, pitch, odd);
	riffle(odd, SQUARE, even);
	riffle(even, SQUARE, odd);
	riffle(odd, SQUARE, to);
}

#endif
