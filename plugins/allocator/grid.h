/* The link as a payload sees it: lanes of one length, and how many may hold data at a given risk.
 * A payload needs risks far smaller, and lanes counted more finely, than a struct table has. */
#ifndef ALLOCATOR_GRID_H
#define ALLOCATOR_GRID_H

#include "table.h"

/* The risk at the design's worst end that counts as surviving it. */
#define WORST_RISK 3e-3

enum design_end {
	END_SURE,  /* where everything must arrive */
	END_WORST, /* the highest loss rate that is designed for */
};

struct grid {
	const struct wm_link *link;
	uint32_t code;
	uint32_t lanes;
	uint32_t rows;
	double failure; /* of a packet, from bit errors */
	double packets; /* in a lane */
	struct wm_loss worst;
	const struct wm_loss *sure;
	uint32_t sure_count;
};

struct grid grid_make(const struct wm_link *link, uint32_t code);

/* The most data lanes with which a layer fails no more often than `risk`; 0 if there is none. */
uint32_t grid_data_lanes(const struct grid *grid, enum design_end end, double risk);

#endif
