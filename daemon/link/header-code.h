/* The built-in code that protects a group's header.
 *
 * A rate-1/3 convolutional code makes three strands of the header, each a byte longer than it and
 * each enough to rebuild it if free of errors. Laid in a ring, with their bits scattered, they are
 * dealt out to the link frames for as many turns as the strength asks. A receiver adds up what it
 * got of each bit, so one code meets both lost frames and flipped bits.
 */
#ifndef LINK_HEADER_CODE_H
#define LINK_HEADER_CODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define HEADER_CODE_STRANDS 3

static inline uint32_t header_code_strand_size(uint32_t header_size)
{
	return header_size + 1;
}

static inline uint32_t header_code_ring_size(uint32_t header_size)
{
	return HEADER_CODE_STRANDS * header_code_strand_size(header_size);
}

void header_code_encode(const uint8_t *header, uint32_t size, uint8_t *ring);

/* The likeliest header, given for each bit of the ring the evidence that it is 0. False if memory
 * ran out. */
bool header_code_decode(const int32_t *evidence, uint32_t size, uint8_t *header);

#endif
