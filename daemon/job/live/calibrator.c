/* The calibration thread. */
#include "job/live/calibrator.h"

#include "job/worker/calibration.h"

static void *measure(void *argument)
{
	struct calibrator *calibrator = argument;
	struct control *control = calibrator->control;

	if (calibration_measure(&calibrator->worker, calibrator->encoder, &calibrator->measured,
				&calibrator->error) >= 0)
		calibrator->error.code = 0;
	worker_release(&calibrator->worker);
	calibrator->is_done = true;
	control_wake(control);
	return NULL;
}

int calibrator_start(struct calibrator *calibrator, struct job *job, struct stage_list *encoder,
		     struct error *error)
{
	calibrator->control = &job->control;
	calibrator->encoder = encoder;
	worker_init(&calibrator->worker, job);
	calibrator->worker.threads = 1;
	return thread_start(measure, calibrator, error);
}

int calibrator_finish(struct calibrator *calibrator, struct error *error)
{
	AUTO_JSON json_t *measured = NULL;

	if (!atomic_exchange(&calibrator->is_done, false))
		return 0;
	measured = TAKE(calibrator->measured, NULL);
	*error = calibrator->error;
	if (error->code)
		return error->code;
	calibration_adopt(calibrator->encoder, measured);
	return 1;
}
