/* The weights with which neighbouring blocks fade into each other. */
#ifndef MCTF_WINDOW_H
#define MCTF_WINDOW_H

#include "field.h"

/* A fade is this many luma samples long, and is centred on the edge between two blocks. */
#define OVERLAP	    8
#define WINDOW_ONE  64
#define WINDOW_SPAN (ROOT + 16)

/* Sample i of a fade, from its start, is at FADE_START + i. Zeros lead up to it and ones follow. */
#define FADE_START WINDOW_SPAN
#define FADE_SIZE  (FADE_START + 2 * WINDOW_SPAN)

struct fade {
	int16_t rise[FADE_SIZE];
};

/* For an axis that is subsampled by `shift`. */
static inline void fade_make(struct fade *fade, uint32_t shift)
{
	const int32_t length = OVERLAP >> shift;

	for (int32_t i = 0; i < FADE_SIZE; i++)
		fade->rise[i] = i < FADE_START ? 0 : WINDOW_ONE;
	for (int32_t i = 0; i < length; i++)
		fade->rise[FADE_START + i] = (int16_t)((2 * i + 1) * WINDOW_ONE / (2 * length));
}

/* A block's window along one axis is rise[i] - fall[i], from half a fade before the block. So the
 * windows of all blocks add up to one, and those of a block's quarters to its own. */
struct slopes {
	const int16_t *rise;
	const int16_t *fall;
};

/* Nothing fades at the ends of the axis. All three lengths are in luma samples. */
static inline struct slopes fade_slopes(const struct fade *fade, uint32_t shift, int32_t start,
					int32_t size, int32_t length)
{
	const int16_t *rise = fade->rise + FADE_START;

	return (struct slopes){ start ? rise : rise + WINDOW_SPAN,
				start + size < length ? rise - (size >> shift) : fade->rise };
}

#endif
