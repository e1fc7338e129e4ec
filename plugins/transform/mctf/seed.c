/* Matches squares at each level of the pyramids, starting from what the coarser level found. */
#include "seed.h"

/* How far the coarsest level is searched, in its samples, and the least that its long side is. */
#define RANGE	   6
#define LEAST_SIDE 40

/* What a sample of distance from a neighbour's vector counts for, as a difference. */
#define STIFFNESS 4

#define MAX_STEPS_TAKEN 4

/* One level. Its vectors are in its own samples. */
struct grid {
	const struct matcher *matcher;
	const struct image *picture;
	const struct image *reference;
	int32_t columns;
	int32_t rows;
	struct vector *vectors;
};

struct hunt {
	const struct grid *grid;
	int32_t x;
	int32_t y;
	struct vector expected[2];
	struct vector best;
	uint32_t cost;
};

static uint32_t distance(struct vector a, struct vector b)
{
	return abs(a.x - b.x) + abs(a.y - b.y);
}

static void hunt_try(struct hunt *hunt, int32_t x, int32_t y)
{
	const struct grid *grid = hunt->grid;
	const struct vector v = vector_make(x, y);
	const uint32_t far = distance(v, hunt->expected[0]) + distance(v, hunt->expected[1]);
	uint32_t cost = STIFFNESS * MIN(far, 16u);

	if (cost >= hunt->cost || (hunt->cost != UINT32_MAX && !distance(v, hunt->best)))
		return;
	cost += grid->matcher->differ(
		image_at(grid->picture, hunt->x, hunt->y, SQUARE),
		image_at(grid->reference, hunt->x + v.x, hunt->y + v.y, SQUARE),
		grid->picture->stride);
	if (cost < hunt->cost) {
		hunt->cost = cost;
		hunt->best = v;
	}
}

/* Returns whether it found something better. */
static bool hunt_round(struct hunt *hunt, int32_t range)
{
	const struct vector centre = hunt->best;

	for (int32_t y = -range; y <= range; y++)
		for (int32_t x = -range; x <= range; x++)
			if (x || y)
				hunt_try(hunt, centre.x + x, centre.y + y);
	return distance(centre, hunt->best);
}

static struct vector grid_at(const struct grid *grid, int32_t column, int32_t row)
{
	return grid->vectors[CLAMP(row, 0, grid->rows - 1) * grid->columns +
			     CLAMP(column, 0, grid->columns - 1)];
}

/* `coarse` is NULL at the coarsest level. */
static struct vector find(const struct grid *grid, const struct grid *coarse, int32_t column,
			  int32_t row)
{
	struct hunt hunt = { grid, column * SQUARE, row * SQUARE, .cost = UINT32_MAX };

	if (column || row) {
		hunt.expected[0] = grid_at(grid, column - 1, column ? row : row - 1);
		hunt.expected[1] = grid_at(grid, row ? column : column - 1, row - 1);
	}
	hunt_try(&hunt, 0, 0);
	if (!coarse)
		hunt_round(&hunt, RANGE);
	for (uint32_t i = 0; i < 2; i++)
		hunt_try(&hunt, hunt.expected[i].x, hunt.expected[i].y);
	for (int32_t i = 0; coarse && i < 4; i++) {
		const struct vector v =
			grid_at(coarse, (column + 1) / 2 - i % 2, (row + 1) / 2 - i / 2);

		hunt_try(&hunt, 2 * v.x, 2 * v.y);
	}
	for (uint32_t i = 0; i < MAX_STEPS_TAKEN && hunt_round(&hunt, 1); i++)
		;
	return hunt.best;
}

void seed_search(const struct matcher *matcher, const struct pyramid *picture,
		 const struct pyramid *reference, struct vector *seeds, struct vector *spare)
{
	struct grid coarse = { 0 };
	uint32_t levels = 1;

	while (levels < PYRAMID_LEVELS &&
	       MAX(picture->levels[levels].width, picture->levels[levels].height) >= LEAST_SIDE)
		levels++;
	for (uint32_t level = levels; level--;) {
		const struct image *image = &picture->levels[level];
		const struct grid grid = { matcher,
					   image,
					   &reference->levels[level],
					   DIV_UP(image->width, SQUARE),
					   DIV_UP(image->height, SQUARE),
					   level & 1 ? spare : seeds };

		for (int32_t row = 0; row < grid.rows; row++)
			for (int32_t column = 0; column < grid.columns; column++)
				grid.vectors[row * grid.columns + column] =
					find(&grid, coarse.vectors ? &coarse : NULL, column, row);
		coarse = grid;
	}

	/* A sample of the first image is eight quarters of the picture's. */
	for (int32_t i = 0; i < coarse.columns * coarse.rows; i++)
		seeds[i] = vector_make(8 * seeds[i].x, 8 * seeds[i].y);
}
