/* Decides when a worker has hung, from readings of its progress and of the clocks. */
#ifndef JOB_WORKER_WATCHDOG_H
#define JOB_WORKER_WATCHDOG_H

#include <stdbool.h>
#include <stdint.h>

struct watchdog_reading {
	double time;
	double cpu;	/* seconds that the worker has used */
	uint32_t calls; /* changes as each call into a plugin starts or ends */
};

/* Zero it and set `limit`, for each request. */
struct watchdog {
	double limit; /* seconds for one call */
	bool is_started;
	struct watchdog_reading first; /* of the running call */
	double cpu;
	double last_busy;
};

/* A worker that a busy machine starves is slow, not hung: it has neither used its time nor stood
 * still. */
bool watchdog_has_hung(struct watchdog *watchdog, const struct watchdog_reading *reading);

#endif
