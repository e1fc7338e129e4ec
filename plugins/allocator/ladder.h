/* The search on lambda that shares a budget so that every taker stops at the same slope:
 * equation 16 of Wu, Bilgin and Marcellin. */
#ifndef ALLOCATOR_LADDER_H
#define ALLOCATOR_LADDER_H

#include "common/scratch.h"
#include "source.h"

/* A corner of a substream's convex hull. */
struct rung {
	double slope; /* expected distortion saved by each unit spent on the way up to it */
	double distortion;
	uint32_t bytes;
};

struct ladder {
	const struct rung *rungs; /* with falling slopes; the first is at 0 bytes */
	uint32_t count;
	double unit;	/* what a byte costs */
	uint32_t bytes; /* set by ladders_climb() */
};

/* Starts zeroed. */
struct ladders {
	struct ladder *ladders;
	struct rung *rungs;
	size_t count;
	size_t rung_count;
	struct scratch ladder_memory, rung_memory;
};

void ladders_release(struct ladders *set);

/* How many rungs a source needs. */
size_t ladders_measure(const struct wm_source *source);

/* Empties the set and makes room. False if memory ran out. */
bool ladders_reset(struct ladders *set, size_t substreams, size_t rungs);

/* Adds all but the leading substreams. Byte b is of use with probability exp(-hazard * b). */
void ladders_add(struct ladders *set, const struct wm_source *source, double unit, double hazard);

/* Spends `budget`, unless the ladders end first, and returns the slope at which it runs out. */
double ladders_climb(struct ladders *set, double budget);

/* Whether to send the last few of `bytes`, though they make one size differ from the next. */
static inline bool crumbs_matter(uint64_t crumbs, uint64_t bytes, double step_cost)
{
	return (double)crumbs >= step_cost || crumbs > bytes / 1024;
}

/* Makes the set hold this source alone. False if memory ran out. */
bool ladders_load(struct ladders *set, const struct wm_source *source, double hazard);

/* Splits `bytes` of the loaded source by slope, after the leading substreams. Neighbours get the
 * same size unless a difference gains more than `step_cost` bytes would. Returns the slope. */
double ladders_split(struct ladders *set, const struct wm_source *source, uint64_t bytes,
		     double step_cost, uint32_t *sizes);

#endif
