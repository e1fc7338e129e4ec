/* From beliefs to decisions, soft and hard. */
#ifndef MRF_DECIDE_H
#define MRF_DECIDE_H

#include "mrf/layout.h"

/* One frame's bit plane. */
struct layer {
	const int16_t *channel;
	int16_t *extrinsic;
};

#define MAX_TERM 4096 /* so that a few can be added */

/* What both decoders together believe of a bit. */
static inline int16_t layer_belief(struct layer layer, size_t i)
{
	return limit16(layer.channel[i], MAX_TERM) + limit16(layer.extrinsic[i], MAX_TERM);
}

/* A spin is tanh(L / 2), which is P(0) - P(1), in these steps. */
#define SPIN_ONE 63

/* tanh(L / 2) is within 0.03 of 1 - (1 - L / 5.5)^3. */
static inline int16_t spin_of(int16_t belief)
{
	enum {
		REACH = 11 * WM_SOFT_ONE / 2,
		SCALE = ((SPIN_ONE + 1) << 16) / (REACH * REACH * REACH)
	};
	const int16_t limited = limit16(belief, REACH);
	const uint16_t rest = REACH - max16(limited, -limited);
	const uint16_t square = rest * rest, scaled = rest * SCALE;
	const int16_t spin = SPIN_ONE - (uint16_t)((uint32_t)square * scaled >> 16);

	return belief < 0 ? -spin : spin;
}

/* Makes `count` samples, from position `first`, of the signs of a colour plane's beliefs: the
 * channel's alone if `extrinsic` is NULL. */
static inline void slice_beliefs(const int16_t *const *channel, int16_t *const *extrinsic,
				 uint32_t depth, size_t first, size_t count, uint16_t *values)
{
	memset(values, 0, count * sizeof(*values));
	for (uint32_t b = 0; b < depth; b++) {
		const int16_t *heard = channel[b] + first;
		const int16_t *told = extrinsic ? extrinsic[b] + first : heard;

		SIMD
		for (size_t i = 0; i < count; i++)
			values[i] = values[i] << 1 | ((int16_t)(limit16(heard[i], MAX_TERM) +
								limit16(told[i], MAX_TERM)) < 0);
	}
}

/* Whether so few bits are in doubt that their signs may well be an exact picture. A mean never is:
 * it hedges on every one of them. */
static inline bool nearly_clean(const int16_t *const *channel, int16_t *const *extrinsic,
				uint32_t depth, size_t area)
{
	enum {
		DOUBTFUL = 3 * WM_SOFT_ONE,
		ONE_IN = 8192
	};
	const size_t allowed = area * depth / ONE_IN;
	size_t doubts = 0;

	for (uint32_t b = depth; doubts <= allowed && b-- > 0;) {
		const struct layer layer = { channel[b], extrinsic[b] };

		for (size_t i = 0; doubts <= allowed && i < area; i++)
			doubts += abs(layer_belief(layer, i)) < DOUBTFUL;
	}
	return doubts <= allowed;
}

#endif
