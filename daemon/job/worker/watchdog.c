/* Tells a plugin that spins or blocks from one that is only slow. */
#include "job/worker/watchdog.h"

#include "base/timing.h"

bool watchdog_has_hung(struct watchdog *watchdog, const struct watchdog_reading *reading)
{
	const double limit = watchdog->limit, time = reading->time;

	if (!watchdog->is_started || reading->calls != watchdog->first.calls)
		*watchdog = (struct watchdog){ limit, true, *reading, reading->cpu, time };
	if (reading->cpu > watchdog->cpu)
		watchdog->last_busy = time;
	watchdog->cpu = reading->cpu;
	return time - watchdog->first.time > limit && (reading->cpu - watchdog->first.cpu > limit ||
						       time - watchdog->last_busy > WATCHDOG_IDLE);
}
