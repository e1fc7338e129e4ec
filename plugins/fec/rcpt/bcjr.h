/* One constituent decoder's pass over all the windows: max-log BCJR with its extrinsic values
 * scaled by 3/4. It needs no estimate of the channel, since scaling its input only scales its
 * output.
 *
 * Values are positive for a 0. A branch scores the values of those of its bits that are 0. */
#ifndef RCPT_BCJR_H
#define RCPT_BCJR_H

#include "windows.h"

/* The greatest magnitudes. */
#define MAX_RECEIVED  128
#define MAX_EXTRINSIC 1024
#define MAX_BRANCH    (2 * MAX_RECEIVED + MAX_EXTRINSIC)

/* The metric of a state that the encoder cannot be in. */
#define IMPOSSIBLE (-MAX_MEMORY * MAX_BRANCH)

/* State metrics at one end of each window, relative to that of state 0. */
struct edge {
	ROW_ALIGNED int16_t metrics[MAX_STATES][WINDOWS];
};

/* Arrays are by slot, and ROW_ALIGNED. Only the first decoder has `systematic` and `posterior`. It
 * adds the systematic values to what it takes and to what it gives, so the second needs none. */
struct pass {
	uint32_t memory;
	uint32_t rows;
	const int16_t *systematic;
	const int16_t *parity;
	const int16_t *prior; /* what the other decoder gave, in its own order */
	const struct shuffle *shuffle;
	int16_t *extrinsic;
	int16_t *posterior;

	const struct edge *starts;
	const struct edge *ends;
	struct edge *forward;  /* gets the forward metrics at the windows' ends */
	struct edge *backward; /* and the backward ones at their starts */

	int16_t *scratch; /* PASS_SCRATCH values */
};

#define PASS_SCRATCH (MAX_BLOCK * (MAX_STATES + 1))

static inline int32_t branch_score(struct branch branch, int32_t input, int32_t parity)
{
	return (branch.input ? 0 : input) + (branch.parity ? 0 : parity);
}

typedef void bcjr_fn(const struct pass *pass);

/* Every level gives the same results. */
bcjr_fn *bcjr_select(uint32_t cpu);

#endif
