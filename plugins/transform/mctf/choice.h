/* Finds the motion with which one block costs least, counting its own bits and its residual's. */
#ifndef MCTF_CHOICE_H
#define MCTF_CHOICE_H

#include "residual.h"

/* Costs are in parts of a BIT. */
struct outcome {
	struct motion motion;
	int32_t bits;	/* of the motion */
	int32_t left;	/* the cost of the residual under the window */
	int32_t change; /* in that, from the motion that the block had */
};

/* Where to start from, besides the earlier neighbours. */
struct hints {
	struct motion current; /* what all of the block has now */
	struct motion seed;    /* its vectors are also tried one at a time */
	uint32_t count;
	struct motion others[3];
};

/* The block must be the residual's open one. */
struct outcome choose_motion(const struct field *field, struct residual *residual,
			     const struct hints *hints);

#endif
