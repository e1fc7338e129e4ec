/* The zeroblock module: embedded quadtree coding of each band, after Hsiang and Woods's EZBC. */
#include "zeroblock.h"

#include <wavemend/module.h>

enum {
	PARAM_TRELLIS
};

static const struct wm_param params[] = {
	[PARAM_TRELLIS] = WM_BOOL_PARAM("trellis", WM_SCOPE_ENCODER, "true",
					"use trellis-coded quantisation when the rate is known"),
};

static bool reserve_streams(struct zeroblock *coder, uint32_t count)
{
	struct substream *streams;

	if (count <= coder->capacity)
		return true;
	streams = array_grow(coder->streams, coder->capacity, count, sizeof(*streams));
	if (!streams)
		return false;
	for (uint32_t s = coder->capacity; s < count; s++)
		streams[s] = (struct substream){ .host = coder->host,
						 .network = &coder->network,
						 .tariff = &coder->tariff };
	coder->streams = streams;
	coder->capacity = count;
	return true;
}

/* Sorts a plane's trees by owner, and says where each owner's end. */
static void sort_trees(const struct wm_plane *plane, const uint16_t *owner, uint32_t substreams,
		       struct tree *trees, uint32_t *ends)
{
	const struct wm_band root = wm_plane_band(plane, 0);

	for (size_t i = 0; i < (size_t)root.width * root.height; i++)
		ends[owner[i]]++;
	for (uint32_t s = 0, first = 0; s < substreams; s++) {
		const uint32_t count = ends[s];

		ends[s] = first;
		first += count;
	}
	for (uint32_t y = 0; y < root.height; y++)
		for (uint32_t x = 0; x < root.width; x++)
			trees[ends[*owner++]++] = (struct tree){ x, y };
}

static int lay_substreams(struct zeroblock *coder, const struct wm_volume *volume,
			  const struct wm_partition *partition)
{
	const uint32_t colours = volume->format->planes, count = coder->count;
	uint32_t *ends = scratch_zeroed(&coder->ends, (size_t)colours * count, sizeof(*ends));
	uint32_t counts[WM_MAX_PLANES] = { 0 };
	struct tree *trees[WM_MAX_PLANES];
	size_t firsts[WM_MAX_PLANES + 1] = { 0 };
	int r = 0;

	for (uint32_t p = 0; p < colours; p++) {
		const struct wm_band root = wm_plane_band(volume->plane[p], 0);

		firsts[p + 1] = firsts[p] + (size_t)root.width * root.height;
	}
	if (!ends || !scratch_reserve(&coder->trees, firsts[colours], sizeof(struct tree)))
		return -ENOMEM;
	for (uint32_t p = 0; p < colours; p++)
		sort_trees(volume->plane[p], partition->owner[p], count,
			   (struct tree *)coder->trees.data + firsts[p], ends + (size_t)p * count);
	for (uint32_t s = 0; r == 0 && s < count; s++) {
		for (uint32_t p = 0; p < colours; p++) {
			const uint32_t first = s ? ends[p * count + s - 1] : 0;

			trees[p] = (struct tree *)coder->trees.data + firsts[p] + first;
			counts[p] = ends[p * count + s] - first;
		}
		r = substream_lay(&coder->streams[s], volume, trees, counts);
	}
	return r;
}

int32_t zeroblock_prepare(struct zeroblock *coder, const struct wm_volume *volume,
			  const struct wm_partition *partition)
{
	const struct wm_host *host = coder->host;
	int r;

	if (!reserve_streams(coder, partition->substreams))
		return out_of_memory(host);
	coder->count = partition->substreams;
	r = lay_substreams(coder, volume, partition);
	if (r == -EFBIG)
		return host->fail(host, r,
				  "cannot take %u frames of %ux%u; use shorter groups or more "
				  "substreams",
				  volume->frames, volume->format->width, volume->format->height);
	return r < 0 ? out_of_memory(host) : 0;
}

int32_t zeroblock_check(const struct zeroblock *coder)
{
	for (uint32_t s = 0; s < coder->count; s++)
		if (coder->streams[s].failed)
			return out_of_memory(coder->host);
	return 0;
}

static int32_t create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct zeroblock *coder = aligned_alloc(_Alignof(struct zeroblock), sizeof(*coder));

	if (!coder)
		return out_of_memory(host);
	memset(coder, 0, sizeof(*coder));
	coder->host = host;
	coder->trellis = values[PARAM_TRELLIS].integer;
	network_start(&coder->network);
	tariff_start(&coder->tariff);
	*self = coder;
	return 0;
}

static void destroy(void *self)
{
	struct zeroblock *coder = self;

	for (uint32_t s = 0; s < coder->capacity; s++)
		substream_release(&coder->streams[s]);
	scratch_release(&coder->trees);
	scratch_release(&coder->ends);
	scratch_release(&coder->shots);
	free(coder->streams);
	free(coder);
}

static const struct wm_entropy_ops ops = {
	.struct_size = sizeof(ops),
	.encode = zeroblock_encode,
	.decode = zeroblock_decode,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_ENTROPY,
	.name = "zeroblock",
	.driver = SHIPPED_DRIVER("zeroblock"),
	.summary = "Quadtrees of blocks under a trained context model, for the best compression",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.offers = WM_TRAIT_EMBEDDED | WM_TRAIT_PARTITIONED,
	.needs = WM_TRAIT_COEFFICIENTS,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = create,
	.destroy = destroy,
};

WM_MODULE(&algorithm);
