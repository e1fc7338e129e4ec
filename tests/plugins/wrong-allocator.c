/* An allocator that sends everything, whatever the budget. */
#include "tests/plugins/specimen.h"

static int32_t demand(UNUSED void *self, const struct wm_link *link, UNUSED uint32_t substreams,
		      UNUSED uint32_t embedded, struct wm_demand *wanted)
{
	wanted->total = link->bits / 8;
	return 0;
}

static int32_t plan(UNUSED void *self, UNUSED const struct wm_link *link,
		    const struct wm_source *source, struct wm_plan *result)
{
	for (uint32_t i = 0; i < source->count; i++)
		result->sizes[i] = source->substreams[i]->size;
	return 0;
}

static const struct wm_allocator_ops ops = { sizeof(ops), demand, plan, NULL };

WRONG_MODULE(ALLOCATOR, &ops, 0);
