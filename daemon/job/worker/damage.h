/* Passes link frames through channel models in the worker. */
#ifndef JOB_WORKER_DAMAGE_H
#define JOB_WORKER_DAMAGE_H

#include "job/worker/worker.h"
#include "pipeline/task.h"

/* Leaves `*setup` NULL if the settings name no channel. */
int damage_prepare(struct worker *worker, const struct settings *settings, json_t *data,
		   struct setup **setup, struct error *error);

/* Damages `size` bytes of one group from `offset` of `in`. The task carries the channel's state
 * from one group to the next, and gets the result. */
int damage_run(struct worker *worker, struct setup *setup, struct channel_task *task,
	       const struct shared *in, uint64_t offset, uint64_t size, double code_rate,
	       struct shared *out, struct error *error);

#endif
