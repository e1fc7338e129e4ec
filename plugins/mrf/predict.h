/* Predicts each sample of a tile from everything but itself, and says how closely. */
#ifndef MRF_PREDICT_H
#define MRF_PREDICT_H

#include "mrf/posterior.h"

#define TILE	    BATCH
#define TILE_MARGIN 4
#define TILE_STRIDE (TILE + 2 * TILE_MARGIN)
#define TILE_AREA   ((ptrdiff_t)TILE_STRIDE * TILE_STRIDE)

/* All in 8-bit levels, margin included. */
struct tile {
	_Alignas(32) float mean[TILE_AREA];
	float variance[TILE_AREA];
	float before[TILE_AREA]; /* the frame before, compensated for motion, if there is one */
	bool has_before;

	/* Out, as struct posterior takes them; without the margin. */
	_Alignas(32) float centre[TILE][TILE];
	float spread[TILE][TILE];
};

void predict_tile(const struct wm_host *host, struct tile *tile);

#endif
