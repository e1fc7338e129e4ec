/* Packet failure rates that had to be measured, and the supervisor's cache of them. */
#ifndef JOB_WORKER_CALIBRATION_H
#define JOB_WORKER_CALIBRATION_H

#include "job/worker/worker.h"

/* Whether a configured encoder still lacks rates after a look in the cache. */
bool calibration_is_pending(struct stage_list *encoder);

/* Measures them, which can take a minute. It touches no other encoder, so any thread may. */
int calibration_measure(struct worker *worker, struct stage_list *encoder, json_t **measured,
			struct error *error);

/* Gives them to the encoder and to the cache. */
void calibration_adopt(struct stage_list *encoder, json_t *measured);

#endif
