/* Paces the sender's output. */
#include "job/live/pacer.h"

#include <math.h>
#include <string.h>
#include <sys/socket.h>

#include "link/reader.h"

/* After a delay, loads take this share of their time until the lag is made up. A live source
 * would otherwise stay that far behind for good. */
#define HURRY		0.8
#define MAX_LAG_SECONDS 2.0

/* After a stall, no more than this much of the schedule goes out at once. */
#define MAX_BURST_SECONDS 0.02

static void sleep_until(double time)
{
	const struct timespec until = { (time_t)time, (long)((time - floor(time)) * 1e9) };

	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR)
		continue;
}

/* What the network says of one datagram is loss like any other: nobody may be listening yet, or
 * the link may be down for a while. */
static int send_datagram(const struct job *job, const uint8_t *data, size_t size,
			 struct error *error)
{
	ssize_t r = send(job->output.fd, data, size, MSG_NOSIGNAL);

	if (r < 0 && errno == ECONNREFUSED) /* of an earlier datagram, and this one was not sent */
		r = send(job->output.fd, data, size, MSG_NOSIGNAL);
	if (r < 0 &&
	    (errno == EMSGSIZE || errno == EDESTADDRREQ || errno == ENOTCONN || errno == EACCES))
		return fail(error, ERROR_IO, "%s: cannot send %zu bytes: %m", job->output.name,
			    size);
	return 0;
}

static int send_load(const struct job *job, const struct load *load, double start, double seconds,
		     struct error *error)
{
	const bool datagrams = fd_has_datagrams(job->output.fd);
	struct frame frame;
	int r = 0;

	for (size_t from = 0, to = 0; r >= 0 && frame_next(load->frames, load->size, &to, &frame);
	     from = to) {
		const double due = start + seconds * (double)from / (double)load->size;

		start += MAX(now() - due - MAX_BURST_SECONDS, 0);
		sleep_until(due);
		r = datagrams ? send_datagram(job, load->frames + from, to - from, error)
			      : job_write(job, load->frames + from, to - from, error);
	}
	return r;
}

static void *pace(void *argument)
{
	struct pacer *pacer = argument;
	struct job *job = pacer->job;
	double on_time = 0; /* when the next load would start if nothing had ever been late */
	struct error error;
	int r = 0;

	while (r >= 0) {
		double start, seconds;
		struct load load;

		job_lock(job);
		while (!pacer->waiting.frames)
			job_wait(job, INFINITY);
		load = TAKE(pacer->waiting, (struct load){ 0 });
		start = MAX(now(), pacer->free_at);
		on_time = on_time > 0 ? MAX(on_time, start - MAX_LAG_SECONDS) : start;
		on_time += load.seconds;
		seconds = MAX(on_time - start, HURRY * load.seconds);
		pacer->free_at = start + seconds;
		pacer->busy = true;
		job_unlock(job);

		r = send_load(job, &load, start, seconds, &error);
		job_lock(job);
		pacer->busy = false;
		job_unlock(job);
	}
	job_fail(job, &error);
	return NULL;
}

int pacer_start(struct pacer *pacer, struct error *error)
{
	return job_thread(pace, pacer, error);
}
