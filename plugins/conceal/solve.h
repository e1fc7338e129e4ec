/* Finds the unknowns that make the likeliest video. */
#ifndef CONCEAL_SOLVE_H
#define CONCEAL_SOLVE_H

#include "conceal/unknowns.h"

/* Fits the model to the unknowns' values, then improves those by `iterations` steps. */
void solve_round(const struct problem *problem, uint32_t iterations);

#endif
