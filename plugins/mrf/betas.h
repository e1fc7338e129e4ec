/* Least-squares estimates of the 3D-MRF's penalties, from Section IV-B of the paper. */
#ifndef MRF_BETAS_H
#define MRF_BETAS_H

#include "mrf/layout.h"

#define TERM_SPATIAL  1u
#define TERM_TEMPORAL 2u

/* In nats; never negative. */
struct betas {
	double spatial;
	double temporal;
};

/* Fits those of `terms` to bit `shift` of a picture, and leaves the other 0. `moved` is the picture
 * before, compensated for motion; it is read only for the temporal term. */
struct betas betas_estimate(const uint16_t *picture, const uint16_t *moved, struct extent extent,
			    uint32_t shift, uint32_t terms);

#endif
