/* Seeded random interleavers: two shuffles of each length, which pictures take in turn.
 *
 * Each lane also rotates its bits by an amount of its own before the shuffle. So one table serves
 * all bit planes, and yet the bits of a pixel have different neighbours in the trellis.
 */
#ifndef RSC_INTERLEAVER_H
#define RSC_INTERLEAVER_H

#include <wavemend/fec.h>

#include "common/scratch.h"

/* Luma and chroma, each with a short last packet, on even and odd pictures. */
#define CACHED_SHUFFLES 8

struct shuffle {
	struct scratch order;
	uint32_t length; /* 0 if unused */
	uint32_t turn;
};

/* One thread's tables for one seed. Starts zeroed. */
struct shuffles {
	struct shuffle cached[CACHED_SHUFFLES];
	uint32_t oldest;
};

struct interleaver {
	const uint32_t *order; /* a permutation of `length` places, valid until the next call */
	uint32_t rotation;     /* source bit (rotation + i) mod (8 * size) is in place i */
};

/* `length` is the packet's source bits and their padding. False if memory ran out. */
bool interleaver_get(struct shuffles *shuffles, uint64_t seed, const struct wm_packet *packet,
		     uint32_t length, struct interleaver *interleaver);
void shuffles_release(struct shuffles *shuffles);

#endif
