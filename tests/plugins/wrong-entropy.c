/* An entropy coder that gives up on bytes that it does not like. */
#include "tests/plugins/specimen.h"

static int32_t encode(UNUSED void *self, UNUSED const struct wm_volume *volume,
		      UNUSED const struct wm_partition *partition,
		      UNUSED const struct wm_demand *demand, struct wm_substream *const *substreams)
{
	static const struct wm_rd_point nothing = { 0, 0 };

	substreams[0]->point_count = 1;
	substreams[0]->points = &nothing;
	return 0;
}

static int32_t decode(void *self, UNUSED struct wm_received *const *substreams,
		      UNUSED const struct wm_partition *partition, UNUSED struct wm_volume *volume)
{
	const struct wm_host *host = self;

	return host->fail(host, -EINVAL, "the substream is corrupt");
}

static const struct wm_entropy_ops ops = { sizeof(ops), NULL, encode, decode };

WRONG_MODULE(ENTROPY, &ops, 0);
