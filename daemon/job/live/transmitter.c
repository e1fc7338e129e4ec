/* Runs the pacer on the real clock. */
#include "job/live/transmitter.h"

#include <math.h>

#include "job/status.h"

static void sleep_until(double time)
{
	const struct timespec until = { (time_t)time, (long)((time - floor(time)) * 1e9) };

	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL) == EINTR)
		continue;
}

static void take_load(struct transmitter *transmitter)
{
	monitor_enter(&transmitter->monitor);
	while (!transmitter->state.is_full)
		monitor_wait(&transmitter->monitor, INFINITY);
	pacer_begin(&transmitter->pacer, &transmitter->waiting, now());
	transmitter->state = (struct transmitter_state){ .is_busy = true,
							 .free_at = transmitter->pacer.free_at };
	monitor_leave(&transmitter->monitor);
	control_wake(transmitter->control);
}

static int send_load(struct transmitter *transmitter, struct error *error)
{
	struct pacer *pacer = &transmitter->pacer;

	while (isfinite(pacer_deadline(pacer))) {
		const uint8_t *frame;
		const size_t size = pacer_take(pacer, now(), &frame);

		transport_tend(&transmitter->transport, now());
		if (size && transport_send(&transmitter->transport, frame, size, error) < 0)
			return error->code;
		if (!size && isfinite(pacer_deadline(pacer)))
			sleep_until(pacer_deadline(pacer));
	}
	monitor_enter(&transmitter->monitor);
	transmitter->state.is_busy = false;
	monitor_leave(&transmitter->monitor);
	control_wake(transmitter->control);
	return 0;
}

static void *transmit(void *argument)
{
	struct transmitter *transmitter = argument;
	struct error error;

	do
		take_load(transmitter);
	while (send_load(transmitter, &error) >= 0);
	control_fail(transmitter->control, &error);
	return NULL;
}

int transmitter_start(struct transmitter *transmitter, struct transport transport,
		      struct control *control, struct error *error)
{
	*transmitter = (struct transmitter){ .control = control, .transport = transport };
	transmitter->transport.notify = job_warn_text;
	monitor_init(&transmitter->monitor);
	return thread_start(transmit, transmitter, error);
}

struct transmitter_state transmitter_state(struct transmitter *transmitter)
{
	struct transmitter_state state;

	monitor_enter(&transmitter->monitor);
	state = transmitter->state;
	monitor_leave(&transmitter->monitor);
	return state;
}

void transmitter_queue(struct transmitter *transmitter, const struct load *load)
{
	monitor_enter(&transmitter->monitor);
	transmitter->waiting = *load;
	transmitter->state.is_full = true;
	monitor_notify(&transmitter->monitor);
	monitor_leave(&transmitter->monitor);
}
