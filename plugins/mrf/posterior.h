/* The posterior of an 8-bit sample: a Student-t prior times the likelihoods of its bits. */
#ifndef MRF_POSTERIOR_H
#define MRF_POSTERIOR_H

#include "mrf/layout.h"

#define LEVEL_BITS 8
#define BATCH	   32 /* samples side by side */

/* No level is less likely than this beside the centre: 11.5 nats. */
#define PRIOR_FLOOR 1e-5f

struct posterior {
	/* In: the prior is (1 + (level - centre)^2 / spread)^-2 + PRIOR_FLOOR. */
	const float *centre;
	const float *spread;

	/* In, the channel's beliefs; out, the extrinsic ones. The most significant bit is first. */
	_Alignas(32) int16_t beliefs[LEVEL_BITS][BATCH];

	/* Out. */
	float mean[BATCH];
	float variance[BATCH];
};

void posterior_solve(const struct wm_host *host, struct posterior *posterior);

#endif
