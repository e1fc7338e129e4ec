/* What the partitioners share: the grid of trees, and how many substreams a picture allows. */
#ifndef PARTITIONER_GRID_H
#define PARTITIONER_GRID_H

#include <wavemend/partitioner.h>

#include "common/common.h"

#define SUBSTREAMS_PARAM                                                       \
	WM_INT_PARAM("substreams", WM_SCOPE_FORMAT, "0", 0, WM_MAX_SUBSTREAMS, \
		     "independent substreams; 0 means 16, or as many as a small picture allows")

/* A plane's root band, seen as square cells of trees. Those at the edges may be cut short. */
struct grid {
	uint32_t width;
	uint32_t height;
};

static inline struct grid grid_of(const struct wm_plane *plane, uint32_t cell)
{
	const struct wm_band root = wm_plane_band(plane, 0);

	return (struct grid){ DIV_UP(root.width, cell), DIV_UP(root.height, cell) };
}

static inline size_t grid_size(struct grid grid)
{
	return (size_t)grid.width * grid.height;
}

/* Sets the partition's count from the parameter. There can be a substream for each luma cell, and
 * as in Cho and Pearlman's coder at most one for each 2x2 block of trees. */
static inline int32_t count_substreams(const struct wm_host *host, const struct wm_volume *volume,
				       uint32_t wanted, uint32_t cell,
				       struct wm_partition *partition)
{
	const uint32_t usual = 16;
	const struct wm_plane *luma = volume->plane[0];
	const uint32_t limit = MIN(grid_size(grid_of(luma, MAX(cell, 2))), WM_MAX_SUBSTREAMS);

	if (wanted > limit)
		return host->fail(host, -EINVAL,
				  "a %ux%u picture with %u wavelet levels allows at most %u "
				  "substreams, not %u; ask for fewer substreams or %s",
				  luma->width, luma->height, luma->levels, limit, wanted,
				  cell > 2 ? "a smaller cell" : "fewer levels");
	partition->substreams = wanted ? wanted : MIN(usual, limit);
	return 0;
}

#endif
