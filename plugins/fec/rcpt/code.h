/* The family of punctured codes, and what a coded packet holds.
 *
 * The message is the source bytes and their CRC. Zeros that are never sent fill it up to a block,
 * which the first encoder reads in order and the second through the interleaver. A packet is:
 *
 *   the message
 *   each encoder's tail, as an input bit and a parity bit for each step back to state 0
 *   columns of parity, where a column is one encoder's bit at one phase of every period
 *
 * The columns always come in the same order, so a weaker code's packet is the start of a stronger
 * one's. A full packet goes on into the next columns until it has exactly the channel's size, and
 * is padded with zeros if they run out. */
#ifndef RCPT_CODE_H
#define RCPT_CODE_H

#include "interleaver.h"
#include "trellis.h"

#define PERIOD	   16
#define COLUMNS	   (ENCODERS * PERIOD)
#define CHECK_SIZE 4
#define RATES	   14

/* Channel bytes: the strongest code must carry something, and the weakest fit in a block. */
#define MIN_PACKET 32
#define MAX_PACKET 864

_Static_assert(8 * MAX_PACKET * 8 / 9 <= MAX_BLOCK, "rate 8/9 must fit");
_Static_assert(BLOCK_UNIT % PERIOD == 0, "a block is a whole number of periods");

/* The rate is PERIOD / (PERIOD + columns). */
extern const uint8_t rate_columns[RATES];

struct code {
	uint32_t memory;
	uint32_t rate;	    /* an index, from the weakest */
	uint32_t full_size; /* source bytes */
	uint32_t full_bits; /* coded bits */
};

/* One packet's dimensions, in bits. */
struct shape {
	uint32_t message;
	uint32_t block;
	uint32_t tails;
	uint32_t parity;
};

struct column {
	uint32_t encoder;
	uint32_t phase;
	uint32_t length; /* how many of its bits are sent, from the first */
};

void code_init(struct code *code, uint32_t memory, uint32_t rate, uint32_t channel_size);

/* For `size` source bytes, up to the code's full size. */
struct shape code_shape(const struct code *code, uint32_t size);

static inline uint32_t shape_bits(struct shape shape)
{
	return shape.message + shape.tails + shape.parity;
}

/* Returns false past the last. */
bool shape_column(const struct shape *shape, uint32_t index, struct column *column);

#endif
