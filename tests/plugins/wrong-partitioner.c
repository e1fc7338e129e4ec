/* A partitioner that numbers its substreams from 1. */
#include "tests/plugins/specimen.h"

static int32_t assign(UNUSED void *self, const struct wm_volume *volume,
		      struct wm_partition *partition)
{
	partition->substreams = 2;
	for (uint32_t p = 0; p < volume->format->planes; p++) {
		const struct wm_band root = wm_plane_band(volume->plane[p], 0);

		for (uint32_t i = 0; i < root.width * root.height; i++)
			partition->owner[p][i] = 1 + i % 2;
	}
	return 0;
}

static const struct wm_partitioner_ops ops = { sizeof(ops), assign };

WRONG_MODULE(PARTITIONER, &ops, 0);
