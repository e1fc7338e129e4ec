/* Monitors on the monotonic clock. */
#include "base/thread.h"

#include <math.h>
#include <string.h>

#include "base/util.h"

#define LONGEST_WAIT 3600.0 /* seconds, so that any deadline fits a timespec */

void monitor_init(struct monitor *monitor)
{
	pthread_condattr_t attributes;

	pthread_mutex_init(&monitor->lock, NULL);
	pthread_condattr_init(&attributes);
	pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
	pthread_cond_init(&monitor->changed, &attributes);
	pthread_condattr_destroy(&attributes);
}

void monitor_enter(struct monitor *monitor)
{
	pthread_mutex_lock(&monitor->lock);
}

void monitor_leave(struct monitor *monitor)
{
	pthread_mutex_unlock(&monitor->lock);
}

void monitor_notify(struct monitor *monitor)
{
	pthread_cond_broadcast(&monitor->changed);
}

void monitor_wait(struct monitor *monitor, double deadline)
{
	const double time = now(), end = MIN(deadline, time + LONGEST_WAIT);

	if (end > time)
		pthread_cond_timedwait(
			&monitor->changed, &monitor->lock,
			&(struct timespec){ (time_t)end, (long)((end - floor(end)) * 1e9) });
}

void thread_sleep_until(double time)
{
	const time_t seconds = (time_t)time;
	const struct timespec until = { seconds, (long)((time - (double)seconds) * 1e9) };

	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR)
		continue;
}

int thread_start(void *(*run)(void *), void *argument, struct error *error)
{
	pthread_t thread;
	const int r = pthread_create(&thread, NULL, run, argument);

	if (r)
		return fail(error, -ENOMEM, "cannot start a thread: %s", strerror(r));
	pthread_detach(thread);
	return 0;
}
