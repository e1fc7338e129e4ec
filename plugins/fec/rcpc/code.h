/* The punctured codes: encoding, and turning what arrived back into trellis steps. */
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

/* The outputs that one step of the period sends, which are always neighbours. */
struct column {
	uint8_t offset; /* coded bits before them in the period */
	uint8_t count;
	uint8_t first; /* generator */
	symbol_t mask;
	symbol_t hard[1 << GENERATORS]; /* by the bits that arrived */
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

/* Both write trellis_steps(size) symbols, `stride` apart. */
void code_read_hard(const struct code *code, const uint8_t *bits, uint32_t size, symbol_t *symbols,
		    size_t stride);
void code_read_soft(const struct code *code, const int8_t *soft, uint32_t size, symbol_t *symbols,
		    size_t stride);

#endif
