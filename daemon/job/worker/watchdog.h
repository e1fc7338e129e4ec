/* Decides when a worker has hung, from readings of its progress and of the clocks. */
#ifndef JOB_WORKER_WATCHDOG_H
#define JOB_WORKER_WATCHDOG_H

#include <stdbool.h>
#include <stdint.h>

/* Seconds for one call into a plugin. Waiting for a processor counts towards neither. */
struct time_limits {
	double busy;   /* on a processor and asleep together */
	double asleep; /* no more than `busy` */
};

struct watchdog_reading {
	double time;
	double cpu;	  /* seconds that the worker has used */
	uint32_t calls;	  /* changes as each call into a plugin starts or ends */
	bool is_runnable; /* one of its threads runs, or waits for a processor or a page */
};

enum verdict {
	VERDICT_NONE,
	VERDICT_BLOCKED,
	VERDICT_OVERRAN, /* it spins, or else it needs more time than it was given */
};

/* Zero it and set `limits`, for each request. */
struct watchdog {
	struct time_limits limits;
	bool is_started;
	struct watchdog_reading first; /* of the running call */
	struct watchdog_reading last;
	double asleep;
};

/* Wants a reading every WATCHDOG_TICK. */
enum verdict watchdog_judge(struct watchdog *watchdog, const struct watchdog_reading *reading);

/* What a call may take in any job, for work on so many bytes of uncoded units. */
double watchdog_size_limit(uint64_t unit_bytes);

#endif
