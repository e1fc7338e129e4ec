/* Cho and Pearlman's concealment: a missing root coefficient becomes its neighbours' mean. */
#include "conceal/fill.h"

struct mean {
	const struct wm_host *host;
	struct scratch scratch;
};

static int32_t conceal(void *self, struct wm_volume *volume, const struct wm_partition *partition,
		       const struct wm_received *const *substreams, UNUSED uint32_t count)
{
	struct mean *mean = self;

	for (uint32_t p = 0; p < volume->format->planes; p++) {
		const struct damage damage = damage_of(volume, p, partition, substreams);

		if (!fill_roots(&damage, &mean->scratch))
			return out_of_memory(mean->host);
	}
	return 0;
}

static int32_t create(const struct wm_host *host, UNUSED const struct wm_value *values, void **self)
{
	struct mean *mean = calloc(1, sizeof(*mean));

	if (!mean)
		return out_of_memory(host);
	mean->host = host;
	*self = mean;
	return 0;
}

static void destroy(void *self)
{
	struct mean *mean = self;

	scratch_release(&mean->scratch);
	free(mean);
}

static const struct wm_conceal_ops ops = { .struct_size = sizeof(ops), .conceal = conceal };

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_CONCEAL,
	.name = "mean",
	.driver = SHIPPED_DRIVER("mean"),
	.summary = "Replaces a missing root coefficient with the mean of its neighbours",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.offers = WM_TRAIT_NARROW,
	.needs = WM_TRAIT_COEFFICIENTS | WM_TRAIT_PARTITIONED,
	.ops = &ops,
	.create = create,
	.destroy = destroy,
};

WM_MODULE(&algorithm);
