/* Whether a process that makes no headway is waiting for the machine, or is asleep. */
#ifndef JOB_WORKER_RUNNABLE_H
#define JOB_WORKER_RUNNABLE_H

#include <sys/types.h>

/* 1 if one of its threads runs, or waits for a processor or a page; 0 if none does; or a negative
 * errno if /proc does not say. */
int process_is_runnable(pid_t pid);

#endif
