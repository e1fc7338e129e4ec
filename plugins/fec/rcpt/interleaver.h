/* The order in which the second encoder reads a block. */
#ifndef RCPT_INTERLEAVER_H
#define RCPT_INTERLEAVER_H

#include <stdint.h>

/* In bits. */
#define BLOCK_UNIT 16
#define MAX_BLOCK  6144

/* Starts zeroed. */
struct interleaver {
	uint32_t length;
	uint16_t sources[MAX_BLOCK]; /* where in the plain block each bit comes from */
};

/* The shortest block that holds `bits`, which is at most MAX_BLOCK. */
uint32_t interleaver_length(uint32_t bits);

/* For a length that interleaver_length() gave. Costs little if that has not changed. */
void interleaver_prepare(struct interleaver *interleaver, uint32_t length);

#endif
