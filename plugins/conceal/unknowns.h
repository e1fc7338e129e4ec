/* The coefficients that concealment may change, and what is known of each without the model. */
#ifndef CONCEAL_UNKNOWNS_H
#define CONCEAL_UNKNOWNS_H

#include "conceal/fill.h"
#include "conceal/model.h"

/* Of the coefficients that a tree has in one band. */
struct energy {
	float sum; /* of their squares */
	float count;
};

/* Values are in the units of the scene's bands. */
struct unknown {
	uint32_t at; /* in the scene */
	float value;

	/* Taken alone, it costs firmness * (value - centre)^2 / 2. */
	float centre;
	float firmness;

	/* For the solver. */
	float ease; /* about the inverse of the whole cost's second derivative */
	float residual;
	float direction;
};

/* A plane's bands down to the scene's resolution. A tree is doubtful if its step is above `sound`,
 * and every coefficient of it is then an unknown. */
struct problem {
	struct damage damage;
	struct model *model;
	uint32_t sound;
	float scale[WM_MAX_FRAMES][WM_MAX_BANDS]; /* from coefficients to the scene, by time */
	float norm[WM_MAX_FRAMES][WM_MAX_BANDS];  /* of the scene's basis functions */
	struct unknown *unknowns;
	size_t count;
};

/* Lists the unknowns as they were decoded. `energies` is scratch for each tree. */
void unknowns_list(struct problem *problem, struct energy *energies);

/* Takes their values from the volume. */
void unknowns_start(const struct problem *problem);

/* Sets their `ease` from the model as it is now. */
void unknowns_condition(const struct problem *problem);

/* Puts their values in the volume, within what was decoded. */
void unknowns_store(const struct problem *problem);

#endif
