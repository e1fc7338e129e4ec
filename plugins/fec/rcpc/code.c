/* Builds a punctured code's tables, and applies them a byte at a time. */
#include "code.h"

#include "common/packing.h"

const struct puncturing puncturings[CODES] = {
	{ { 0xf7, 0x88, 0x00 }, 3 },  { { 0xff, 0x88, 0x00 }, 4 },  { { 0xff, 0xaa, 0x00 }, 6 },
	{ { 0xff, 0xee, 0x00 }, 7 },  { { 0xff, 0xff, 0x00 }, 10 }, { { 0xff, 0xff, 0x88 }, 10 },
	{ { 0xff, 0xff, 0xcc }, 11 }, { { 0xff, 0xff, 0xee }, 12 }, { { 0xff, 0xff, 0xff }, 14 },
};

static void add_column(struct code *code, const struct puncturing *puncturing, int step)
{
	struct column *column = &code->columns[step];

	column->offset = code->word_bits;
	for (int g = 0; g < GENERATORS; g++) {
		column->sent[g] = packed_bit(&puncturing->rows[g], step);
		if (column->sent[g])
			column->index[g] = code->word_bits++;
	}
}

/* The word for the byte in the low bits of `input`, after the state in the bits above them. */
static uint32_t encode_period(const struct code *code, uint32_t input)
{
	uint32_t word = 0;

	for (int step = 0; step < PERIOD; step++) {
		const uint32_t output = trellis_output(input >> (PERIOD - 1 - step));

		for (int g = 0; g < GENERATORS; g++)
			if (code_sent(code, step, g))
				word = word << 1 | (output >> g & 1);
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
	for (int step = 0; step < PERIOD; step++)
		add_column(code, puncturing, step);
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
