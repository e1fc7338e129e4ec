/* Equal protection: one code, one layer, and the same bytes for every substream.
 *
 * The protection that delivers the most bytes on average depends on the link alone, and that with
 * the least distortion is never weaker (Hamzaoui, Stankovic and Xiong, "Rate-based versus
 * distortion-based optimal joint source-channel coding"). So the first sets the demand, and
 * bounds the search for the second.
 */
#include "uniform.h"

#include <inttypes.h>
#include <math.h>

/* Substreams this many packets long may differ by one, which saves them a short packet each. */
#define MANY_PACKETS 16

/* Before a source that is not embedded is coded, its distortion is taken to fall as 1 / bytes,
 * and a blank picture to be this many times (20 dB) worse than one that fills the link. */
#define BLANK_PENALTY 100

/* More protection has to gain this share of the distortion, or it is not worth sending. */
#define WORTHWHILE 1e-6

/* A code and, with an erasure code, a layer. */
struct choice {
	uint32_t code;
	struct wm_layer layer;
	uint64_t capacity;
	double score; /* lower is better */
	double distortion;
};

static void consider(struct choice *best, const struct choice *choice)
{
	if (choice->score + WORTHWHILE * fabs(choice->score) < best->score)
		*best = *choice;
}

/* The distortion of `bytes` of a source that is not embedded, in units of a blank picture's. */
static double guess_distortion(const struct wm_link *link, uint64_t bytes)
{
	return MIN((double)link->bits / 8 / BLANK_PENALTY / (double)MAX(bytes, 1), 1);
}

uint64_t uniform_sure_fit(const struct wm_link *link, uint32_t code, uint32_t substreams)
{
	const uint64_t reserve = (substreams - 1) * link->cost(link, code, 1);

	return link->fit(link, code, link->bits - MIN(reserve, link->bits));
}

static struct choice rate_packets(const struct wm_link *link, uint32_t code, uint32_t substreams,
				  bool embedded)
{
	const uint64_t share = link->fit(link, code, link->bits / substreams);
	const uint32_t size = CLAMP(share, 1, link->codes[code]->packet_size);
	const double survival = packet_survival(link, code, size, design_mean_loss(link));
	const double packets = (double)share / size, whole = pow(survival, packets);
	struct choice choice = { .code = code };

	if (embedded) {
		choice.capacity = link->fit(link, code, link->bits);
		choice.score = survival < 1
				       ? -(double)size * survival * (1 - whole) / (1 - survival)
				       : -(double)share;
	} else {
		choice.capacity = uniform_sure_fit(link, code, substreams);
		choice.score = 1 - whole * (1 - guess_distortion(link, choice.capacity));
	}
	return choice;
}

static struct choice rate_layer(const struct table *table, const struct wm_link *link,
				uint32_t strength, bool embedded)
{
	struct choice choice = { .capacity = table_capacity(table, strength) };
	struct tier tier = { .strength = strength, .rows = table_rows(table, strength) };
	struct outlook outlook;

	if (embedded) {
		choice.score =
			(table_risk(table, strength, tier.rows).mean - 1) * (double)choice.capacity;
		return choice;
	}
	tier.distortion = guess_distortion(link, choice.capacity);
	table_outlook(table, &tier, 1, 1, &outlook);
	choice.score = outlook.score;
	return choice;
}

const struct table *uniform_table(struct uniform *uniform, const struct wm_link *link,
				  uint32_t code)
{
	const bool idle = link->erasure->parity < 0 && design_mean_loss(link) <= 0;

	return table_find(uniform->tables[code], link, code,
			  idle ? uniform->idle_parity : link->erasure->parity);
}

uint64_t uniform_capacity(struct uniform *uniform, const struct wm_link *link, uint32_t substreams,
			  bool embedded)
{
	struct choice best = { .score = INFINITY }, choice;

	for (uint32_t code = 0, count = useful_codes(link); code < count; code++) {
		const struct table *table;

		if (!link->erasure->max_layers) {
			choice = rate_packets(link, code, MAX(substreams, 1), embedded);
			consider(&best, &choice);
			continue;
		}
		table = uniform_table(uniform, link, code);
		for (uint32_t s = table->count; s--;) {
			choice = rate_layer(table, link, s, embedded);
			consider(&best, &choice);
		}
	}
	return best.capacity;
}

uint32_t uniform_excess(const struct wm_link *link, uint64_t share)
{
	uint32_t excess = 1;

	for (uint32_t code = 0; code < link->code_count && !link->erasure->max_layers; code++)
		if (link->codes[code]->packet_size <= share / MANY_PACKETS)
			excess = MAX(excess, link->codes[code]->packet_size);
	return excess;
}

/* The cost of all but the leading substreams, each cut at `level` bytes. */
static uint64_t cost_at(const struct wm_link *link, uint32_t code, const struct wm_source *source,
			uint32_t level)
{
	const uint64_t at_level = link->cost(link, code, level);
	uint64_t bits = 0;

	for (uint32_t i = source->leading; i < source->count; i++) {
		const uint32_t size = source->substreams[i]->size;

		bits += size < level ? link->cost(link, code, size) : at_level;
	}
	return bits;
}

static uint32_t highest_level(const struct wm_link *link, uint32_t code,
			      const struct wm_source *source, uint64_t bits)
{
	uint32_t low = 0, high = 0;

	for (uint32_t i = source->leading; i < source->count; i++)
		high = MAX(high, source->substreams[i]->size);
	while (low < high) {
		const uint32_t level = high - (high - low) / 2;

		if (cost_at(link, code, source, level) <= bits)
			low = level;
		else
			high = level - 1;
	}
	return low;
}

static void split_packets(const struct wm_link *link, uint32_t code, const struct wm_source *source,
			  uint32_t *sizes)
{
	const uint32_t packet_size = link->codes[code]->packet_size;
	uint64_t bits = link->bits, limits[3];
	uint32_t level;

	for (uint32_t i = 0; i < source->count; i++)
		sizes[i] = 0;
	for (uint32_t i = 0; i < source->leading; i++)
		bits = packets_lengthen(link, code, source->substreams[i]->size, &sizes[i], bits);

	level = highest_level(link, code, source, bits);
	if (level / packet_size >= MANY_PACKETS)
		level -= level % packet_size;

	/* All reach the level, the first few go a step beyond, and one takes the crumbs. */
	limits[0] = level;
	limits[1] = (uint64_t)level + (level % packet_size ? 1 : packet_size);
	limits[2] = UINT32_MAX;
	for (size_t pass = 0; pass < ARRAY_SIZE(limits); pass++)
		for (uint32_t i = source->leading; i < source->count; i++)
			bits = packets_lengthen(link, code,
						MIN(source->substreams[i]->size, limits[pass]),
						&sizes[i], bits);
}

/* The bytes that a plan is of no use without. */
static uint64_t essential_bytes(const struct wm_source *source)
{
	return source_bytes(source, source->embedded ? source->leading : source->count);
}

/* Ranks a choice that falls short of the essential bytes behind all that do not. */
static double shortfall_score(uint64_t bytes)
{
	return 1e200 / ((double)bytes + 1);
}

static void try_packets(const struct wm_link *link, uint32_t code, const struct wm_source *source,
			uint64_t least, uint64_t most, struct wm_plan *plan, struct choice *best)
{
	const uint64_t capacity = link->fit(link, code, link->bits);
	struct choice choice = { .code = code };

	if (capacity < least || capacity > most)
		return;
	plan->code = code;
	split_packets(link, code, source, plan->sizes);
	choice.capacity = sum_sizes(plan->sizes, source->count);
	choice.score = choice.distortion = packets_predict(link, source, plan);
	if (choice.capacity < essential_bytes(source))
		choice.score = shortfall_score(choice.capacity);
	else if (!source->embedded)
		choice.score = packet_failure(link, code) / link->codes[code]->packet_size + 1e-15;
	else if (choice.distortion < 0)
		choice.score = -(double)choice.capacity;
	consider(best, &choice);
}

static void try_layer(const struct table *table, uint32_t strength, const struct wm_source *source,
		      uint32_t *sizes, struct choice *best)
{
	const uint32_t data_lanes = table->strengths[strength].data_lanes;
	const uint64_t bytes =
		MIN(table_capacity(table, strength), source_bytes(source, source->count));
	struct tier tier = { .strength = strength, .rows = DIV_UP(bytes, data_lanes) };
	struct choice choice = { table->code, { tier.rows, data_lanes }, bytes, 0, -1 };
	struct outlook outlook;
	double blank = 1;

	if (source_is_measured(source)) {
		source_split_evenly(source, bytes, sizes);
		tier.distortion = source_distortion(source, sizes);
		blank = source_distortion(source, NULL);
	} else if (source->embedded) {
		tier.distortion = 1 / ((double)bytes + 1);
	}
	table_outlook(table, &tier, 1, blank, &outlook);
	choice.score = bytes < essential_bytes(source) ? shortfall_score(bytes) : outlook.score;
	if (source_is_measured(source))
		choice.distortion = outlook.distortion;
	consider(best, &choice);
}

/* Tries the strengths that hold from `least` to `most` bytes, until one never fails. */
static void try_table(const struct table *table, const struct wm_source *source, uint64_t least,
		      uint64_t most, uint32_t *sizes, struct choice *best)
{
	for (uint32_t s = table->count; s-- && table_capacity(table, s) >= least;) {
		if (table_capacity(table, s) > most)
			continue;
		try_layer(table, s, source, sizes, best);
		if (table_is_safe(table, s))
			return;
	}
}

/* The capacity that bounds the search, unless the essential bytes need more. */
static uint64_t capacity_bound(struct uniform *uniform, const struct wm_link *link,
			       const struct wm_source *source)
{
	uint64_t most;

	if (!source->embedded)
		return UINT64_MAX;
	most = uniform_capacity(uniform, link, source->count - source->leading, true);
	return essential_bytes(source) < most ? most : UINT64_MAX;
}

int32_t uniform_plan(struct uniform *uniform, const struct wm_link *link,
		     const struct wm_source *source, struct wm_plan *plan)
{
	const uint64_t most = capacity_bound(uniform, link, source);
	const uint64_t least = uniform->by_rate && most < UINT64_MAX ? most : 0;
	struct choice best = { .score = INFINITY };

	for (uint32_t code = 0, count = useful_codes(link); code < count; code++) {
		if (link->erasure->max_layers)
			try_table(uniform_table(uniform, link, code), source, least, most,
				  plan->sizes, &best);
		else
			try_packets(link, code, source, least, most, plan, &best);
	}
	if (!source->embedded && best.capacity < essential_bytes(source))
		return uniform->host->fail(uniform->host, -ENOSPC,
					   "a group needs %" PRIu64 " bytes and cannot be cut, but "
					   "the budget leaves room for %" PRIu64
					   "; raise --bpp or --bitrate",
					   essential_bytes(source), best.capacity);

	plan->code = best.code;
	plan->distortion = best.distortion;
	if (link->erasure->max_layers) {
		source_split_evenly(source, best.capacity, plan->sizes);
		plan->layers[0] = best.layer;
		plan->layer_count = best.layer.rows > 0;
	} else {
		split_packets(link, best.code, source, plan->sizes);
	}
	return 0;
}
