/* Calibrates an encoder in a thread and a worker of its own, so that the video goes on meanwhile.
 */
#ifndef JOB_LIVE_CALIBRATOR_H
#define JOB_LIVE_CALIBRATOR_H

#include <stdatomic.h>

#include "job/worker/worker.h"

/* Starts zeroed. From calibrator_start() until `is_done`, the rest is the thread's. */
struct calibrator {
	atomic_bool is_done;
	struct control *control;
	struct worker worker;
	struct stage_list *encoder;
	json_t *measured;
	struct error error;
};

/* Leave the encoder alone until it is done, which wakes the job's control. */
int calibrator_start(struct calibrator *calibrator, struct job *job, struct stage_list *encoder,
		     struct error *error);

/* Returns 1, once, when the encoder has been given its rates, or the error if that failed. Else 0.
 */
int calibrator_finish(struct calibrator *calibrator, struct error *error);

#endif
