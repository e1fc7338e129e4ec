/* The spiht module: Kim, Xiong and Pearlman's 3-D set partitioning in hierarchical trees, in the
 * independent substreams of Cho and Pearlman. */
#include "spiht.h"

enum {
	PARAM_RAW
};

static const struct wm_param params[] = {
	[PARAM_RAW] = WM_BOOL_PARAM("raw", WM_SCOPE_FORMAT, "false",
				    "send each decision as one bit, without arithmetic coding"),
};

static int32_t reserve_streams(struct spiht *spiht, uint32_t count)
{
	struct substream *streams;

	if (count <= spiht->capacity)
		return 0;
	streams = array_grow(spiht->streams, spiht->capacity, count, sizeof(*streams));
	if (!streams)
		return out_of_memory(spiht->host);
	spiht->streams = streams;
	spiht->capacity = count;
	return 0;
}

int32_t spiht_prepare(struct spiht *spiht, const struct wm_volume *volume,
		      const struct wm_partition *partition)
{
	const struct wm_host *host = spiht->host;

	spiht->colours = volume->format->planes;
	spiht->count = partition->substreams;
	for (uint32_t p = 0; p < spiht->colours; p++) {
		const int r = forest_plant(&spiht->forests[p], volume, partition, p);

		if (r == -EFBIG)
			return host->fail(
				host, r, "cannot take %u frames of %ux%u; use shorter groups",
				volume->frames, volume->format->width, volume->format->height);
		if (r < 0)
			return out_of_memory(host);
	}
	return reserve_streams(spiht, spiht->count);
}

int32_t spiht_check(const struct spiht *spiht)
{
	for (uint32_t s = 0; s < spiht->count; s++)
		if (spiht->streams[s].failed)
			return out_of_memory(spiht->host);
	return 0;
}

static int32_t spiht_create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct spiht *spiht = calloc(1, sizeof(*spiht));

	if (!spiht)
		return out_of_memory(host);
	spiht->host = host;
	spiht->raw = values[PARAM_RAW].integer;
	logistic_tabulate(&spiht->logistic);
	model_start(&spiht->start);
	*self = spiht;
	return 0;
}

static void spiht_destroy(void *self)
{
	struct spiht *spiht = self;

	for (uint32_t s = 0; s < spiht->capacity; s++)
		substream_release(&spiht->streams[s]);
	for (uint32_t p = 0; p < WM_MAX_PLANES; p++) {
		forest_release(&spiht->forests[p]);
		survey_release(&spiht->surveys[p]);
	}
	free(spiht->streams);
	free(spiht);
}

static const struct wm_entropy_ops ops = {
	.struct_size = sizeof(ops),
	.encode = spiht_encode,
	.decode = spiht_decode,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_ENTROPY,
	.name = "spiht",
	.driver = SHIPPED_DRIVER("spiht"),
	.summary = "3-D set partitioning in hierarchical trees, with adaptive arithmetic coding",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.offers = WM_TRAIT_EMBEDDED | WM_TRAIT_PARTITIONED | WM_TRAIT_NARROW,
	.needs = WM_TRAIT_COEFFICIENTS,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = spiht_create,
	.destroy = spiht_destroy,
};

WM_MODULE(&algorithm);
