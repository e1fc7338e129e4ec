/* Maps a block's steps to rows and lanes, and back. */
#include "windows.h"

#include <endian.h>
#include <string.h>

#include "common/transpose.h"
#include "common/vector.h"

#define WORD_BITS 16

_Static_assert(WINDOWS == SQUARE && MAX_ROWS % SQUARE == 0, "rows are filled by squares");

typedef uint16_t words_t __attribute__((vector_size(sizeof(vector_128)), may_alias));

static void shuffle_connect(struct shuffle *shuffle, size_t slot, size_t source)
{
	const size_t lane = source % HALF_ROW;

	shuffle->halves[slot / HALF_ROW] = source - lane;
	shuffle->bytes[slot][0] = 2 * lane;
	shuffle->bytes[slot][1] = 2 * lane + 1;
}

void windows_prepare(struct windows *windows, const struct interleaver *interleaver)
{
	const size_t rows = interleaver->length / WINDOWS;

	if (windows->rows == rows)
		return;
	windows->rows = rows;
	for (size_t window = 0; window < WINDOWS; window++)
		for (size_t row = 0; row < rows; row++)
			windows->slots[window * rows + row] = row * WINDOWS + window_lane(window);
	for (size_t i = 0; i < interleaver->length; i++) {
		const size_t plain = windows->slots[interleaver->sources[i]];

		shuffle_connect(&windows->into[0], plain, windows->slots[i]);
		shuffle_connect(&windows->into[1], windows->slots[i], plain);
	}
}

/* A pair of bytes holds an even window's value and then an odd one's. */
KERNEL void windows_fill(const struct windows *windows, const int8_t *block, int16_t *values)
{
	const size_t low = BYTE_ORDER == BIG_ENDIAN;
	vector_128 *halves = (vector_128 *)values;

	for (size_t row = 0; row < windows->rows; row += SQUARE) {
		words_t pairs[SQUARE];

		transpose_square(block + row, windows->rows, pairs);
#pragma GCC unroll 16
		for (size_t i = 0; i < SQUARE; i++, halves += 2) {
			halves[low] = (vector_128)(pairs[i] << 8) >> 8;
			halves[!low] = (vector_128)pairs[i] >> 8;
		}
	}
}

/* Gives each lane a word of the signs in `count` rows, the last lowest. */
KERNEL static ALWAYS_INLINE void collect_signs(const int16_t *values, size_t count, uint16_t *words)
{
	const words_t *halves = (const words_t *)values;
	words_t even = { 0 }, odd = { 0 };

#pragma GCC unroll 16
	for (size_t row = 0; row < count; row++) {
		even = even + even + (halves[2 * row] >> 15);
		odd = odd + odd + (halves[2 * row + 1] >> 15);
	}
	*(words_t *)words = even;
	*(words_t *)(words + HALF_ROW) = odd;
}

static uint8_t *put_word(uint8_t *bytes, uint16_t word)
{
	word = htobe16(word);
	memcpy(bytes, &word, sizeof(word));
	return bytes + sizeof(word);
}

/* A window starts anywhere in a word, so its words are shifted by the bits that are left over from
 * the window before. */
KERNEL void windows_decide(const struct windows *windows, const int16_t *values, uint8_t *bytes)
{
	const size_t whole = windows->rows / WORD_BITS, rest = windows->rows % WORD_BITS;
	ROW_ALIGNED uint16_t words[MAX_ROWS / WORD_BITS + 1][WINDOWS];
	uint32_t pending = 0, count = 0;

	for (size_t i = 0; i < whole; i++)
		collect_signs(values + i * WORD_BITS * WINDOWS, WORD_BITS, words[i]);
	collect_signs(values + whole * WORD_BITS * WINDOWS, rest, words[whole]);
	for (size_t window = 0; window < WINDOWS; window++) {
		const size_t lane = window_lane(window);

		for (size_t i = 0; i < whole; i++) {
			pending = pending << WORD_BITS | words[i][lane];
			bytes = put_word(bytes, pending >> count);
		}
		pending = pending << rest | words[whole][lane];
		count += rest;
		if (count >= WORD_BITS) {
			count -= WORD_BITS;
			bytes = put_word(bytes, pending >> count);
		}
	}
}
