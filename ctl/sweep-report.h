/* A sweep's results: a row for each source at each point. */
#ifndef CTL_SWEEP_REPORT_H
#define CTL_SWEEP_REPORT_H

#include "ctl/grid.h"
#include "ctl/plot.h"

/* Appends the rows for the report of one simulate job. */
void sweep_add_rows(json_t *rows, const json_t *point, const json_t *report);

/* As a table, or as --csv or --json ask. */
void sweep_print(const struct grid *grid, const json_t *rows, const struct invocation *call);

/* Luma PSNR against the first axis, with a curve for each combination of the rest. Of a payload it
 * draws what survived, with such a curve for each rank. */
int sweep_draw(struct plot *plot, const struct grid *grid, const json_t *rows,
	       const struct invocation *call, struct error *error);

#endif
