/* The worker as a job's sandboxed half. */
#ifndef WORKER_SERVE_H
#define WORKER_SERVE_H

#include <stdbool.h>
#include <stdint.h>

/* Answers the requests of base/protocol.h until the job hangs up. */
int serve_run(bool sandbox, uint32_t threads);

#endif
