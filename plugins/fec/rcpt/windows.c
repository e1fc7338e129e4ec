/* Maps a block's steps to rows and lanes, and back. */
#include "windows.h"

#include "common/packing.h"
#include "common/vector.h"

#define WORD_BITS 16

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

/* Gives each lane a word of the signs in `count` rows, the last lowest. */
KERNEL static void collect_signs(const int16_t *values, size_t count, uint16_t *words)
{
	const words_t *halves = (const words_t *)values;
	words_t even = { 0 }, odd = { 0 };

	for (size_t row = 0; row < count; row++) {
		even = even + even + (halves[2 * row] >> 15);
		odd = odd + odd + (halves[2 * row + 1] >> 15);
	}
	*(words_t *)words = even;
	*(words_t *)(words + HALF_ROW) = odd;
}

void windows_decide(const struct windows *windows, const int16_t *values, uint8_t *bytes)
{
	const size_t whole = windows->rows / WORD_BITS, rest = windows->rows % WORD_BITS;
	ROW_ALIGNED uint16_t words[MAX_ROWS / WORD_BITS + 1][WINDOWS];
	struct packer packer = { .next = bytes };

	for (size_t i = 0; i <= whole; i++)
		collect_signs(values + i * WORD_BITS * WINDOWS, i < whole ? WORD_BITS : rest,
			      words[i]);
	for (size_t window = 0; window < WINDOWS; window++) {
		const size_t lane = window_lane(window);

		for (size_t i = 0; i < whole; i++)
			packer_put(&packer, words[i][lane], WORD_BITS);
		packer_put(&packer, words[whole][lane], rest);
	}
}
