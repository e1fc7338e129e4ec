/* Sends the slots' times as a few knots, with straight lines between them. */
#include "group.h"

/* In microseconds. A datagram's packets all have one time, so a close fit to every packet would
 * take two knots for each datagram. */
#define TICK	      100
#define PCR_TOLERANCE 500
#define TOLERANCE     3000

#define LOW_SLOTS 5
#define LOW_TICKS 7

struct knot {
	uint32_t slot;
	int32_t ticks;
};

/* The furthest knot that a line from `from` can reach. Times never fall, so a knot is never much
 * later than its slot, or the next PCR could not be met. */
static struct knot next_knot(const struct group *group, struct knot from)
{
	const double start = (double)from.ticks * TICK;
	double low = 0, high = LONGEST_GROUP, best = start;
	uint32_t end = from.slot + 1;

	for (uint32_t i = end; i < group->slot_count; i++) {
		const struct slot *slot = &group->slots[i];
		const double tolerance = slot->flags & SLOT_PCR ? PCR_TOLERANCE : TOLERANCE;
		const double run = i - from.slot, rise = slot->time - start;

		low = MAX(low, (rise - tolerance) / run);
		high = MIN(high, (rise + tolerance) / run);
		if (low > high)
			break;
		if (low == 0 || low * run <= rise + PCR_TOLERANCE / 2.0) {
			end = i;
			best = start + CLAMP(rise, low * run, high * run);
		}
	}
	return (struct knot){ end, (int32_t)(best / TICK + 0.5) };
}

void times_write(struct writer *out, const struct group *group)
{
	struct knot knot = { 0, group->slot_count ? group->slots[0].time / TICK : 0 };

	put_golomb(out, knot.ticks, LOW_TICKS);
	while (knot.slot + 1 < group->slot_count) {
		const struct knot next = next_knot(group, knot);

		put_golomb(out, next.slot - knot.slot - 1, LOW_SLOTS);
		put_golomb(out, next.ticks - knot.ticks, LOW_TICKS);
		knot = next;
	}
}

void times_read(struct reader *in, struct group *group)
{
	const int64_t latest = LONGEST_GROUP + 2 * TOLERANCE;
	int64_t time = (int64_t)get_golomb(in, LOW_TICKS, latest / TICK) * TICK;

	if (group->slot_count)
		group->slots[0].time = time;
	for (uint32_t at = 0; at + 1 < group->slot_count && !in->failed;) {
		const uint32_t run = get_golomb(in, LOW_SLOTS, group->slot_count - at - 2) + 1;
		const int64_t rise =
			(int64_t)get_golomb(in, LOW_TICKS, (latest - time) / TICK) * TICK;

		for (uint32_t i = 1; i <= run; i++)
			group->slots[at + i].time = time + rise * i / run;
		at += run;
		time += rise;
	}
}
