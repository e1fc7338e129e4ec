/* Contiguous substreams: the spatio-temporal tree preserving partition of Cho and Pearlman. */
#include <math.h>

#include "partitioner/grid.h"

struct sttp {
	const struct wm_host *host;
	uint32_t substreams;
};

static const struct wm_param params[] = { SUBSTREAMS_PARAM };

/* Gives substreams `first` to just before `end` their run of the trees in raster order, which is
 * a horizontal stripe, and cuts it into upright pieces. Shares differ by at most one tree. */
static void fill_stripe(uint16_t *owner, struct grid grid, uint32_t substreams, uint32_t first,
			uint32_t end)
{
	const uint64_t trees = grid_size(grid);
	const uint64_t start = trees * first / substreams, stop = trees * end / substreams;
	uint64_t placed = start;

	for (uint64_t x = 0; x < grid.width; x++) {
		const uint64_t top = start - start % grid.width + x;

		for (uint64_t i = top < start ? top + grid.width : top; i < stop; i += grid.width)
			owner[i] = (++placed * substreams - 1) / trees;
	}
}

/* Uses as many stripes as make the pieces about square. */
static void fill_plane(uint16_t *owner, struct grid grid, uint32_t substreams)
{
	const uint32_t square = lround(sqrt((double)substreams * grid.height / grid.width));
	const uint32_t stripes = CLAMP(square, 1, substreams);

	for (uint32_t i = 0; i < stripes; i++)
		fill_stripe(owner, grid, substreams, substreams * i / stripes,
			    substreams * (i + 1) / stripes);
}

static int32_t assign(void *self, const struct wm_volume *volume, struct wm_partition *partition)
{
	const struct sttp *sttp = self;
	const int32_t r = count_substreams(sttp->host, volume, sttp->substreams, 1, partition);

	if (r < 0)
		return r;
	for (uint32_t p = 0; p < volume->format->planes; p++)
		fill_plane(partition->owner[p], grid_of(volume->plane[p], 1),
			   partition->substreams);
	return 0;
}

static int32_t create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct sttp *sttp = malloc(sizeof(*sttp));

	if (!sttp)
		return out_of_memory(host);
	*sttp = (struct sttp){ host, values[0].integer };
	*self = sttp;
	return 0;
}

static const struct wm_partitioner_ops ops = { .struct_size = sizeof(ops), .assign = assign };

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_PARTITIONER,
	.name = "sttp",
	.driver = SHIPPED_DRIVER("sttp"),
	.summary = "Gives each substream one region of the picture",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = create,
	.destroy = free,
};

WM_MODULE(&algorithm);
