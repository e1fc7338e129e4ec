/* The process behind a worker's handle. Only worker.c uses it. */
#ifndef JOB_WORKER_PROCESS_H
#define JOB_WORKER_PROCESS_H

#include "job/worker/worker.h"

int worker_process_start(struct worker *worker, struct error *error);

/* Forgets what it had loaded, and returns its wait status. */
int worker_process_end(struct worker *worker);

/* Before a request whose buffers have so many bytes. */
void worker_process_limit_memory(struct worker *worker, uint64_t mapped);

/* Takes over `body`, and waits for the answer. A process that hangs or fails is ended. */
int worker_process_call(struct worker *worker, const char *type, json_t *body, const int *fds,
			size_t fd_count, json_t **answer, struct error *error);

#endif
