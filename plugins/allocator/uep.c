/* The `uep` allocator: unequal protection for any embedded coder. Each plan starts as the best
 * equal protection, and is improved with layers of an erasure code or with runs of FEC codes. */
#include "uep.h"

#include <math.h>

#include "layers.h"
#include "ranks.h"

/* Several substreams are coded past what will be sent, by a share of it and some bytes each, so
 * that those that would end at about the same size can end at the very same. */
#define MARGIN_SHARE 32
#define MARGIN_BYTES 64

#define REHEARSAL_POINTS 33

enum {
	PARAM_CRITERION,
	PARAM_HEADER
};

enum {
	BY_DISTORTION,
	BY_RATE
};

static const char *const criteria[] = { [BY_DISTORTION] = "distortion", [BY_RATE] = "rate", NULL };

static const struct wm_param params[] = {
	[PARAM_CRITERION] = WM_CHOICE_PARAM(
		"criterion", WM_SCOPE_ENCODER, "distortion", criteria,
		"protect for the least expected distortion, or for the most expected bytes"),
	[PARAM_HEADER] =
		WM_REAL_PARAM("header", WM_SCOPE_ENCODER, "16", 0, 1000,
			      "link bytes that a byte of header costs; more makes plans plainer"),
};

/* A substream whose every byte is worth the same. */
struct linear {
	struct wm_substream substream;
	struct wm_rd_point points[2];
};

static int32_t uep_create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct uep *uep = calloc(1, sizeof(*uep));

	if (!uep)
		return out_of_memory(host);
	uep->host = host;
	uep->header_cost = values[PARAM_HEADER].real;
	uep->uniform = (struct uniform){ .host = host,
					 .idle_parity = -1,
					 .by_rate = values[PARAM_CRITERION].integer == BY_RATE };
	*self = uep;
	return 0;
}

static void uep_destroy(void *self)
{
	struct uep *uep = self;

	ladders_release(&uep->ladders);
	scratch_release(&uep->trellis);
	scratch_release(&uep->sizes);
	scratch_release(&uep->heads);
	scratch_release(&uep->runs);
	scratch_release(&uep->linear);
	scratch_release(&uep->pictures);
	free(uep);
}

/* A last link frame that is too short to be a lane of data carries parity. Where nothing is ever
 * lost that is waste, so this many rows become a layer of their own, with data in every lane. */
static uint32_t idle_rows(struct uep *uep, const struct wm_link *link)
{
	const struct table *table;

	if (link->erasure->max_layers < 2 || link->erasure->parity >= 0 ||
	    design_mean_loss(link) > 0 || packet_failure(link, 0) > 0)
		return 0;
	table = uniform_table(&uep->uniform, link, 0);
	return table->strengths[table->count - 1].data_lanes < table->lanes ? table->full_rows : 0;
}

/* Returns what the layers hold afterwards, given that they held `bytes`. */
static uint64_t use_idle_rows(struct uep *uep, const struct wm_link *link,
			      const struct wm_source *source, struct wm_plan *plan, uint64_t bytes)
{
	const uint32_t rows = idle_rows(uep, link);
	const struct wm_layer only = plan->layers[0];

	if (!rows || plan->layer_count != 1 || plan->code || only.rows <= rows ||
	    only.data_lanes + 1 != link->frames || source_bytes(source, source->count) <= bytes)
		return bytes;
	plan->layers[0] = (struct wm_layer){ rows, link->frames };
	plan->layers[1] = (struct wm_layer){ only.rows - rows, only.data_lanes };
	plan->layer_count = 2;
	return bytes + rows;
}

static int32_t improve_layers(struct uep *uep, const struct wm_link *link,
			      const struct wm_source *source, struct wm_plan *plan)
{
	const double step_cost = SIZE_ENTRY * uep->header_cost;
	const uint64_t most =
		uniform_capacity(&uep->uniform, link, source->count - source->leading, true);
	const struct table *table = uniform_table(&uep->uniform, link, plan->code);
	struct layer_problem problem = {
		.table = table,
		.source = source,
		.max_layers = link->erasure->max_layers,
		.single = table_strength(table, plan->layers[0].data_lanes),
		.layer_cost = LAYER_ENTRY * uep->header_cost,
	};
	uint64_t bytes;

	for (problem.weakest = table->count - 1; problem.weakest > problem.single;
	     problem.weakest--)
		if (table_capacity(table, problem.weakest) <= most)
			break;
	if (!ladders_load(&uep->ladders, source, 0))
		return out_of_memory(uep->host);
	ladders_split(&uep->ladders, source, table_capacity(table, problem.weakest), 0,
		      plan->sizes);
	bytes = use_idle_rows(uep, link, source, plan, layers_choose(&problem, plan));
	ladders_split(&uep->ladders, source, bytes, step_cost, plan->sizes);
	plan->distortion = layers_predict(table, source, plan);
	return 0;
}

/* The rate-based criterion is the other one, for a source whose distortion is its missing bytes. */
static int32_t improve_rate(struct uep *uep, const struct wm_link *link,
			    const struct wm_source *source, struct wm_plan *plan)
{
	struct linear *lines =
		scratch_reserve(&uep->linear, source->count, sizeof(*lines) + sizeof(void *));
	struct wm_source linear = *source;
	const struct wm_substream **list;
	int32_t r;

	if (!lines)
		return out_of_memory(uep->host);
	list = (const struct wm_substream **)(lines + source->count);
	for (uint32_t i = 0; i < source->count; i++) {
		const uint32_t size = source->substreams[i]->size;

		lines[i] = (struct linear){
			.substream = { .size = size, .point_count = 2, .points = lines[i].points },
			.points = { { 0, size }, { size, 0 } },
		};
		list[i] = &lines[i].substream;
	}
	linear.substreams = list;
	plan->distortion = packets_predict(link, &linear, plan);
	r = runs_improve(uep, link, &linear, plan);
	plan->distortion = packets_predict(link, source, plan);
	return r;
}

int32_t pictures_plan(struct uep *uep, const struct wm_link *link, const struct wm_source *source,
		      struct wm_plan *plan)
{
	const bool by_rate = uep->uniform.by_rate || !source_is_measured(source);
	const int32_t r = uniform_plan(&uep->uniform, link, source, plan);

	if (r < 0 || !source->embedded ||
	    sum_sizes(plan->sizes, source->count) <= source_bytes(source, source->leading))
		return r;

	/* Where every byte is worth the same, one layer is best. */
	if (link->erasure->max_layers)
		return by_rate ? 0 : improve_layers(uep, link, source, plan);
	return by_rate ? improve_rate(uep, link, source, plan)
		       : runs_improve(uep, link, source, plan);
}

static int32_t uep_plan(void *self, const struct wm_link *link, const struct wm_source *source,
			struct wm_plan *plan)
{
	struct uep *uep = self;
	const bool ranked = source_ranked_bytes(source) && link->erasure->max_layers;
	int32_t r;

	if (ranked && source->count == 1 && !source->leading)
		return ranks_plan(uep->host, link, source, plan);
	r = pictures_plan(uep, link, source, plan);
	return r >= 0 && ranked && source->leading ? sound_improve(uep, link, source, plan) : r;
}

/* Over a spread of loss rates, layers hold far less than the weakest of them could. How much is
 * found by planning for a source that gains more slowly than pictures do, 1 dB for each doubling
 * of its bytes, and so wants less protection at its start and more bytes in all. */
static int32_t rehearse_layers(struct uep *uep, const struct wm_link *link, uint64_t *bytes)
{
	struct wm_rd_point points[REHEARSAL_POINTS];
	const struct wm_substream substream = { .size = MIN(*bytes, UINT32_MAX),
						.point_count = REHEARSAL_POINTS,
						.points = points };
	const struct wm_substream *const list = &substream;
	const struct wm_source source = { .count = 1, .embedded = 1, .substreams = &list };
	struct wm_layer layers[WM_MAX_LAYERS];
	uint32_t size;
	struct wm_plan plan = { .sizes = &size, .layers = layers };
	int32_t r;

	for (uint64_t i = 0, last = REHEARSAL_POINTS - 1; i <= last; i++)
		points[i] = (struct wm_rd_point){ substream.size * i * i / (last * last),
						  1 / cbrt((double)(i * i) + 1) };
	r = pictures_plan(uep, link, &source, &plan);
	if (r >= 0)
		*bytes = size;
	return r;
}

static int32_t embedded_capacity(struct uep *uep, const struct wm_link *link, uint32_t substreams,
				 uint64_t *bytes)
{
	uint64_t with_runs = 0;
	int32_t r = 0;

	*bytes = uniform_capacity(&uep->uniform, link, substreams, true);
	if (!link->erasure->max_layers)
		r = runs_capacity(uep, link, substreams, &with_runs);
	else if (link->erasure->max_layers > 1 && link->design->loss_count > 1 &&
		 *bytes >= (uint64_t)REHEARSAL_POINTS * REHEARSAL_POINTS)
		r = rehearse_layers(uep, link, bytes);
	else
		*bytes += idle_rows(uep, link);
	*bytes = MAX(*bytes, with_runs);
	return r;
}

/* With one code and at most one layer of a given strength, the plan has no rate to choose. */
static bool has_one_rate(const struct wm_link *link)
{
	const struct wm_erasure_info *erasure = link->erasure;

	return link->code_count == 1 &&
	       (!erasure->max_layers || (erasure->max_layers == 1 && erasure->parity >= 0));
}

static int32_t uep_demand(void *self, const struct wm_link *link, uint32_t substreams,
			  uint32_t embedded, struct wm_demand *demand)
{
	struct uep *uep = self;
	int32_t r = 0;

	substreams = MAX(substreams, 1);
	if (embedded)
		r = embedded_capacity(uep, link, substreams, &demand->total);
	else
		demand->total = uniform_capacity(&uep->uniform, link, substreams, false);
	if (r < 0)
		return r;
	if (embedded && has_one_rate(link) && !uep->uniform.by_rate)
		demand->target = demand->total;
	if (embedded && substreams > 1)
		demand->total += demand->total / MARGIN_SHARE + (uint64_t)substreams * MARGIN_BYTES;
	demand->each =
		uep->uniform.by_rate || !embedded ? MIN(demand->total / substreams, UINT32_MAX) : 0;
	return 0;
}

static const struct wm_allocator_ops uep_ops = {
	.struct_size = sizeof(uep_ops),
	.demand = uep_demand,
	.plan = uep_plan,
	.share = share_room,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_ALLOCATOR,
	.name = "uep",
	.driver = SHIPPED_DRIVER("uep"),
	.summary = "Unequal protection for the least expected distortion, jointly over sources",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &uep_ops,
	.create = uep_create,
	.destroy = uep_destroy,
};

WM_MODULE(&algorithm);
