/* The cost of a picture's roughness, which is high along its edges and low across them. */
#ifndef CONCEAL_EDGES_H
#define CONCEAL_EDGES_H

#include "conceal/scene.h"

#define EDGE_CELL	4
#define EDGE_DIRECTIONS 4

/* For a square of samples: the weight of each one's squared difference from its neighbour to the
 * right, below, below right and below left. */
struct edge_cell {
	float weight[EDGE_DIRECTIONS];
};

struct edges {
	const struct scene *scene;
	uint32_t width; /* in cells */
	uint32_t height;
	struct edge_cell *cells; /* of every frame */
};

static inline struct edge_cell *edges_cell(const struct edges *edges, uint32_t t, uint32_t x,
					   uint32_t y)
{
	return &edges->cells[((size_t)t * edges->height + y) * edges->width + x];
}

/* Fits the weights to a frame of the image, whose margins must be extended. It uses that frame of
 * the slope as scratch. */
void edges_learn(const struct edges *edges, uint32_t t);

/* Sets a frame of the slope to the cost's gradient. */
void edges_slope(const struct edges *edges, uint32_t t);

#endif
