/* Finds the line of a profile that an error comes from. */
#ifndef JOB_WORKER_ORIGIN_H
#define JOB_WORKER_ORIGIN_H

#include "job/job.h"

/* If the profile of a "start" or "swap" message is to blame for the error, puts its file and line
 * first. For the main thread. */
void origin_trace(const struct job *job, const json_t *message, struct error *error);

#endif
