/* Random draws that the channel models share. */
#ifndef CHANNEL_NOISE_H
#define CHANNEL_NOISE_H

#include <math.h>
#include <wavemend/channel.h>

#include "common/common.h"
#include "common/packing.h"
#include "common/random.h"

/* Keeps the models of a chain independent when they are given the same seed. */
enum noise_source {
	NOISE_BSC,
	NOISE_GILBERT,
	NOISE_AWGN,
	NOISE_LOSS,
	NOISE_LOSS_RATE
};

/* What a two-state model keeps in memory[0]. Any other value means that the run has not begun. */
enum {
	STATE_GOOD = 1,
	STATE_BAD
};

/* A generator for one frame of a batch. It follows from the frame's place in the run, so batching
 * and threads cannot change it. */
static inline uint64_t noise_for_frame(const struct wm_channel_state *state,
				       enum noise_source source, uint32_t index)
{
	return random_derive(random_derive(state->seed, source), state->position + index);
}

/* Whether the chain is in its bad state, where it spends `share` of the time. */
static inline bool noise_recall(const struct wm_channel_state *state, uint64_t *random,
				double share)
{
	const bool drawn = random_unit(random) < share;

	return state->memory[0] == STATE_BAD || (state->memory[0] != STATE_GOOD && drawn);
}

/* What noise_gap() needs to know about events of this probability. */
static inline double noise_spacing(double probability)
{
	return probability > 0 ? -1 / log1p(-probability) : INFINITY;
}

/* How many trials pass before the next event: one draw for each event, not for each trial. */
static inline uint64_t noise_gap(uint64_t *random, double spacing)
{
	const double gap = -log(random_unit(random)) * spacing;

	return (uint64_t)MIN(gap, 0x1p60);
}

/* Flips bits at random, from `first` up to but not including `end`. */
static inline void noise_flip(uint8_t *bits, uint64_t first, uint64_t end, uint64_t *random,
			      double spacing)
{
	for (uint64_t at = first + noise_gap(random, spacing); at < end;
	     at += 1 + noise_gap(random, spacing))
		packed_flip(bits, at);
}

#endif
