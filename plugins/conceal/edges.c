/* A Gauss-Markov field whose links are as stiff as the picture round them is smooth. */
#include "conceal/edges.h"

#include <math.h>
#include <string.h>

/* The stiffest link's weight is this share of the inverse of its mean squared difference. */
#define STIFFNESS 0.15f

/* The others fall off as this power of theirs, which is what keeps an edge sharp. */
#define SELECTIVITY 4
#define MIN_RATIO   (1.0f / 16)

/* The share that the cell on each side has in a cell's statistics, along each axis. */
#define BLUR 0.16f

static const struct {
	int8_t x, y;
} directions[EDGE_DIRECTIONS] = { { 1, 0 }, { 0, 1 }, { 1, 1 }, { -1, 1 } };

static ptrdiff_t offset(const struct scene *scene, uint32_t direction)
{
	return directions[direction].y * scene->stride + directions[direction].x;
}

static float cell_energy(const float *corner, ptrdiff_t stride, ptrdiff_t towards)
{
	float columns[EDGE_CELL] = { 0 }, sum = 0;

	for (ptrdiff_t y = 0; y < EDGE_CELL; y++)
		for (ptrdiff_t x = 0; x < EDGE_CELL; x++) {
			const float step =
				corner[y * stride + x + towards] - corner[y * stride + x];

			columns[x] += step * step;
		}
	for (uint32_t x = 0; x < EDGE_CELL; x++)
		sum += columns[x];
	return sum / (EDGE_CELL * EDGE_CELL);
}

/* The weighted mean over a cell and the eight round it. */
static struct edge_cell blur(const struct edges *edges, const struct edge_cell *energies,
			     int32_t cx, int32_t cy)
{
	const float taps[3] = { BLUR, 1 - 2 * BLUR, BLUR };
	struct edge_cell sum = { 0 };

	for (int32_t j = -1; j <= 1; j++)
		for (int32_t i = -1; i <= 1; i++) {
			const size_t x = CLAMP(cx + i, 0, (int32_t)edges->width - 1);
			const size_t y = CLAMP(cy + j, 0, (int32_t)edges->height - 1);

			for (uint32_t d = 0; d < EDGE_DIRECTIONS; d++)
				sum.weight[d] += taps[j + 1] * taps[i + 1] *
						 energies[y * edges->width + x].weight[d];
		}
	return sum;
}

static struct edge_cell weigh(struct edge_cell energy, float noise)
{
	struct edge_cell cell;
	float least = INFINITY;

	for (uint32_t d = 0; d < EDGE_DIRECTIONS; d++) {
		energy.weight[d] += noise;
		least = MIN(least, energy.weight[d]);
	}
	for (uint32_t d = 0; d < EDGE_DIRECTIONS; d++) {
		const float ratio = MAX(least / energy.weight[d], MIN_RATIO);

		cell.weight[d] = STIFFNESS / least;
		for (uint32_t power = 0; power < SELECTIVITY; power++)
			cell.weight[d] *= ratio;
	}
	return cell;
}

static void learn(const struct edges *edges, uint32_t t)
{
	const struct scene *scene = edges->scene;
	const float *image = scene->image + t * scene->frame_stride;
	struct edge_cell *energies = (struct edge_cell *)(scene->slope + t * scene->frame_stride);

	for (uint32_t y = 0; y < edges->height; y++)
		for (uint32_t x = 0; x < edges->width; x++)
			for (uint32_t d = 0; d < EDGE_DIRECTIONS; d++)
				energies[y * edges->width + x].weight[d] =
					cell_energy(image + (y * scene->stride + x) * EDGE_CELL,
						    scene->stride, offset(scene, d));
	for (uint32_t y = 0; y < edges->height; y++)
		for (uint32_t x = 0; x < edges->width; x++)
			*edges_cell(edges, t, x, y) =
				weigh(blur(edges, energies, (int32_t)x, (int32_t)y), scene->noise);
}

/* The pull of each link that starts in a row. */
static void row_tension(float *restrict tension, const float *restrict from,
			const float *restrict to, const struct edge_cell *cells, uint32_t count,
			uint32_t direction)
{
	for (size_t c = 0; c < count; c++) {
		const float weight = cells[c].weight[direction];

		for (size_t x = 0; x < EDGE_CELL; x++)
			tension[c * EDGE_CELL + x] =
				weight * (to[c * EDGE_CELL + x] - from[c * EDGE_CELL + x]);
	}
}

static void row_add(float *restrict row, const float *restrict tension, uint32_t count, float sign)
{
	for (size_t c = 0; c < count; c++)
		for (size_t x = 0; x < EDGE_CELL; x++)
			row[c * EDGE_CELL + x] += sign * tension[c * EDGE_CELL + x];
}

static void slope_of_frame(const struct edges *edges, uint32_t t)
{
	const struct scene *scene = edges->scene;
	const float *image = scene->image + t * scene->frame_stride;
	float *slope = scene->slope + t * scene->frame_stride;
	float *tension = slope - 2 * scene->stride; /* in the margin */

	scene_clear(scene, scene->slope, t);
	for (uint32_t y = 0; y < scene->height; y++, image += scene->stride, slope += scene->stride)
		for (uint32_t d = 0; d < EDGE_DIRECTIONS; d++) {
			if (y + directions[d].y == scene->height)
				continue;
			row_tension(tension, image, image + offset(scene, d),
				    edges_cell(edges, t, 0, y / EDGE_CELL), edges->width, d);

			/* No link leaves the picture. */
			memset(tension + scene->width - (directions[d].x > 0), 0,
			       EDGE_CELL * sizeof(*tension));
			if (directions[d].x < 0)
				tension[0] = 0;
			row_add(slope, tension, edges->width, -1);
			row_add(slope + offset(scene, d), tension, edges->width, 1);
		}
}

SCENE_TASK(edges_learn, learn, struct edges)
SCENE_TASK(edges_slope, slope_of_frame, struct edges)
