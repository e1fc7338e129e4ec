/* Packs a substream's trees, and lays out the quadtrees of their bands. */
#include "mosaic.h"

#include "access.h"

#define ALL_LANES ((1u << LANES) - 1)
#define MAX_NODES (1u << 27)

static int by_column(const void *first, const void *second)
{
	const struct tree *a = first, *b = second;

	if (a->x != b->x)
		return a->x < b->x ? -1 : 1;
	return (a->y > b->y) - (a->y < b->y);
}

/* Sorts each strip of rows from left to right, so that trees which are near stay near. */
static void sort_strips(struct tree *trees, uint32_t count, uint32_t rows)
{
	for (uint32_t first = 0, end = 0; first < count; first = end) {
		while (end < count && trees[end].y / rows == trees[first].y / rows)
			end++;
		qsort(trees + first, end - first, sizeof(*trees), by_column);
	}
}

/* Trees that fill most of their bounding box keep their places. They come in raster order. */
static int pack(struct mosaic *mosaic, struct tree *trees, uint32_t count)
{
	const uint32_t top = trees[0].y;
	uint32_t left = UINT32_MAX, right = 0, strip = 1;
	struct tree *tiles;
	uint64_t area;

	for (uint32_t i = 0; i < count; i++) {
		left = MIN(left, trees[i].x);
		right = MAX(right, trees[i].x);
	}
	mosaic->width = right - left + 1;
	mosaic->height = trees[count - 1].y - top + 1;
	area = (uint64_t)mosaic->width * mosaic->height;
	mosaic->seamed = 2 * area > 3 * (uint64_t)count;
	if (mosaic->seamed) {
		while ((uint64_t)strip * (strip + 1) * count < area)
			strip++;
		sort_strips(trees, count, strip);
		mosaic->width = 1 + (count - 1) / (1 + (mosaic->height - 1) / strip);
		mosaic->height = DIV_UP(count, mosaic->width);
		area = (uint64_t)mosaic->width * mosaic->height;
	}

	tiles = scratch_reserve(&mosaic->trees, area, sizeof(*tiles));
	if (!tiles)
		return -ENOMEM;
	for (size_t i = 0; i < area; i++)
		tiles[i] = mosaic->seamed && i < count ? trees[i] : (struct tree){ NO_TREE, 0 };
	for (uint32_t i = 0; !mosaic->seamed && i < count; i++)
		tiles[(size_t)(trees[i].y - top) * mosaic->width + trees[i].x - left] = trees[i];
	return 0;
}

static uint32_t present_lanes(const struct mosaic *mosaic, const struct wm_band *band, uint32_t x,
			      uint32_t y)
{
	uint32_t lanes = 0;
	struct spot spot;

	if (locate_square(mosaic, band, x, y, &spot))
		return ALL_LANES;
	for (uint32_t lane = 0; lane < LANES; lane++)
		lanes |= (uint32_t)locate_lane(mosaic, band, x, y, lane, &spot) << lane;
	return lanes;
}

static void mark_present(struct mosaic *mosaic, const struct quadtree *tree)
{
	uint16_t *present = mosaic->present.data;

	for (uint32_t level = 0; level + 1 < tree->depth; level++) {
		const struct grid *grid = &tree->grids[level];

		for (uint32_t y = 0; y < grid->height; y++)
			for (uint32_t x = 0; x < grid->width; x++) {
				uint16_t *own = &present[grid_node(grid, x, y)];

				if (!level)
					*own = present_lanes(mosaic, &tree->band, x, y);
				present[grid_node(grid + 1, x / 2, y / 2)] |= *own;
			}
	}
}

/* Every block has a parent node, even in a band of one block. */
static bool number_nodes(const struct mosaic *mosaic, struct quadtree *tree, uint64_t *nodes)
{
	uint64_t width = DIV_UP((uint64_t)mosaic->width << tree->band.scale, BLOCK_SIDE);
	uint64_t height = DIV_UP((uint64_t)mosaic->height << tree->band.scale, BLOCK_SIDE);

	for (tree->depth = 0; tree->depth < MAX_DEPTH;) {
		tree->grids[tree->depth++] = (struct grid){ *nodes + width + 2, width, height };
		*nodes += (width + 1) * (height + 2) + 1;
		if (*nodes > MAX_NODES)
			break;
		if (tree->depth > 1 && width == 1 && height == 1)
			return true;
		width = DIV_UP(width, 2);
		height = DIV_UP(height, 2);
	}
	return false;
}

int mosaic_lay(struct mosaic *mosaic, const struct wm_volume *volume, uint32_t colour,
	       struct tree *trees, uint32_t count, uint32_t *nodes)
{
	const struct wm_plane *plane = volume->plane[colour];
	const struct wm_band root = wm_plane_band(plane, 0);
	const uint32_t bands = 1 + 3 * plane->levels;
	struct quadtree *quadtrees;
	uint64_t frame_nodes = 0;

	mosaic->volume = volume;
	mosaic->plane = plane;
	mosaic->colour = colour;
	mosaic->width = 0;
	mosaic->samples = (double)count / root.width / root.height * plane->width * plane->height *
			  volume->frames;
	if (!count)
		return 0;
	quadtrees = scratch_reserve(&mosaic->quadtrees, bands, sizeof(*quadtrees));
	if (!quadtrees || pack(mosaic, trees, count) < 0)
		return -ENOMEM;
	for (uint32_t index = 0; index < bands; index++) {
		quadtrees[index].band = wm_plane_band(plane, index);
		if (!number_nodes(mosaic, &quadtrees[index], &frame_nodes))
			return -EFBIG;
	}
	if (*nodes + frame_nodes * (volume->frames + 1) > MAX_NODES)
		return -EFBIG;
	mosaic->first = *nodes;
	mosaic->frame_nodes = frame_nodes;
	*nodes += frame_nodes * (volume->frames + 1);

	if (!scratch_zeroed(&mosaic->present, frame_nodes, sizeof(uint16_t)))
		return -ENOMEM;
	for (uint32_t index = 0; index < bands; index++)
		mark_present(mosaic, &quadtrees[index]);
	return 0;
}

void mosaic_release(struct mosaic *mosaic)
{
	scratch_release(&mosaic->trees);
	scratch_release(&mosaic->quadtrees);
	scratch_release(&mosaic->present);
}

/* A frame with a neighbour on one side only has it on both, so that their sum keeps its scale. */
static void relate_in_time(struct band *band, uint32_t t, uint32_t blank)
{
	const struct wm_volume *volume = band->mosaic->volume;
	const uint32_t step = band->mosaic->frame_nodes;
	uint32_t level = volume->temporal_levels, elders = 0, first = 0;
	uint32_t end = wm_low_size(volume->frames, level);

	while (t >= end) {
		elders = first;
		first = end;
		end = wm_low_size(volume->frames, --level);
	}
	band->frame_class = first ? FRAME_CLASSES - 1 - MIN(level, FRAME_CLASSES - 2) : 0;
	band->sides[0] = t > first ? -step : t + 1 < end ? step : blank;
	band->sides[1] = t + 1 < end ? step : band->sides[0];
	band->elder = blank;
	if (first)
		band->elder = (MIN(elders + (t - first) / (elders ? 2 : 1), first - 1) - t) * step;
}

static uint32_t distance(const struct quadtree *from, const struct quadtree *to)
{
	return to->grids[0].first - from->grids[0].first;
}

struct band mosaic_band(const struct mosaic *mosaic, uint32_t t, uint32_t index)
{
	const struct wm_plane *plane = mosaic->plane;
	const struct quadtree *all = mosaic->quadtrees.data, *tree = &all[index];
	const uint32_t blank = (mosaic->volume->frames - t) * mosaic->frame_nodes;
	const uint32_t scale = tree->band.scale, finer = index ? plane->levels - 1 - scale : 0;
	struct band band = {
		.mosaic = mosaic,
		.tree = tree,
		.parent = scale ? tree - 3 : NULL,
		.child = finer ? tree + 3 : NULL,
		.present = mosaic->present.data,
		.data = (int32_t *)plane->data + t * plane->frame_stride,
		.frame = mosaic->first + t * mosaic->frame_nodes,
		.floor = plane->zero_bits[t][index],
		.scale = scale,
		.orientation = index ? (index - 1) % 3 + 1 : 0,
		.scale_class = index ? SCALE_CLASSES - 1 - MIN(finer, SCALE_CLASSES - 2) : 0,
		.seam = mosaic->seamed ? (1u << scale) - 1 : UINT32_MAX,
		.root = index && !scale ? distance(tree, all) : blank,
	};

	for (uint32_t i = 0; i < 2; i++)
		band.cousins[i] =
			distance(tree, &all[index ? 3 * scale + 1 + (index + i) % 3 : 0]) +
			(index ? 0 : blank);
	band.top = band_node(&band, tree->depth - 1, 0, 0);
	relate_in_time(&band, t, blank);
	return band;
}
