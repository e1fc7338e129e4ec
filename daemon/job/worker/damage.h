/* Passes link frames through channel models in the worker. */
#ifndef JOB_WORKER_DAMAGE_H
#define JOB_WORKER_DAMAGE_H

#include "job/io/frame-queue.h"
#include "job/worker/configuration.h"
#include "job/worker/worker.h"
#include "pipeline/task.h"

/* Resolves the configuration's channel anew, if its settings name one, and has the worker try it.
 */
int damage_prepare(struct worker *worker, struct configuration *configuration, struct error *error);

/* Damages `size` bytes of one group from `offset` of `in`. The task carries the channel's state
 * from one group to the next, and gets the result. */
int damage_run(struct worker *worker, struct stage_list *channel, struct channel_task *task,
	       const struct shared *in, uint64_t offset, uint64_t size, double code_rate,
	       struct shared *out, struct error *error);

/* The same for a stretch of a queue, whose frames may be of several groups. */
int damage_mixed(struct worker *worker, struct stage_list *channel, struct channel_task *task,
		 const struct frame_queue *queue, struct queue_place from, struct queue_place to,
		 struct shared *out, struct error *error);

#endif
