/* Chooses a frame's blocks and their motion, for the least cost of motion and residual together. */
#ifndef MCTF_DECIDE_H
#define MCTF_DECIDE_H

#include "residual.h"

/* `residual` has just been started. There is a list of seeds for each reference. */
void decide_field(const struct field *field, struct residual *residual,
		  struct vector *const seeds[2], uint32_t passes);

#endif
