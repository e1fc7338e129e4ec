/* Unequal protection against lost link frames: the layers that serve the whole design best. */
#ifndef ALLOCATOR_LAYERS_H
#define ALLOCATOR_LAYERS_H

#include "table.h"

struct layer_problem {
	const struct table *table;
	const struct wm_source *source;
	uint32_t max_layers;
	uint32_t weakest;  /* the last strength that may be used */
	uint32_t single;   /* the strength that is best for one layer */
	double layer_cost; /* link bytes that the header spends on a layer */
};

/* Sets the plan's layers, given sizes in the proportions that it will have and no smaller.
 * Returns the bytes that the layers hold. */
uint64_t layers_choose(const struct layer_problem *problem, struct wm_plan *plan);

/* The distortion to expect of a plan whose layers have strengths of the table. */
double layers_predict(const struct table *table, const struct wm_source *source,
		      const struct wm_plan *plan);

#endif
