/* Runs both constituent encoders a byte at a time, and punctures their parity. */
#include "encoder.h"

#include <string.h>

#include "common/packing.h"

static uint16_t eight_steps(uint32_t memory, uint32_t state, uint8_t byte)
{
	uint32_t parity = 0;

	for (size_t i = 0; i < 8; i++) {
		const uint32_t fed = packed_bit(&byte, i) ^ trellis_branch(memory, state, 0).input;
		const struct branch branch = trellis_branch(memory, state, fed);

		parity = parity << 1 | branch.parity;
		state = branch.next;
	}
	return state << 8 | parity;
}

void encoder_init(struct encoder *encoder, uint32_t memory)
{
	encoder->memory = memory;
	for (uint32_t state = 0; state < 1U << memory; state++)
		encoder->by_state[state] = eight_steps(memory, state, 0);
	for (uint32_t byte = 0; byte < 256; byte++)
		encoder->by_input[byte] = eight_steps(memory, 0, byte);
}

static void interleave(const struct interleaver *interleaver, const uint8_t *plain, uint8_t *mixed)
{
	uint64_t spread[MAX_BLOCK / 8];
	const uint8_t *bits = (const uint8_t *)spread;
	const size_t size = interleaver->length / 8;

	for (size_t i = 0; i < size; i++)
		spread[i] = packed_spread(plain[i]);
	for (size_t i = 0; i < size; i++) {
		uint32_t byte = 0;

#pragma GCC unroll 8
		for (size_t k = 0; k < 8; k++)
			byte = 2 * byte + bits[interleaver->sources[8 * i + k]];
		mixed[i] = byte;
	}
}

/* Replaces a block by its parity, and sends the tail. */
static void convolve(const struct encoder *encoder, uint8_t *block, size_t size,
		     struct packer *packer)
{
	uint32_t state = 0;

	for (size_t i = 0; i < size; i++) {
		const uint32_t result = encoder->by_state[state] ^ encoder->by_input[block[i]];

		block[i] = result;
		state = result >> 8;
	}
	for (uint32_t i = 0; i < encoder->memory; i++) {
		const struct branch branch = trellis_branch(encoder->memory, state, 0);

		packer_put(packer, branch.input << 1 | branch.parity, 2);
		state = branch.next;
	}
}

static void send_column(const uint8_t *parity, const struct column *column, struct packer *packer)
{
	for (size_t first = 0; first < column->length; first += 24) {
		const size_t count = MIN(column->length - first, 24);
		uint32_t bits = 0;

		for (size_t i = first; i < first + count; i++)
			bits = 2 * bits + packed_bit(parity + i * (PERIOD / 8), column->phase);
		packer_put(packer, bits, count);
	}
}

void encoder_run(const struct encoder *encoder, struct interleaver *interleaver,
		 const struct shape *shape, uint8_t *bits)
{
	struct packer packer = { .next = bits + shape->message / 8 };
	uint8_t blocks[ENCODERS][MAX_BLOCK / 8] = { 0 };
	struct column column;

	memcpy(blocks[0], bits, shape->message / 8);
	interleaver_prepare(interleaver, shape->block);
	interleave(interleaver, blocks[0], blocks[1]);
	for (size_t i = 0; i < ENCODERS; i++)
		convolve(encoder, blocks[i], shape->block / 8, &packer);
	for (uint32_t i = 0; shape_column(shape, i, &column); i++)
		send_column(blocks[column.encoder], &column, &packer);
	packer_finish(&packer);
	memset(packer.next, 0, bits + DIV_UP(shape_bits(*shape), 8) - packer.next);
}
