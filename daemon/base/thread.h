/* Threads, and the monitor in which a part keeps what it shares with them. */
#ifndef BASE_THREAD_H
#define BASE_THREAD_H

#include <pthread.h>

#include "base/error.h"

/* A lock, and a condition on what it guards. */
struct monitor {
	pthread_mutex_t lock;
	pthread_cond_t changed;
};

void monitor_init(struct monitor *monitor);
void monitor_enter(struct monitor *monitor);
void monitor_leave(struct monitor *monitor);

/* From inside: has every waiter look at what changed. */
void monitor_notify(struct monitor *monitor);

/* From inside: until a notice, or until now() reaches `deadline`, which may be infinite. It may
 * return early. */
void monitor_wait(struct monitor *monitor, double deadline);

/* Until now() reaches `time`, which is finite. */
void thread_sleep_until(double time);

/* The thread ends with the process. */
int thread_start(void *(*run)(void *), void *argument, struct error *error);

#endif
