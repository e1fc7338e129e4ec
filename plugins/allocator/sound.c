/* Pictures with sound: the sound gets a first layer that survives the worst of the design, and the
 * pictures are planned as if the link had only the other rows. */
#include "grid.h"
#include "uep.h"

/* The link past its first rows. The host's callbacks need the host's own struct. */
struct remainder {
	struct wm_link link;
	struct wm_erasure_info erasure;
	const struct wm_link *whole;
	uint32_t rows;
};

static const struct wm_link *whole_link(const struct wm_link *link)
{
	return ((const struct remainder *)link)->whole;
}

static uint64_t remainder_cost(const struct wm_link *link, uint32_t code, uint64_t size)
{
	return whole_link(link)->cost(whole_link(link), code, size);
}

/* With an erasure code, this is asked only of a lane. */
static uint64_t remainder_fit(const struct wm_link *link, uint32_t code, uint64_t bits)
{
	const uint64_t rows = whole_link(link)->fit(whole_link(link), code, bits);

	return rows - MIN(rows, ((const struct remainder *)link)->rows);
}

static double remainder_packet_failure(const struct wm_link *link, uint32_t code)
{
	return whole_link(link)->packet_failure(whole_link(link), code);
}

static double remainder_row_failure(const struct wm_link *link, uint32_t lanes, uint32_t data_lanes,
				    double loss)
{
	return whole_link(link)->row_failure(whole_link(link), lanes, data_lanes, loss);
}

static void remainder_init(struct remainder *rest, const struct wm_link *link, uint32_t rows)
{
	*rest = (struct remainder){ *link, *link->erasure, link, rows };
	rest->erasure.max_layers--;
	rest->link.erasure = &rest->erasure;
	rest->link.cost = remainder_cost;
	rest->link.fit = remainder_fit;
	rest->link.packet_failure = remainder_packet_failure;
	rest->link.row_failure = remainder_row_failure;
}

/* The bytes that a plan is of no use without. */
static uint64_t whole_bytes(const struct wm_source *source)
{
	return source_bytes(source, source->embedded ? source->leading : source->count);
}

/* The sound's parity takes at most half of the rows that those bytes leave. No rows if they leave
 * none. */
static struct wm_layer sound_layer(const struct grid *grid, const struct wm_source *source)
{
	const uint64_t sound = source_ranked_bytes(source);
	const uint64_t taken = DIV_UP(whole_bytes(source), grid->lanes);
	uint64_t most, data_lanes;

	if (taken >= grid->rows)
		return (struct wm_layer){ 0 };
	most = DIV_UP(sound, grid->lanes) + (grid->rows - taken) / 2;
	data_lanes = MAX(grid_data_lanes(grid, END_WORST, WORST_RISK), DIV_UP(sound, most));
	return (struct wm_layer){ DIV_UP(sound, data_lanes), data_lanes };
}

/* Whether the message's first `bytes` are in layers with no more than so many data lanes. */
static bool is_as_strong(const struct wm_plan *plan, uint64_t bytes, uint32_t data_lanes)
{
	for (uint32_t i = 0; i < plan->layer_count && bytes; i++) {
		if (plan->layers[i].data_lanes > data_lanes)
			return false;
		bytes -= MIN(bytes, (uint64_t)plan->layers[i].rows * plan->layers[i].data_lanes);
	}
	return true;
}

/* No picture may be safer than the sound, so layers that are as strong join the sound's. */
static void put_first(struct wm_plan *plan, struct wm_layer first)
{
	uint32_t joined = 0;

	while (joined < plan->layer_count && plan->layers[joined].data_lanes <= first.data_lanes)
		first.rows += plan->layers[joined++].rows;
	plan->layer_count -= joined;
	memmove(plan->layers + 1, plan->layers + joined, plan->layer_count++ * sizeof(first));
	plan->layers[0] = first;
}

/* Plans what `first` does not hold, and says whether all that must be sent still is. */
static bool plan_behind(struct uep *uep, const struct wm_link *link, const struct wm_source *source,
			const struct wm_substream **list, struct wm_layer first,
			struct wm_plan *plan)
{
	const uint32_t size = source->substreams[0]->size;
	const uint32_t held = MIN((uint64_t)first.rows * first.data_lanes, size);
	const struct wm_substream head = { .struct_size = sizeof(head), .size = size - held };
	struct wm_source pictures = *source;
	struct remainder rest;

	for (uint32_t i = 0; i < source->count; i++)
		list[i] = i ? source->substreams[i] : &head;
	pictures.substreams = list;
	remainder_init(&rest, link, first.rows);
	if (pictures_plan(uep, &rest.link, &pictures, plan) < 0 || !plan->layer_count)
		return false;
	plan->sizes[0] += held;
	put_first(plan, first);
	return sum_sizes(plan->sizes, source->count) >= whole_bytes(source);
}

int32_t sound_improve(struct uep *uep, const struct wm_link *link, const struct wm_source *source,
		      struct wm_plan *plan)
{
	const struct grid grid = grid_make(link, plan->code);
	const struct wm_layer first = sound_layer(&grid, source);
	const struct wm_substream **list;

	if (link->erasure->max_layers < 2 || link->erasure->parity >= 0 || !first.rows ||
	    is_as_strong(plan, source_ranked_bytes(source), first.data_lanes))
		return 0;
	list = scratch_reserve(&uep->pictures, source->count, sizeof(void *));
	if (!list)
		return out_of_memory(uep->host);
	if (plan_behind(uep, link, source, list, first, plan))
		return 0;
	return pictures_plan(uep, link, source, plan);
}
