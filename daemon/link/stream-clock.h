/* A sender's clock as a receiver recovers it, and so when each group is due. A state machine. */
#ifndef LINK_STREAM_CLOCK_H
#define LINK_STREAM_CLOCK_H

#include "base/recent-max.h"
#include "link/assembly.h"

/* Starts zeroed, for each stream. */
struct stream_clock {
	bool is_set;
	struct recent_max lead; /* of the sender's clock on ours, less the network's least delay */
	bool is_tentative;	/* one group alone has set it */

	/* The last group to be learnt from. */
	double own_lead;
	double time; /* of its first unit, on a count of the sender's seconds that never wraps */
	struct group_timing timing; /* `is_set` says whether any header has had one */
	uint32_t picture;
	uint32_t count;
	double unit_seconds;
};

/* Where a group that has not been learnt from stands. `work` is the time to set aside for decoding
 * it. */
struct group_times stream_clock_place(const struct stream_clock *clock,
				      const struct assembly *group, double work);

/* When half of the group at this picture should have come, going by those before it. */
double stream_clock_expect(const struct stream_clock *clock, uint32_t picture);

/* How far from that its sender allows a link frame to come. */
double stream_clock_margin(const struct stream_clock *clock);

/* Call it for each group in turn, once that has all it is going to get. */
void stream_clock_learn(struct stream_clock *clock, const struct assembly *group);

#endif
