/* Sorts a plane's roots by substream, and sizes each substream's tree of fours. */
#include "forest.h"

/* So few tiles would leave no level above the blocks, where the encoder starts. */
#define LEAST_TILE_BITS 5

bool land_divide(struct land *land, const struct wm_volume *volume,
		 const struct wm_partition *partition, uint32_t colour)
{
	const struct wm_plane *plane = volume->plane[colour];
	const struct wm_band root = wm_plane_band(plane, 0);
	const size_t roots = (size_t)root.width * root.height;
	const uint32_t substreams = partition->substreams;

	land->first = scratch_zeroed(&land->memory, substreams + 1 + 2 * roots, sizeof(uint32_t));
	if (!land->first)
		return false;
	land->rank = land->first + substreams + 1;
	land->roots = (struct root *)(land->rank + roots);
	land->plane = plane;
	land->sample = volume->sample;
	land->frames = volume->frames;
	land->owner = partition->owner[colour];
	memset(land->bands, 0, sizeof(land->bands));
	for (uint32_t band = 0; band <= 3 * plane->levels; band++)
		land->bands[band] = wm_plane_band(plane, band);

	for (size_t i = 0; i < roots; i++)
		land->rank[i] = land->first[land->owner[i] + 1]++;
	for (uint32_t s = 0; s < substreams; s++)
		land->first[s + 1] += land->first[s];
	for (size_t i = 0; i < roots; i++)
		land->roots[land->first[land->owner[i]] + land->rank[i]] =
			(struct root){ i % root.width, i / root.width };
	return true;
}

static uint32_t bits_to_number(uint32_t count)
{
	return count > 1 ? 32 - __builtin_clz(count - 1) : 0;
}

bool forest_plant(struct forest *forest, const struct land *land, uint32_t substream)
{
	const uint32_t count = land->first[substream + 1] - land->first[substream];

	*forest = (struct forest){ .land = land,
				   .roots = land->roots + land->first[substream],
				   .root_count = count,
				   .root_bits = bits_to_number(count) };
	forest->tile_bits = MAX(forest->root_bits + bits_to_number(land->frames), LEAST_TILE_BITS);
	forest->bits = forest->tile_bits + 2 * land->plane->levels;
	if (forest->bits >= 2 * MAX_LEVEL)
		return false;
	forest->top = count ? DIV_UP(forest->bits, 2) : 0;
	for (uint32_t level = 1; level <= forest->top; level++)
		forest->start[level + 1] =
			forest->start[level] + MAX((1u << forest->bits) / 4 >> 2 * (level - 1), 4);
	return true;
}
