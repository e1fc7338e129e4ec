/* The receiver's output thread. */
#include "job/live/output-queue.h"

#include <math.h>

static void *write_frames(void *argument)
{
	struct outlet *outlet = argument;
	struct job *job = outlet->job;
	struct error error;
	int r = 0;

	while (r >= 0) {
		const struct still *still;

		job_lock(job);
		while (!outlet->count || outlet->closing)
			job_wait(job, INFINITY);
		still = &outlet->queue[outlet->first];
		outlet->writing = true;
		pthread_mutex_unlock(&job->lock);

		r = screen_write(&outlet->screen, &still->format, &still->tags, still->index,
				 still->samples.data, &error);
		job_lock(job);
		job->status.frames += r >= 0;
		outlet->first = (outlet->first + 1) % OUTLET_DEPTH;
		outlet->count--;
		outlet->writing = false;
		if (r < 0 && !job->failure.code)
			job->failure = error;
		job_unlock(job);
	}
	return NULL;
}

int outlet_start(struct outlet *outlet, struct error *error)
{
	return job_thread(write_frames, outlet, error);
}

void outlet_put(struct outlet *outlet, const struct wm_format *format,
		const struct video_tags *tags, uint32_t index, const void *frame, double deadline)
{
	struct job *job = outlet->job;
	struct still *still;
	struct error error;
	int r;

	while (outlet->count == OUTLET_DEPTH && now() < deadline)
		job_wait(job, deadline);
	if (outlet->count == OUTLET_DEPTH) {
		job->status.frames_dropped++;
		return;
	}
	/* A reader that keeps up then needs the memory of only a few places. */
	if (!outlet->count)
		outlet->first = 0;
	still = &outlet->queue[(outlet->first + outlet->count) % OUTLET_DEPTH];
	pthread_mutex_unlock(&job->lock);
	r = still_set(still, format, tags, index, frame, &error);
	job_lock(job);
	if (r < 0)
		job->failure = error;
	else
		outlet->count++;
	pthread_cond_broadcast(&job->changed);
}
