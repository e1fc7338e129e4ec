/* Unequal protection against bit errors: shares the room between substreams, and has the trellis
 * spend each one's part.
 *
 * The share is by slope, with the same bytes for a bit of room in every substream. As Wu, Bilgin
 * and Marcellin show (their coefficient c), what a schedule delivers for a bit of room hardly
 * depends on the source or the rate, so the schedules need not be searched again for every lambda.
 */
#include <math.h>

#include "trellis.h"
#include "uep.h"

/* Branches of the trellis for a group: one for so many bits of room, within bounds. */
#define BITS_PER_BRANCH 256
#define LEAST_EFFORT	4096
#define MOST_EFFORT	65536

/* Runs must gain this share of the distortion, whatever they cost. */
#define WORTHWHILE 1e-6

struct planner {
	struct uep *uep;
	const struct wm_link *link;
	const struct wm_source *source;
	uint32_t base; /* the best single code */
	double hazard; /* under that code */
	double slope;  /* expected distortion that a source byte saves, at the end of any substream
			*/
	double bit_price;

	/* The substreams that are not leading have `room` for sizes that cost `cost` under the base
	 * code, and each gets its part of it. */
	uint64_t room, cost;

	struct option options[WM_MAX_CODES];
	uint32_t option_count; /* up to the plan's own code */
	struct wm_plan plan;
	uint32_t *heads; /* each substream's bytes in runs */
};

static double efficiency(const struct option *option)
{
	return option->size / (double)option->bits;
}

/* Lists the codes that can be of use, from the strongest to the weakest. */
static uint32_t list_options(const struct wm_link *link, struct option *options)
{
	const double loss = design_mean_loss(link);
	uint32_t count = 0;

	for (uint32_t code = useful_codes(link); code--;) {
		const uint32_t size = link->codes[code]->packet_size;
		const struct option option = { code, size, link->cost(link, code, size),
					       packet_survival(link, code, size, loss) };
		const double hazard = packet_hazard(link, code);

		/* Even the last packet, which risks nothing but itself, must gain by it. */
		if (count && option.survival * efficiency(&option) <=
				     options[count - 1].survival * efficiency(&options[count - 1]))
			continue;
		while (count && hazard <= packet_hazard(link, options[count - 1].code))
			count--;
		options[count++] = option;
	}
	return count;
}

static uint32_t effort_for(const struct wm_link *link, uint32_t searches)
{
	return CLAMP(link->bits / BITS_PER_BRANCH, LEAST_EFFORT, MOST_EFFORT) / searches;
}

int32_t runs_capacity(struct uep *uep, const struct wm_link *link, uint32_t substreams,
		      uint64_t *capacity)
{
	const uint32_t most = MIN(link->bits / 8 / substreams, UINT32_MAX);
	const struct wm_rd_point line[] = { { 0, most }, { most, 0 } };
	const struct wm_substream linear = { .size = most, .point_count = 2, .points = line };
	struct option options[WM_MAX_CODES];
	const uint32_t count = list_options(link, options);
	struct trellis_problem problem = { .link = link,
					   .substream = &linear,
					   .bits = link->bits / substreams,
					   .options = options,
					   .option_count = count,
					   .slope = 1,
					   .effort = effort_for(link, substreams + count) };
	struct trellis_path path;

	if (!trellis_search(&uep->trellis, &problem, &path))
		return out_of_memory(uep->host);
	*capacity = (uint64_t)path.size * substreams;
	return 0;
}

static double entry_price(const struct planner *planner, double entry)
{
	return planner->bit_price * 8 * entry * planner->uep->header_cost;
}

/* Sizes for the substreams as if all were as thrifty as the rate-based schedule. Few will be
 * longer in the end, so none is given room for bytes that it does not have. */
static int32_t split_bytes(struct planner *planner)
{
	struct uep *uep = planner->uep;
	const struct wm_link *link = planner->link;
	const struct wm_source *source = planner->source;
	const uint32_t size = link->codes[planner->base]->packet_size;
	uint64_t bytes = 0;
	const int32_t r = runs_capacity(uep, link, source->count - source->leading, &bytes);

	if (r < 0)
		return r;
	bytes = MAX(bytes, uniform_sure_fit(link, planner->base, source->count));
	if (uep->uniform.by_rate) {
		source_split_evenly(source, bytes, planner->plan.sizes);
		planner->slope = exp(-planner->hazard * (double)bytes / source->count);
	} else if (ladders_load(&uep->ladders, source, planner->hazard)) {
		planner->slope = ladders_split(&uep->ladders, source, bytes,
					       SIZE_ENTRY * uep->header_cost, planner->plan.sizes);
	} else {
		return out_of_memory(uep->host);
	}
	planner->bit_price = planner->slope * size / (double)link->cost(link, planner->base, size);
	return 0;
}

static void scale_to(struct planner *planner, uint64_t room)
{
	const struct wm_link *link = planner->link;

	planner->room = room;
	planner->cost = 0;
	for (uint32_t i = planner->source->leading; i < planner->source->count; i++)
		planner->cost += link->cost(link, planner->base, planner->plan.sizes[i]);
}

/* Searches with the first `options` codes, for a substream whose size is still the first guess. */
static bool search(const struct planner *planner, uint32_t index, uint32_t options, uint64_t left,
		   struct trellis_path *path)
{
	const struct wm_link *link = planner->link;
	const uint32_t bytes = planner->plan.sizes[index];
	const double part =
		(double)link->cost(link, planner->base, bytes) / (double)MAX(planner->cost, 1);
	const uint64_t bits = part * (double)planner->room;
	const struct trellis_problem problem = {
		.link = link,
		.substream = planner->source->substreams[index],
		.bits = MIN(bits, left),
		.options = planner->options,
		.option_count = options,
		.slope = planner->slope * exp(MIN(planner->hazard * bytes, 40)),
		.bytes = bytes,
		.run_price = entry_price(planner, RUN_ENTRY),
		.effort = effort_for(link, planner->source->count + 1),
	};

	return trellis_search(&planner->uep->trellis, &problem, path);
}

/* A leading substream goes whole, in a run of one code and then the plan's own. Since its failure
 * costs the whole picture, the path's `distortion` is that risk and the price of its bits. */
static struct trellis_path protect_leading(const struct planner *planner, uint32_t index,
					   uint32_t options)
{
	const struct wm_link *link = planner->link;
	const uint32_t size = planner->source->substreams[index]->size;
	const uint32_t own = planner->options[options - 1].code;
	const double blank = source_distortion(planner->source, NULL);
	struct trellis_path best = { .distortion = INFINITY };

	for (uint32_t i = options; i--;) {
		const struct option *option = &planner->options[i];
		const uint32_t packets = i + 1 < options ? size / option->size : 0;
		const uint32_t rest = size - packets * option->size;
		const double alive =
			pow(option->survival, packets) * exp(-packet_hazard(link, own) * rest);
		struct trellis_path path = {
			.size = size, .bits = packets * option->bits + link->cost(link, own, rest)
		};

		path.packets[i] = packets;
		path.distortion = (1 - alive) * blank + planner->bit_price * (double)path.bits +
				  (packets ? entry_price(planner, RUN_ENTRY) : 0);
		if (path.distortion < best.distortion)
			best = path;
	}
	return best;
}

/* All substreams end in the same code, so the longest one tries each on behalf of the rest. */
static int32_t choose_own_code(struct planner *planner)
{
	const struct wm_source *source = planner->source;
	const uint32_t *sizes = planner->plan.sizes, count = planner->option_count;
	const uint64_t leading = sum_sizes(sizes, source->leading);
	const uint64_t bytes = sum_sizes(sizes, source->count) - leading;
	uint32_t pilot = source->leading;
	double best = INFINITY;

	for (uint32_t i = source->leading; i < source->count; i++)
		pilot = sizes[i] > sizes[pilot] ? i : pilot;
	scale_to(planner,
		 planner->link->bits - planner->link->cost(planner->link, planner->base, leading));
	for (uint32_t options = 1; options <= count && count > 1; options++) {
		struct trellis_path path;
		double distortion;

		if (options < count && planner->options[options].code > planner->base)
			continue;
		if (!search(planner, pilot, options, planner->link->bits, &path))
			return out_of_memory(planner->uep->host);
		distortion = path.distortion * (double)bytes / MAX(sizes[pilot], 1);
		for (uint32_t i = 0; i < source->leading; i++)
			distortion += protect_leading(planner, i, options).distortion;
		if (distortion < best) {
			best = distortion;
			planner->option_count = options;
		}
	}
	planner->plan.code = planner->options[planner->option_count - 1].code;
	return 0;
}

static void write_path(struct planner *planner, uint32_t index, const struct trellis_path *path)
{
	struct wm_plan *plan = &planner->plan;

	plan->sizes[index] = path->size;
	planner->heads[index] = 0;
	for (uint32_t i = 0; i + 1 < planner->option_count; i++) {
		if (!path->packets[i])
			continue;
		plan->runs[plan->run_count++] =
			(struct wm_run){ index, planner->options[i].code, path->packets[i] };
		planner->heads[index] += path->packets[i] * planner->options[i].size;
	}
}

/* Spends the bits that the substreams could not use, on the first that can. */
static void spend_crumbs(struct planner *planner, uint64_t bits)
{
	const struct wm_source *source = planner->source;

	for (uint32_t i = source->leading; i < source->count && bits >= 8; i++) {
		const uint32_t head = planner->heads[i];
		uint32_t tail = planner->plan.sizes[i] - head;

		bits = packets_lengthen(planner->link, planner->plan.code,
					source->substreams[i]->size - head, &tail, bits);
		planner->plan.sizes[i] = head + tail;
	}
}

/* Leaves the plan's distortion negative if the leading substreams do not fit. */
static int32_t schedule_all(struct planner *planner)
{
	const struct wm_source *source = planner->source;
	uint64_t left = planner->link->bits;

	for (uint32_t i = 0; i < source->count; i++) {
		struct trellis_path path;

		if (i == source->leading)
			scale_to(planner, left);
		if (i < source->leading)
			path = protect_leading(planner, i, planner->option_count);
		else if (!search(planner, i, planner->option_count, left, &path))
			return out_of_memory(planner->uep->host);
		if (path.bits > left)
			return 0;
		left -= path.bits;
		write_path(planner, i, &path);
	}
	if (crumbs_matter(left / 8, planner->link->bits / 8,
			  SIZE_ENTRY * planner->uep->header_cost))
		spend_crumbs(planner, left);
	planner->plan.distortion = packets_predict(planner->link, source, &planner->plan);
	return 0;
}

static double with_header(const struct planner *planner, const struct wm_plan *plan)
{
	double entries = plan->run_count * RUN_ENTRY;

	for (uint32_t i = 1; i < planner->source->count; i++)
		entries += plan->sizes[i] != plan->sizes[i - 1] ? SIZE_ENTRY : 0;
	return plan->distortion + entry_price(planner, entries);
}

static void adopt_if_better(const struct planner *planner, struct wm_plan *plan)
{
	const struct wm_plan *own = &planner->plan;

	if (own->distortion < 0 || own->distortion > plan->distortion ||
	    own->run_count > plan->run_capacity ||
	    with_header(planner, own) * (1 + WORTHWHILE) >= with_header(planner, plan))
		return;
	memcpy(plan->sizes, own->sizes, planner->source->count * sizeof(*own->sizes));
	for (plan->run_count = 0; plan->run_count < own->run_count; plan->run_count++)
		plan->runs[plan->run_count] = own->runs[plan->run_count];
	plan->code = own->code;
	plan->distortion = own->distortion;
}

int32_t runs_improve(struct uep *uep, const struct wm_link *link, const struct wm_source *source,
		     struct wm_plan *plan)
{
	struct planner planner = { .uep = uep,
				   .link = link,
				   .source = source,
				   .base = plan->code,
				   .hazard = packet_hazard(link, plan->code),
				   .plan.distortion = -1 };
	int32_t r;

	if (uniform_sure_fit(link, plan->code, source->count) <=
	    source_bytes(source, source->leading))
		return 0;
	planner.option_count = list_options(link, planner.options);
	planner.heads = scratch_reserve(&uep->heads, source->count, sizeof(uint32_t));
	planner.plan.sizes = scratch_reserve(&uep->sizes, source->count, sizeof(uint32_t));
	planner.plan.runs = scratch_reserve(
		&uep->runs, (size_t)source->count * planner.option_count, sizeof(struct wm_run));
	if (!planner.heads || !planner.plan.sizes || !planner.plan.runs)
		return out_of_memory(uep->host);

	r = split_bytes(&planner);
	if (r >= 0)
		r = choose_own_code(&planner);
	if (r >= 0)
		r = schedule_all(&planner);
	if (r >= 0)
		adopt_if_better(&planner, plan);
	return r;
}
