/* The punctured codes: which outputs are sent, encoding, and inverting a codeword. */
#ifndef RCPC_CODE_H
#define RCPC_CODE_H

#include "trellis.h"

#define CODES  9
#define PERIOD 8 /* steps: one byte of the message */

struct puncturing {
	uint8_t rows[GENERATORS]; /* the outputs that are sent, the first step's highest */
	uint8_t free_distance;
};

/* From rate 8/9 to 1/3. */
extern const struct puncturing puncturings[CODES];

/* One step of the period. */
struct column {
	uint8_t offset;		   /* coded bits before it in the period */
	uint8_t sent[GENERATORS];  /* 1, or 0 if that output is punctured */
	uint8_t index[GENERATORS]; /* of that output's coded bit in the period, or 0 */
};

/* A period's coded bits make a word, the first highest. The code is linear, so a word is the sum
 * of what its own byte and the one before contribute. */
struct code {
	uint32_t word_bits;
	uint32_t tail_bits;
	struct column columns[PERIOD];
	uint32_t own[256];
	uint32_t carried[STATES];
	uint8_t inverse[GENERATORS][256]; /* of `own`: a term for each byte of a word */
};

void code_init(struct code *code, const struct puncturing *puncturing);

/* Sizes are those of the message, in bytes: the source and its check. */
uint32_t code_bits(const struct code *code, uint32_t size);
void code_encode(const struct code *code, const uint8_t *message, uint32_t size, uint8_t *bits);

/* Recovers the message without a search if `bits` is a codeword. Gives up at the first sign that
 * it is not. */
bool code_invert(const struct code *code, const uint8_t *bits, uint32_t size, uint8_t *message);

/* Where an output of a step is among a packet's coded bits. A punctured output gets some other
 * bit of the packet, so that its value can be loaded and multiplied by code_sent(). */
static inline size_t code_index(const struct code *code, size_t step, int generator)
{
	return step / PERIOD * code->word_bits + code->columns[step % PERIOD].index[generator];
}

static inline int16_t code_sent(const struct code *code, size_t step, int generator)
{
	return code->columns[step % PERIOD].sent[generator];
}

#endif
