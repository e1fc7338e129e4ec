/* Builds a punctured code's tables, and applies them a byte at a time. */
#include "code.h"

#include <endian.h>
#include <string.h>

#include "common/packing.h"

const struct puncturing puncturings[CODES] = {
	{ { 0xf7, 0x88, 0x00 }, 3 },  { { 0xff, 0x88, 0x00 }, 4 },  { { 0xff, 0xaa, 0x00 }, 6 },
	{ { 0xff, 0xee, 0x00 }, 7 },  { { 0xff, 0xff, 0x00 }, 10 }, { { 0xff, 0xff, 0x88 }, 10 },
	{ { 0xff, 0xff, 0xcc }, 11 }, { { 0xff, 0xff, 0xee }, 12 }, { { 0xff, 0xff, 0xff }, 14 },
};

static struct column make_column(const struct puncturing *puncturing, int step, uint32_t offset)
{
	struct column column = { .offset = offset };

	for (int g = GENERATORS - 1; g >= 0; g--) {
		if (!packed_bit(&puncturing->rows[g], step))
			continue;
		for (uint32_t bits = 0; bits < ARRAY_SIZE(column.hard); bits++)
			column.hard[bits] |= (bits >> column.count & 1 ? 0xffU : 1U) << 8 * g;
		column.mask |= 0xffU << 8 * g;
		column.first = g;
		column.count++;
	}
	return column;
}

/* The word for the byte in the low bits of `input`, after the state in the bits above them. */
static uint32_t encode_period(const struct code *code, uint32_t input)
{
	uint32_t word = 0;

	for (int step = 0; step < PERIOD; step++) {
		const struct column *column = &code->columns[step];
		const uint32_t output = trellis_output(input >> (PERIOD - 1 - step));

		for (int i = 0; i < column->count; i++)
			word = word << 1 | (output >> (column->first + i) & 1);
	}
	return word;
}

/* Every step sends an output, and every output depends on that step's input. So with the earlier
 * inputs' share taken out, a step's first output is its input. */
static uint8_t invert_period(const struct code *code, uint32_t word)
{
	uint8_t byte = 0;

	for (int step = 0; step < PERIOD; step++) {
		const uint32_t rest = word ^ code->own[byte];

		if (rest >> (code->word_bits - 1 - code->columns[step].offset) & 1)
			packed_flip(&byte, step);
	}
	return byte;
}

/* Each table is linear in its index, so only the powers of two need working out. */
void code_init(struct code *code, const struct puncturing *puncturing)
{
	*code = (struct code){ 0 };
	for (int step = 0; step < PERIOD; step++) {
		code->columns[step] = make_column(puncturing, step, code->word_bits);
		code->word_bits += code->columns[step].count;
	}
	code->tail_bits = code->columns[MEMORY].offset;
	for (uint32_t i = 1; i < ARRAY_SIZE(code->own); i++)
		code->own[i] = i & (i - 1) ? code->own[i & (i - 1)] ^ code->own[i & -i]
					   : encode_period(code, i);
	for (uint32_t state = 1; state < STATES; state++)
		code->carried[state] = encode_period(code, state << PERIOD);
	for (int k = 0; k < GENERATORS; k++) {
		uint8_t *terms = code->inverse[k];

		for (uint32_t i = 1; i < ARRAY_SIZE(code->inverse[k]); i++)
			terms[i] = i & (i - 1) ? terms[i & (i - 1)] ^ terms[i & -i]
					       : invert_period(code, i << 8 * k);
	}
}

uint32_t code_bits(const struct code *code, uint32_t size)
{
	return size * code->word_bits + code->tail_bits;
}

/* The coded bits of the six zeros that bring the encoder back to state 0. */
static uint32_t tail_word(const struct code *code, uint32_t state)
{
	return code->carried[state] >> (code->word_bits - code->tail_bits);
}

void code_encode(const struct code *code, const uint8_t *message, uint32_t size, uint8_t *bits)
{
	struct packer packer = { 0 };
	uint32_t state = 0;

	packer.next = bits;
	for (uint32_t i = 0; i < size; i++) {
		packer_put(&packer, code->own[message[i]] ^ code->carried[state], code->word_bits);
		state = message[i] % STATES;
	}
	packer_put(&packer, tail_word(code, state), code->tail_bits);
	packer_finish(&packer);
}

bool code_invert(const struct code *code, const uint8_t *bits, uint32_t size, uint8_t *message)
{
	struct unpacker unpacker = { .next = bits };
	uint32_t state = 0;

	for (uint32_t i = 0; i < size; i++) {
		const uint32_t word =
			unpacker_get(&unpacker, code->word_bits) ^ code->carried[state];
		const uint8_t byte = code->inverse[0][word & 0xff] ^
				     code->inverse[1][word >> 8 & 0xff] ^
				     code->inverse[2][word >> 16];

		if (code->own[byte] != word)
			return false;
		message[i] = byte;
		state = byte % STATES;
	}
	return unpacker_get(&unpacker, code->tail_bits) == tail_word(code, state);
}

/* `word` holds the coded bits of the first `steps` steps of a period, and `bits` is their count. */
static ALWAYS_INLINE void spread_hard(const struct code *code, uint32_t word, uint32_t bits,
				      int steps, symbol_t *restrict symbols, size_t stride)
{
#pragma GCC unroll 8
	for (int step = 0; step < steps; step++) {
		const struct column *column = &code->columns[step];

		bits -= column->count;
		symbols[step * stride] = column->hard[(word >> bits) % ARRAY_SIZE(column->hard)];
	}
}

void code_read_hard(const struct code *code, const uint8_t *bits, uint32_t size, symbol_t *symbols,
		    size_t stride)
{
	struct unpacker unpacker = { .next = bits };

	for (uint32_t i = 0; i < size; i++, symbols += PERIOD * stride)
		spread_hard(code, unpacker_get(&unpacker, code->word_bits), code->word_bits, PERIOD,
			    symbols, stride);
	spread_hard(code, unpacker_get(&unpacker, code->tail_bits), code->tail_bits, MEMORY,
		    symbols, stride);
}

/* Reads up to three values past those that it uses. */
static ALWAYS_INLINE void spread_soft(const struct code *code, const int8_t *soft, int steps,
				      symbol_t *restrict symbols, size_t stride)
{
#pragma GCC unroll 8
	for (int step = 0; step < steps; step++) {
		const struct column *column = &code->columns[step];
		symbol_t values;

		memcpy(&values, soft + column->offset, sizeof(values));
		symbols[step * stride] = le32toh(values) << 8 * column->first & column->mask;
	}
}

void code_read_soft(const struct code *code, const int8_t *soft, uint32_t size, symbol_t *symbols,
		    size_t stride)
{
	int8_t tail[MEMORY * GENERATORS + sizeof(symbol_t)] = { 0 };

	for (uint32_t i = 0; i < size; i++, symbols += PERIOD * stride, soft += code->word_bits)
		spread_soft(code, soft, PERIOD, symbols, stride);
	memcpy(tail, soft, code->tail_bits);
	spread_soft(code, tail, MEMORY, symbols, stride);
}
