/* The main thread's side of a job's status. */
#include "job/job.h"

#include "job/worker/claim.h"
#include "job/worker/registry.h"

void job_started(struct job *job)
{
	job->status = (struct job_status){ .state = job->kind & JOBS_LIVE ? "waiting" : "running",
					   .progress = -1 };
	if (job->kind & JOBS_LIVE) {
		claim_stop_waiting(json_get_integer(job->start, "memory"));
		registry_stop_waiting();
	}
	job_publish(job);
	job_tell("started", json_object());
}

double job_publish(struct job *job)
{
	return status_publish(&job->published, &job->status, now());
}

void job_set_progress(struct job *job, uint64_t frames, double progress)
{
	job->status.frames = frames;
	job->status.progress = progress;
	job_publish(job);
}
