/* Gives the groups of a file or a pipe their times, and passes datagrams on to the selector. */
#include "link/sorter.h"

#include <math.h>

#include "base/timing.h"
#include "base/util.h"

void sorter_release(struct sorter *sorter)
{
	selector_release(&sorter->selector);
	assembler_release(&sorter->assembler);
}

void sorter_start(struct sorter *sorter, bool has_datagrams, size_t max_memory, double time)
{
	const double work = sorter->selector.work;

	sorter_release(sorter);
	*sorter = (struct sorter){
		.has_datagrams = has_datagrams,
		.selector = { .began = time, .max_memory = max_memory, .work = work },
		.assembler.max_size = max_memory,
		.held_at = -INFINITY,
	};
}

void sorter_set_work(struct sorter *sorter, double work)
{
	sorter->selector.work = work;
}

void sorter_note_hold(struct sorter *sorter, double time)
{
	sorter->held_at = time;
}

bool sorter_add(struct sorter *sorter, const struct frame *frame, double time)
{
	static const enum reception by_notice[] = { [NOTICE_NONE] = RECEPTION_GOOD,
						    [NOTICE_IDLE] = RECEPTION_STALLED,
						    [NOTICE_STOP] = RECEPTION_STOPPED,
						    [NOTICE_END] = RECEPTION_ENDED };

	if (sorter->has_datagrams)
		return selector_add(&sorter->selector, frame, time);
	sorter->reception = by_notice[prefix_notice(&frame->prefix)];
	sorter->last_fed = frame_is_notice(&frame->prefix) ? sorter->last_fed : time;
	if (!assembler_add(&sorter->assembler, frame, time))
		return false;
	if (sorter->assembler.open_count)
		assembly_read_header(sorter->assembler.open[0], &sorter->selector.scratch, false);
	return true;
}

static void time_bytes(struct sorter *sorter, struct assembly *group)
{
	struct group_times *times = &group->times;

	if (group->restart)
		sorter->clock = (struct stream_clock){ .is_set = false };
	assembly_read_header(group, &sorter->selector.scratch, true);
	*times = stream_clock_place(&sorter->clock, group, sorter->selector.work);
	stream_clock_learn(&sorter->clock, group);
	times->is_steady &=
		group->prefix.stream && group->last_heard > sorter->held_at + BACKLOG_HELD;
	if (!times->is_steady) {
		times->due += group->last_heard - times->end;
		times->end = group->last_heard;
	}
	/* Of groups that overlap, several have begun at any time. */
	sorter->is_joining = group->restart ? group->prefix.picture > 0
					    : sorter->is_joining && group->prefix.overlaps;
	sorter->is_joining &= !assembly_has(group, 0);
	group->joined_late = sorter->is_joining;
}

/* A live sender's time stamps hold on a serial line too. Any other group waits for what follows it.
 */
static double byte_deadline(const struct sorter *sorter)
{
	const struct assembly *group = sorter->assembler.open[0];

	if (!sorter->assembler.open_count || !group->prefix.stream || !group->timing.is_set)
		return INFINITY;
	return MAX(MAX(stream_clock_place(&sorter->clock, group, sorter->selector.work).deadline,
		       group->last_heard + (sorter->assembler.open_count > 1 ? 0 : TRACKER_STALL)),
		   sorter->held_at + BACKLOG_HELD);
}

struct assembly *sorter_take(struct sorter *sorter, double time)
{
	struct assembly *group;

	if (sorter->has_datagrams)
		return selector_take(&sorter->selector, time);
	group = assembler_take(&sorter->assembler, time >= byte_deadline(sorter));
	if (group)
		time_bytes(sorter, group);
	if (group && group->prefix.last && !sorter->assembler.open_count)
		sorter->reception = RECEPTION_ENDED;
	return group;
}

double sorter_deadline(const struct sorter *sorter)
{
	return sorter->has_datagrams ? selector_deadline(&sorter->selector) : byte_deadline(sorter);
}

const struct assembly *sorter_awaited(const struct sorter *sorter, struct group_times *times)
{
	if (sorter->has_datagrams)
		return selector_awaited(&sorter->selector, times);
	*times = (struct group_times){ .is_steady = false };
	return assembler_awaited(&sorter->assembler);
}

enum reception sorter_reception(const struct sorter *sorter, double time)
{
	return sorter->has_datagrams ? selector_reception(&sorter->selector, time)
				     : sorter->reception;
}

double sorter_last_fed(const struct sorter *sorter)
{
	return sorter->has_datagrams ? sorter->selector.followed.last_fed : sorter->last_fed;
}

size_t sorter_memory(const struct sorter *sorter)
{
	return selector_memory(&sorter->selector) + sorter->assembler.size;
}
