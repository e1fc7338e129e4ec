/* Seeded random interleavers that move a whole vector at a time.
 *
 * A packet's bits are cut into STRANDS equal parts, and row r has bit r of each part. The trellis
 * takes the rows in a random order, each rotated by a random amount. So every bit has random
 * neighbours in its strand, and the bits that travel together lie far apart in the picture.
 */
#ifndef RSC_INTERLEAVER_H
#define RSC_INTERLEAVER_H

#include <wavemend/fec.h>

#include "common/simd.h"

#define STRANDS 16

struct row {
	int16_t bits[STRANDS];
};

/* At step t, strand s carries bit (order[t] + s) % STRANDS of row order[t] / STRANDS. Each lane has
 * two orders, which its pictures take in turn. */
void interleaver_draw(uint64_t seed, const struct wm_packet *packet, uint32_t steps,
		      uint32_t *order);

static inline void rows_from_bits(struct row *rows, const int16_t *bits, size_t steps)
{
	SIMD
	for (size_t r = 0; r < steps; r++)
#pragma GCC unroll 16
		for (size_t part = 0; part < STRANDS; part++)
			rows[r].bits[part] = bits[part * steps + r];
}

static inline void rows_to_bits(const struct row *rows, int16_t *bits, size_t steps)
{
	SIMD
	for (size_t r = 0; r < steps; r++)
#pragma GCC unroll 16
		for (size_t part = 0; part < STRANDS; part++)
			bits[part * steps + r] = rows[r].bits[part];
}

#endif
