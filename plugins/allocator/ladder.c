/* The search on lambda that shares a budget so that every taker stops at the same slope. */
#include "ladder.h"

#include <math.h>

/* Each halves the logarithm of a range of slopes that starts out 2^64 wide. */
#define BISECTIONS 22

void ladders_release(struct ladders *set)
{
	scratch_release(&set->ladder_memory);
	scratch_release(&set->rung_memory);
}

size_t ladders_measure(const struct wm_source *source)
{
	size_t rungs = 0;

	for (uint32_t i = source->leading; i < source->count; i++)
		rungs += (size_t)source->substreams[i]->point_count + 2;
	return rungs;
}

bool ladders_reset(struct ladders *set, size_t substreams, size_t rungs)
{
	set->ladders = scratch_reserve(&set->ladder_memory, substreams, sizeof(*set->ladders));
	set->rungs = scratch_reserve(&set->rung_memory, rungs, sizeof(*set->rungs));
	set->count = set->rung_count = 0;
	return set->ladders && set->rungs;
}

/* Extends a lower convex hull of `count` rungs to a point, and returns its new length. */
static uint32_t extend_hull(struct rung *rungs, uint32_t count, uint32_t bytes, double distortion)
{
	double slope;

	if (bytes <= rungs[count - 1].bytes)
		return count;
	for (;; count--) {
		const struct rung *last = &rungs[count - 1];

		slope = (last->distortion - distortion) / (bytes - last->bytes);
		if (count == 1 || slope <= last->slope)
			break;
	}
	rungs[count] = (struct rung){ slope, distortion, bytes };
	return count + 1;
}

static uint32_t build_hull(const struct wm_substream *substream, struct rung *rungs)
{
	uint32_t count = 1;

	rungs[0] = (struct rung){ INFINITY, substream_distortion(substream, 0), 0 };
	for (uint32_t i = 0; i < substream->point_count; i++)
		if (substream->points[i].bytes < substream->size)
			count = extend_hull(rungs, count, substream->points[i].bytes,
					    substream->points[i].distortion);
	return extend_hull(rungs, count, substream->size,
			   substream_distortion(substream, substream->size));
}

void ladders_add(struct ladders *set, const struct wm_source *source, double unit, double hazard)
{
	for (uint32_t i = source->leading; i < source->count; i++) {
		struct rung *rungs = set->rungs + set->rung_count;
		const uint32_t count = build_hull(source->substreams[i], rungs);

		for (uint32_t r = 1; r < count; r++)
			rungs[r].slope *= (hazard > 0 ? exp(-hazard * rungs[r].bytes) : 1) / unit;
		set->ladders[set->count++] = (struct ladder){ rungs, count, unit, 0 };
		set->rung_count += count;
	}
}

/* The bytes of the last rung that is steeper than `slope`. */
static uint32_t reach(const struct ladder *ladder, double slope)
{
	const struct rung *rung = ladder->rungs;

	for (uint32_t count = ladder->count; count > 1; count -= count / 2)
		rung += rung[count / 2].slope > slope ? count / 2 : 0;
	return rung->bytes;
}

static double spending(const struct ladders *set, double slope)
{
	double spent = 0;

	for (size_t i = 0; i < set->count; i++)
		spent += reach(&set->ladders[i], slope) * set->ladders[i].unit;
	return spent;
}

/* Raises one ladder after another, so that only one stops between rungs. Returns what is left. */
static double raise_in_turn(struct ladders *set, double slope, double budget)
{
	for (size_t i = 0; i < set->count; i++) {
		struct ladder *ladder = &set->ladders[i];
		const uint32_t wanted = reach(ladder, slope) - ladder->bytes;
		const uint32_t more = CLAMP(floor(budget / ladder->unit), 0, wanted);

		ladder->bytes += more;
		budget -= more * ladder->unit;
	}
	return budget;
}

double ladders_climb(struct ladders *set, double budget)
{
	double steep = 0x1p-100, shallow;

	for (size_t i = 0; i < set->count; i++) {
		set->ladders[i].bytes = 0;
		if (set->ladders[i].count > 1)
			steep = MAX(steep, set->ladders[i].rungs[1].slope);
	}
	shallow = steep * 0x1p-64;
	for (int i = 0; i < BISECTIONS; i++) {
		const double slope = sqrt(steep) * sqrt(shallow);

		if (spending(set, slope) <= budget)
			steep = slope;
		else
			shallow = slope;
	}
	budget = raise_in_turn(set, steep, budget);
	budget = raise_in_turn(set, shallow, budget);
	raise_in_turn(set, -INFINITY, budget);
	return steep;
}

/* What a substream loses, net of the bytes' worth elsewhere, by having `bytes` for its own. */
static double regret(const struct wm_substream *substream, uint32_t own, uint32_t bytes,
		     double slope)
{
	return substream_distortion(substream, bytes) - substream_distortion(substream, own) +
	       slope * ((double)bytes - own);
}

/* Gives as many substreams from `first` on as are content with it the mean of their sizes,
 * rounded down, and returns the one after them. */
static uint32_t level_run(const struct wm_source *source, uint32_t first, double slope,
			  double tolerance, uint32_t *sizes)
{
	uint32_t shortest = source->substreams[first]->size, end;
	uint64_t sum = sizes[first];

	for (end = first + 1; end < source->count; end++) {
		const struct wm_substream *next = source->substreams[end];
		const uint32_t mean = (sum + sizes[end]) / (end + 1 - first);

		shortest = MIN(shortest, next->size);
		if (mean > shortest ||
		    regret(next, sizes[end], mean, slope) +
				    regret(source->substreams[first], sizes[first], mean, slope) /
					    (end - first) >=
			    tolerance)
			break;
		sum += sizes[end];
	}
	for (uint32_t i = first; i < end; i++)
		sizes[i] = sum / (end - first);
	return end;
}

/* Hands out what rounding left, a byte each, so that runs of equal sizes stay long. */
static void hand_out(const struct wm_source *source, uint64_t bytes, uint32_t *sizes)
{
	bool taken = true;

	while (bytes && taken) {
		taken = false;
		for (uint32_t i = source->leading; i < source->count && bytes; i++) {
			if (sizes[i] < source->substreams[i]->size) {
				sizes[i]++;
				bytes--;
				taken = true;
			}
		}
	}
}

bool ladders_load(struct ladders *set, const struct wm_source *source, double hazard)
{
	if (!ladders_reset(set, source->count, ladders_measure(source)))
		return false;
	ladders_add(set, source, 1, hazard);
	return true;
}

double ladders_split(struct ladders *set, const struct wm_source *source, uint64_t bytes,
		     double step_cost, uint32_t *sizes)
{
	uint64_t odd;
	double slope;

	bytes = source_split_leading(source, bytes, sizes);
	slope = ladders_climb(set, (double)bytes);
	for (uint32_t i = source->leading; i < source->count; i++)
		sizes[i] = set->ladders[i - source->leading].bytes;
	for (uint32_t i = source->leading; i < source->count && step_cost > 0;)
		i = level_run(source, i, slope, slope * step_cost, sizes);
	odd = bytes - sum_sizes(sizes + source->leading, source->count - source->leading);
	if (crumbs_matter(odd, bytes, step_cost))
		hand_out(source, odd, sizes);
	return slope;
}
