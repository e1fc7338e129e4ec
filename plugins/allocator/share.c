/* Shares room between groups, so that the sum of their expected distortions is least. */
#include "uep.h"

/* What room buys a claim, going by the best equal protection on its own link. */
struct terms {
	double unit;   /* bits for a source byte */
	double hazard; /* see ladders_add() */
	double fixed;  /* bits for the leading substreams and for rounding */
};

/* The others keep the room that they have. */
static bool can_trade(const struct wm_claim *claim)
{
	const struct wm_source *source = claim->source;

	return source->embedded && source->count > source->leading && source_is_measured(source);
}

static int32_t find_terms(struct uep *uep, const struct wm_claim *claim, struct terms *terms)
{
	const struct wm_link *link = claim->link;
	const struct wm_source *source = claim->source;
	struct wm_layer layer = { 0, 1 };
	struct wm_plan plan = { .sizes = scratch_reserve(&uep->sizes, source->count,
							 sizeof(uint32_t)),
				.layers = &layer };
	uint32_t size;
	const int32_t r = plan.sizes ? uniform_plan(&uep->uniform, link, source, &plan)
				     : out_of_memory(uep->host);

	if (r < 0)
		return r;

	size = link->codes[plan.code]->packet_size;
	*terms = (struct terms){ .unit = (double)link->cost(link, plan.code, size) / size };
	if (plan.layer_count) {
		const struct table *table = uniform_table(&uep->uniform, link, plan.code);

		terms->unit = (double)link->bits / table->rows / layer.data_lanes;
		terms->fixed = terms->unit * layer.data_lanes;
	} else {
		terms->hazard = packet_hazard(link, plan.code);
		terms->fixed = (double)link->cost(link, plan.code, 1) * source->count;
	}
	terms->fixed += terms->unit * (double)source_bytes(source, source->leading);
	terms->fixed = MIN(terms->fixed, (double)link->bits);
	return 0;
}

/* Puts every substream on a ladder, and gives each claim its fixed bits out of `pool`. */
static int32_t gather(struct uep *uep, struct wm_claim *const *claims, uint32_t count,
		      uint64_t *pool)
{
	size_t substreams = 0, rungs = 0;

	for (uint32_t i = 0; i < count; i++) {
		substreams += claims[i]->source->count;
		rungs += ladders_measure(claims[i]->source);
	}
	if (!ladders_reset(&uep->ladders, substreams, rungs))
		return out_of_memory(uep->host);

	*pool = 0;
	for (uint32_t i = 0; i < count; i++) {
		struct terms terms;
		int32_t r;

		claims[i]->bits = claims[i]->link->bits;
		if (!can_trade(claims[i]))
			continue;
		r = find_terms(uep, claims[i], &terms);
		if (r < 0)
			return r;
		ladders_add(&uep->ladders, claims[i]->source, terms.unit, terms.hazard);
		claims[i]->bits = terms.fixed;
		*pool += claims[i]->link->bits - claims[i]->bits;
	}
	return 0;
}

/* What is over when every source has run out buys protection, in proportion. */
static void spread(struct wm_claim *const *claims, uint32_t count, uint64_t pool)
{
	uint64_t held = 0;

	for (uint32_t i = 0; i < count; i++)
		held += can_trade(claims[i]) ? claims[i]->bits : 0;
	for (uint32_t i = 0; i < count && held; i++) {
		uint64_t more;

		if (!can_trade(claims[i]))
			continue;
		more = (double)claims[i]->bits / (double)held * (double)pool;
		more = MIN(more, pool);
		held -= claims[i]->bits;
		claims[i]->bits += more;
		pool -= more;
	}
}

int32_t share_room(void *self, struct wm_claim *const *claims, uint32_t count)
{
	struct uep *uep = self;
	const struct ladder *ladder;
	uint64_t pool;
	const int32_t r = gather(uep, claims, count, &pool);

	if (r < 0)
		return r;
	ladders_climb(&uep->ladders, (double)pool);
	ladder = uep->ladders.ladders;
	for (uint32_t i = 0; i < count; i++) {
		const struct wm_source *source = claims[i]->source;
		double won = 0;

		if (!can_trade(claims[i]))
			continue;
		for (uint32_t s = source->leading; s < source->count; s++, ladder++)
			won += ladder->bytes * ladder->unit;
		won = MIN(won, (double)pool);
		claims[i]->bits += (uint64_t)won;
		pool -= (uint64_t)won;
	}
	spread(claims, count, pool);
	return 0;
}
