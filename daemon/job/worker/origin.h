/* Finds the line of a profile that an error comes from. */
#ifndef JOB_WORKER_ORIGIN_H
#define JOB_WORKER_ORIGIN_H

#include "job/worker/configuration.h"

/* `refused` is what a "start" or "swap" message came to. If that message's profile is to blame for
 * the error, puts its file and line first. For the main thread. */
void origin_trace(const struct job *job, const json_t *message, const struct configuration *refused,
		  struct error *error);

#endif
