/* The `equal` allocator: every substream gets the same bytes, and every byte the same protection.
 */
#include "uniform.h"

/* Whoever picks an erasure code wants parity, even if the design names no loss. */
#define IDLE_PARITY 0.1

static int32_t equal_create(const struct wm_host *host, UNUSED const struct wm_value *values,
			    void **self)
{
	struct uniform *uniform = calloc(1, sizeof(*uniform));

	if (!uniform)
		return out_of_memory(host);
	uniform->host = host;
	uniform->idle_parity = IDLE_PARITY;
	*self = uniform;
	return 0;
}

static int32_t equal_demand(void *self, const struct wm_link *link, uint32_t substreams,
			    uint32_t embedded, struct wm_demand *demand)
{
	uint64_t share;

	demand->total = uniform_capacity(self, link, substreams, embedded);
	share = demand->total / MAX(substreams, 1);
	if (embedded)
		share += uniform_excess(link, share);
	demand->each = MIN(share, UINT32_MAX);
	return 0;
}

static int32_t equal_plan(void *self, const struct wm_link *link, const struct wm_source *source,
			  struct wm_plan *plan)
{
	return uniform_plan(self, link, source, plan);
}

static const struct wm_allocator_ops equal_ops = {
	.struct_size = sizeof(equal_ops),
	.demand = equal_demand,
	.plan = equal_plan,
};

static const struct wm_algorithm equal = {
	.struct_size = sizeof(equal),
	.kind = WM_KIND_ALLOCATOR,
	.name = "equal",
	.driver = SHIPPED_DRIVER("equal"),
	.summary = "Equal protection: the same bytes and the same code for every substream",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.ops = &equal_ops,
	.create = equal_create,
	.destroy = free,
};

WM_MODULE(&equal);
