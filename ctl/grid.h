/* The points of a sweep: each compared pipeline at each combination of the varied values. */
#ifndef CTL_GRID_H
#define CTL_GRID_H

#include "ctl/command.h"

#define GRID_MAX_AXES	8
#define GRID_MAX_POINTS 100000
#define AUTO_GRID	CLEANUP(grid_release)

struct grid {
	json_t *pipelines; /* by label: the options that it adds. One, "", without --compare. */
	json_t *axes;	   /* by key, which is OPTION or KIND.PARAMETER: its values as strings */
	size_t points;
};

/* From --compare and --vary. `grid` starts zeroed. */
int grid_parse(struct grid *grid, const struct invocation *call, struct error *error);
void grid_release(struct grid *grid);

/* Where a point lies: its "label" if pipelines are compared, and a value for each axis.
 * The first axis changes fastest, so that the points of a curve follow each other. */
json_t *grid_point(const struct grid *grid, size_t index);

/* Changes the command's `options` into those of a point. A varied parameter may belong to an
 * algorithm that only the profile names, so this takes query_profiles() and query_algorithms(). */
int grid_apply(const struct grid *grid, const json_t *point, const json_t *profiles,
	       const json_t *algorithms, json_t *options, struct error *error);

#endif
