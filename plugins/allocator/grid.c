/* The link as a payload sees it: lanes of one length, and how many may hold data at a given risk.
 */
#include "grid.h"

/* Bursts are described by rates that trail off far above any that was asked for. Those that are
 * together rarer than the risk which is accepted anyway do not count. */
static double worst_rate(const struct wm_link *link)
{
	uint32_t count;
	const struct wm_loss *losses = design_losses(link, &count);
	double worst = 0;

	for (uint32_t i = 0; i < count; i++) {
		double above = 0;

		for (uint32_t j = 0; j < count; j++)
			above += losses[j].rate >= losses[i].rate ? losses[j].weight : 0;
		if (above >= WORST_RISK)
			worst = MAX(worst, losses[i].rate);
	}
	return worst;
}

/* A short last lane is either left to be extra parity, or sets the length of all. */
static void find_size(struct grid *grid)
{
	const struct wm_link *link = grid->link;
	const uint64_t rows = link->fit(link, grid->code, link->frame_bits);
	const uint64_t last_rows = link->fit(link, grid->code, link->last_bits);
	const uint32_t lanes = MAX(link->frames, 1);
	const bool without_last = rows * (lanes - 1) > last_rows * lanes;

	grid->lanes = lanes - without_last;
	grid->rows = without_last ? rows : last_rows;
}

struct grid grid_make(const struct wm_link *link, uint32_t code)
{
	const struct wm_conditions *design = link->design;
	const uint32_t packet_size = link->codes[code]->packet_size;
	struct grid grid = { .link = link, .code = code, .worst = { worst_rate(link), 1 } };

	find_size(&grid);
	grid.failure = 1 - packet_survival(link, code, MIN(grid.rows, packet_size), 0);
	grid.packets = MAX((double)grid.rows / packet_size, 1);
	if (WM_HAS(design, sure) && design->sure_count) {
		grid.sure = design->sure;
		grid.sure_count = MIN(design->sure_count, WM_MAX_LOSSES);
	} else {
		grid.sure = design_losses(link, &grid.sure_count);
	}
	return grid;
}

/* Rates are mostly listed rising, so from the end the answer is soonest known. */
static bool is_within(const struct grid *grid, enum design_end end, uint32_t data_lanes,
		      double risk)
{
	const struct wm_loss *losses = end == END_SURE ? grid->sure : &grid->worst;

	for (uint32_t i = end == END_SURE ? grid->sure_count : 1; i-- && risk >= 0;)
		risk -= losses[i].weight *
			(1 - layer_survival(grid->link, grid->lanes, data_lanes, losses[i].rate,
					    grid->failure, grid->packets));
	return risk >= 0;
}

uint32_t grid_data_lanes(const struct grid *grid, enum design_end end, double risk)
{
	uint32_t low = 0, high = grid->lanes;

	while (low < high) {
		const uint32_t middle = high - (high - low) / 2;

		if (is_within(grid, end, middle, risk))
			low = middle;
		else
			high = middle - 1;
	}
	return low;
}
