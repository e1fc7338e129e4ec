/* The state of wavemendd. All of it belongs to one thread, which runs libev's default loop. */
#ifndef SUPERVISOR_SUPERVISOR_H
#define SUPERVISOR_SUPERVISOR_H

#include <stdbool.h>
#include <sys/queue.h>

#include "base/bus-json.h"
#include "supervisor/config.h"
#include "supervisor/layout.h"

struct supervisor {
	enum mode mode;
	bool sandbox;
	bool stopping;
	struct layout layout;
	struct config config;
	sd_bus *bus; /* NULL until the first scan is over */

	json_t *profiles; /* see profile.h */
	json_t *folders;  /* of plugins; a file hides its namesakes in earlier folders */
	json_t *cache;	  /* see cache.h */

	TAILQ_HEAD(, scan) scans;
	TAILQ_HEAD(, module) modules;
	TAILQ_HEAD(, job_process) jobs;
	uint64_t last_generation;
	uint32_t last_job;
};

#endif
