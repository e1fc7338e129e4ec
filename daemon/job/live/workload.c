/* Follows the time that groups take. */
#include "job/live/workload.h"

#include "base/timing.h"
#include "base/util.h"

void workload_note(struct workload *workload, double work_seconds, double time)
{
	double needed;

	recent_max_add(&workload->recent, MIN(work_seconds, workload->last), time, WORK_MEMORY);
	workload->last = work_seconds;
	needed = recent_max_value(&workload->recent);
	if (needed > workload->seconds || WORK_FACTOR * needed + WORK_EXTRA < workload->seconds / 2)
		workload->seconds = WORK_FACTOR * needed + WORK_EXTRA;
}
