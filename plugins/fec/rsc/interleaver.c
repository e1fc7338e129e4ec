/* Draws the interleavers. */
#include "fec/rsc/interleaver.h"

#include "common/random.h"

/* MMIX's linear congruential generator, whose high bits are good enough and cost far less. */
#define KNUTH_MULTIPLIER 6364136223846793005u
#define KNUTH_INCREMENT	 1442695040888963407u

/* Fisher and Yates's shuffle, inside out. */
void interleaver_draw(uint64_t seed, const struct wm_packet *packet, uint32_t steps,
		      uint32_t *order)
{
	uint64_t state = random_derive(seed, 2 * (uint64_t)packet->lane + packet->picture % 2);

	/* Drawing first keeps the multiplications out of the chain of dependent loads and stores.
	 */
	for (uint32_t row = 0; row < steps; row++) {
		state = state * KNUTH_MULTIPLIER + KNUTH_INCREMENT;
		order[row] = (state >> 32) * (row + 1) * STRANDS >> 32;
	}
	for (uint32_t row = 0; row < steps; row++) {
		const uint32_t place = order[row] / STRANDS, rotation = order[row] % STRANDS;

		order[row] = order[place];
		order[place] = row * STRANDS + rotation;
	}
}
