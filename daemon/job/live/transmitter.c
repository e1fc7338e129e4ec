/* Runs the pacer on the real clock. */
#include "job/live/transmitter.h"

#include <math.h>

#include "base/timing.h"

/* Any one datagram may be lost, and a receiver believes a notice only if it comes twice. */
#define CLOSING_REPEATS 24
#define IDLE_REPEATS	2

#define EVERY_SOURCE UINT32_MAX

/* These are called from inside the monitor. */
static int add_notices(struct transmitter *transmitter, enum notice notice, uint32_t sources,
		       uint32_t repeats, double start, struct error *error)
{
	const struct stream_front *front = &transmitter->front;
	uint8_t frames[LINK_MAX_SOURCES * PREFIX_SIZE];
	struct load load = { .frames = frames, .overlaps = sources != EVERY_SOURCE };

	for (uint32_t i = 0; i < front->count; i++) {
		const struct prefix prefix =
			prefix_of_notice(notice, front->stream, i, front->pictures[i]);

		if (!(sources >> i & 1))
			continue;
		prefix_write(&prefix, frames + load.size);
		load.size += PREFIX_SIZE;
	}
	if (!transport_has_datagrams(&transmitter->transport))
		repeats = 1;
	for (uint32_t i = 0; front->count && i < repeats; i++) {
		load.start = start + SENDER_END_SECONDS * i / repeats;
		if (!pacer_add(&transmitter->pacer, &load))
			return fail_memory(error);
	}
	return 0;
}

static bool is_behind(const struct transmitter *transmitter)
{
	return pacer_is_behind(&transmitter->pacer, now());
}

static bool is_busy(const struct transmitter *transmitter)
{
	return transmitter->is_sending || isfinite(pacer_deadline(&transmitter->pacer));
}

static int send_next(struct transmitter *transmitter, struct error *error)
{
	const bool was_behind = is_behind(transmitter);
	const uint8_t *frame;
	const size_t size = pacer_take(&transmitter->pacer, now(), &frame);
	int r;

	transmitter->is_sending = true;
	monitor_leave(&transmitter->monitor);
	r = size ? transport_send(&transmitter->transport, frame, size, error) : 1;
	monitor_enter(&transmitter->monitor);
	transmitter->is_sending = false;
	transmitter->has_sent |= r > 0 && size > PREFIX_SIZE;
	if (!r && size > PREFIX_SIZE && !transmitter->frames_lost++)
		transmitter->first_loss = *error;
	if (!is_busy(transmitter) || (was_behind && !is_behind(transmitter)))
		control_wake(transmitter->control);
	return r;
}

static int tell_of_absent(struct transmitter *transmitter, double time, struct error *error)
{
	transmitter->absent_due = time + SENDER_IDLE;
	return add_notices(transmitter, NOTICE_IDLE, transmitter->front.absent, IDLE_REPEATS, time,
			   error);
}

static void rest(struct transmitter *transmitter, double until)
{
	const double least = transmitter->woke_at + pacer_step(&transmitter->pacer);

	monitor_wait(&transmitter->monitor, MAX(until, least));
	transmitter->woke_at = now();
}

static int step(struct transmitter *transmitter, struct error *error)
{
	const double time = now(), due = pacer_deadline(&transmitter->pacer);
	const double absent_due = transmitter->front.absent ? transmitter->absent_due : INFINITY;
	const double idle_due = transmitter->front.count && isinf(due)
					? transmitter->pacer.idle_at + SENDER_IDLE
					: INFINITY;

	if (time >= due)
		return send_next(transmitter, error);
	if (time >= idle_due)
		return add_notices(transmitter, NOTICE_IDLE, EVERY_SOURCE, IDLE_REPEATS, time,
				   error);
	if (time >= absent_due)
		return tell_of_absent(transmitter, time, error);
	rest(transmitter, MIN(MIN(due, MIN(idle_due, absent_due)), time + TRANSMITTER_MAX_WAIT));
	return 0;
}

static void *transmit(void *argument)
{
	struct transmitter *transmitter = argument;
	struct error error;
	int r = 0;

	while (r >= 0) {
		transport_tend(&transmitter->transport, now());
		monitor_enter(&transmitter->monitor);
		r = step(transmitter, &error);
		monitor_leave(&transmitter->monitor);
	}
	control_fail(transmitter->control, &error);
	return NULL;
}

int transmitter_start(struct transmitter *transmitter, const struct transport *transport,
		      struct control *control, struct error *error)
{
	*transmitter = (struct transmitter){ .control = control, .transport = *transport };
	pacer_init(&transmitter->pacer);
	monitor_init(&transmitter->monitor);
	return thread_start(transmit, transmitter, error);
}

struct transmitter_state transmitter_state(struct transmitter *transmitter)
{
	struct transmitter_state state;

	monitor_enter(&transmitter->monitor);
	state = (struct transmitter_state){ is_busy(transmitter), is_behind(transmitter),
					    transmitter->pacer.counts, transmitter->frames_lost };
	monitor_leave(&transmitter->monitor);
	return state;
}

int transmitter_queue(struct transmitter *transmitter, const struct load *loads, uint32_t count,
		      const struct stream_front *front, struct error *error)
{
	uint64_t bytes = transmitter_state(transmitter).counts.bytes_waiting;
	bool added = true;

	for (uint32_t i = 0; i < count; i++)
		bytes += loads[i].size;
	if (claim_set(&transmitter->claim, bytes, error) < 0)
		return error->code;
	monitor_enter(&transmitter->monitor);
	for (uint32_t i = 0; added && i < count; i++)
		added = pacer_add(&transmitter->pacer, &loads[i]);
	/* A source is not idle until its last group has gone. */
	if (front->absent & ~transmitter->front.absent)
		transmitter->absent_due = transmitter->pacer.idle_at;
	transmitter->front = *front;
	monitor_notify(&transmitter->monitor);
	monitor_leave(&transmitter->monitor);
	return added ? 0 : fail_memory(error);
}

int transmitter_close(struct transmitter *transmitter, enum notice notice, struct error *error)
{
	int r;

	monitor_enter(&transmitter->monitor);
	r = add_notices(
		transmitter, notice, EVERY_SOURCE, CLOSING_REPEATS,
		MAX(now(), transmitter->pacer.idle_at + pacer_lag(&transmitter->pacer, now())),
		error);
	transmitter->front.count = transmitter->front.absent = 0;
	monitor_notify(&transmitter->monitor);
	monitor_leave(&transmitter->monitor);
	return r;
}

int transmitter_check_sent(struct transmitter *transmitter, struct error *error)
{
	int r = 0;

	monitor_enter(&transmitter->monitor);
	if (transmitter->frames_lost && !transmitter->has_sent)
		r = fail(error, ERROR_IO, "%s: nothing could be sent: %s",
			 transmitter->transport.name, transmitter->first_loss.message);
	monitor_leave(&transmitter->monitor);
	return r;
}

void transmitter_finish_by(struct transmitter *transmitter, double deadline)
{
	monitor_enter(&transmitter->monitor);
	pacer_finish_by(&transmitter->pacer, now(), deadline);
	monitor_notify(&transmitter->monitor);
	monitor_leave(&transmitter->monitor);
}
