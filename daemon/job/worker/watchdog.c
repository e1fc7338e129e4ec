/* Tells a plugin that spins or blocks from one that a busy machine starves. */
#include "job/worker/watchdog.h"

#include "base/timing.h"
#include "base/util.h"

enum verdict watchdog_judge(struct watchdog *watchdog, const struct watchdog_reading *reading)
{
	const struct time_limits limits = watchdog->limits;
	double step, used;

	if (!watchdog->is_started || reading->calls != watchdog->first.calls)
		*watchdog = (struct watchdog){ limits, true, *reading, *reading, 0 };
	step = MIN(reading->time - watchdog->last.time, WATCHDOG_MAX_STEP);
	if (!reading->is_runnable)
		watchdog->asleep += MAX(step - (reading->cpu - watchdog->last.cpu), 0);
	watchdog->last = *reading;
	if (watchdog->asleep > limits.asleep)
		return VERDICT_BLOCKED;
	/* Several threads use the processor faster than time passes. */
	used = MIN(reading->cpu - watchdog->first.cpu + watchdog->asleep,
		   reading->time - watchdog->first.time);
	return used > limits.busy ? VERDICT_OVERRAN : VERDICT_NONE;
}

double watchdog_size_limit(uint64_t unit_bytes)
{
	return WATCHDOG_BASE + WATCHDOG_PER_BYTE * (double)unit_bytes;
}
