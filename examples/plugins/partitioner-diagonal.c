/* A partitioner that deals the trees out along diagonals, so that the trees next to a lost one
 * belong to other substreams.
 *
 *   wavemendctl simulate clip.y4m --plugin-dir . --partitioner diagonal:substreams=8 */
#include <stdlib.h>
#include <wavemend/partitioner.h>

enum {
	SUBSTREAMS,
	SKEW
};

/* The receiver must deal alike, so both travel in the stream. */
static const struct wm_param params[] = {
	[SUBSTREAMS] =
		WM_INT_PARAM("substreams", WM_SCOPE_FORMAT, "16", 1, 256, "how many to make"),
	[SKEW] = WM_INT_PARAM("skew", WM_SCOPE_FORMAT, "5", 0, 255,
			      "trees that each row is shifted by"),
};

struct diagonal {
	uint32_t substreams;
	uint32_t skew;
};

static int32_t assign(void *self, const struct wm_volume *volume, struct wm_partition *partition)
{
	const struct diagonal *diagonal = self;

	partition->substreams = diagonal->substreams;
	for (uint32_t p = 0; p < volume->format->planes; p++) {
		const struct wm_band root = wm_plane_band(volume->plane[p], 0);
		uint16_t *owner = partition->owner[p];

		for (uint32_t y = 0; y < root.height; y++)
			for (uint32_t x = 0; x < root.width; x++)
				*owner++ = (x + y * diagonal->skew) % diagonal->substreams;
	}
	return 0;
}

/* The host has parsed the values and checked their ranges. */
static int32_t create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct diagonal *diagonal = malloc(sizeof(*diagonal));

	if (!diagonal)
		return host->fail(host, -ENOMEM, "out of memory");
	diagonal->substreams = values[SUBSTREAMS].integer;
	diagonal->skew = values[SKEW].integer;
	*self = diagonal;
	return 0;
}

static const struct wm_partitioner_ops ops = { .struct_size = sizeof(ops), .assign = assign };

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_PARTITIONER,
	.name = "diagonal",
	.driver = "diagonal-example",
	.summary = "Deals the trees out along diagonals",
	.revision = 1,
	.params = params,
	.param_count = sizeof(params) / sizeof(params[0]),
	.ops = &ops,
	.create = create,
	.destroy = free,
};

WM_MODULE(&algorithm);
