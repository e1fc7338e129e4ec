/* Runs the sorter and the backlog on the real clock. */
#include "job/live/intake.h"

#include <math.h>

#include "base/thread.h"
#include "base/timing.h"
#include "link/transport/inbox.h"

static void notify(const struct intake *intake)
{
	intake->listener.notify(intake->listener.context);
}

static void enqueue(struct intake *intake, struct assembly *group)
{
	group->tuning = intake->own_tuning;
	group->times.preempts |= TAKE(intake->is_new, false);
	monitor_enter(&intake->monitor);
	while (backlog_is_full(&intake->backlog) && !group->times.preempts && !intake->tune.name) {
		monitor_wait(&intake->monitor, INFINITY);
		sorter_note_hold(&intake->sorter, now());
	}
	if (intake->tune.name)
		assembly_free(group);
	else
		backlog_add(&intake->backlog, group);
	monitor_leave(&intake->monitor);
	notify(intake);
}

static void open_input(struct intake *intake, int fd, const char *name)
{
	link_reader_init(&intake->reader, fd, name);
	intake->reader.transport.notify = job_warn_text;
	intake->own = (struct intake_state){ .last_heard = now() };
	intake->sorting = 0;
	intake->step = MIN(inbox_safe_nap(fd), INTAKE_STEP);
}

/* From inside the monitor: hears what the main thread wants. */
static void follow_orders(struct intake *intake)
{
	const struct tune tune = TAKE(intake->tune, (struct tune){ .fd = -1 });

	if (tune.name) {
		close(intake->reader.transport.fd);
		free(TAKE(intake->name, tune.name));
		open_input(intake, tune.fd, tune.name);
		intake->own_tuning = intake->tuning;
		intake->timeout = tune.timeout;
	}
	if (intake->sorting != intake->source) {
		intake->backlog.can_wait = !transport_has_datagrams(&intake->reader.transport);
		sorter_start(&intake->sorter, !intake->backlog.can_wait, BACKLOG_MAX_BYTES, now());
		intake->sorting = intake->source;
		intake->is_new = true;
	}
	sorter_set_work(&intake->sorter, intake->work);
}

/* Hands over the groups that are ready by `time`, and says what is on its way. */
static void exchange(struct intake *intake, double time, bool heard)
{
	struct coming_group *shared = &intake->backlog.arriving, arriving = { .is_known = false };
	const struct assembly *awaited;
	struct assembly *group;
	bool is_news;

	while ((group = sorter_take(&intake->sorter, time)))
		enqueue(intake, group);
	/* Time spent waiting for the decoder is no silence. */
	if (heard)
		intake->own.last_heard = now();
	intake->own.reception = sorter_reception(&intake->sorter, now());
	intake->own.last_fed = sorter_last_fed(&intake->sorter);
	intake->own.skipped = intake->reader.parser.skipped;
	intake->own.cut = intake->reader.parser.cut;
	awaited = sorter_awaited(&intake->sorter, &arriving.times);
	arriving.is_known = awaited;
	arriving.picture = awaited ? awaited->prefix.picture : 0;

	monitor_enter(&intake->monitor);
	is_news = intake->state.reception != intake->own.reception ||
		  (shared->is_known && (!awaited || arriving.picture != shared->picture));
	*shared = arriving;
	intake->state = intake->own;
	monitor_leave(&intake->monitor);
	if (is_news)
		notify(intake);
}

/* Whether the user's allowance has room for one more frame. The oldest groups give way to it. */
static bool claim_room(struct intake *intake, size_t size)
{
	struct error error;
	bool may_fit = true;

	while (may_fit) {
		size_t memory;

		monitor_enter(&intake->monitor);
		memory = intake->backlog.memory;
		monitor_leave(&intake->monitor);
		if (claim_set(&intake->claim, memory + sorter_memory(&intake->sorter) + size,
			      &error) >= 0)
			return true;
		if (!TAKE(intake->has_warned, true))
			job_warn("link frames are left out: %s", error.message);
		monitor_enter(&intake->monitor);
		may_fit = backlog_shed(&intake->backlog);
		monitor_leave(&intake->monitor);
	}
	return false;
}

/* Returns whether anything came. */
static int take_frames(struct intake *intake, struct error *error)
{
	struct frame frame;
	const int r = link_reader_fill(&intake->reader, error);

	while (r >= 0 && link_parser_next(&intake->reader.parser, &frame)) {
		const double time = now();

		intake->own.sources_heard |= 1u << frame.prefix.source;
		if (frame.prefix.source + 1u == intake->sorting &&
		    claim_room(intake, frame_size(&frame.prefix)) &&
		    !sorter_add(&intake->sorter, &frame, time))
			return fail_memory(error);
		/* A sender with nothing to send does not hold off the timeout. */
		exchange(intake, time, prefix_notice(&frame.prefix) != NOTICE_IDLE);
	}
	return r;
}

static double end_time(const struct intake *intake)
{
	return intake->timeout > 0 ? intake->own.last_heard + intake->timeout : INFINITY;
}

/* Whether the socket holds another. If it keeps running dry, more get a moment to gather. */
static bool await_more(struct intake *intake)
{
	const struct transport *transport = &intake->reader.transport;
	double time, left;

	if (transport_wait(transport, 0))
		return true;
	time = now();
	left = sorter_deadline(&intake->sorter) - time;
	if (time - TAKE(intake->dry_at, time) > 2 * intake->step || !isfinite(left))
		return false;
	thread_sleep_until(time + MIN(intake->step, INTAKE_STEP_SHARE * left));
	return transport_wait(transport, 0);
}

/* Until the input ends. */
static int take_all(struct intake *intake, struct error *error)
{
	struct transport *transport = &intake->reader.transport;
	const struct link_parser *parser = &intake->reader.parser;
	bool is_ready = false; /* worth reading without a poll */

	do {
		double until;
		int got = 0;

		monitor_enter(&intake->monitor);
		is_ready &= !intake->tune.name;
		follow_orders(intake);
		monitor_leave(&intake->monitor);
		transport_tend(transport, now());
		until = MIN(sorter_deadline(&intake->sorter), end_time(intake));
		if (!is_ready && !transport_wait(transport, MIN(until - now(), INTAKE_MAX_WAIT)))
			claim_room(intake, 0);
		else if ((got = take_frames(intake, error)) < 0)
			return error->code;
		/* Datagrams that came in time count, however late this thread gets to them. */
		is_ready = transport_has_datagrams(transport) && (got || await_more(intake));
		if (!is_ready)
			exchange(intake, now(), false);
	} while (!parser->ended && now() < end_time(intake));
	if (parser->ended && !parser->frames)
		return link_parser_explain(parser, transport->name, error);
	exchange(intake, INFINITY, false);
	return 0;
}

/* The job goes on while its last groups play, and may be tuned meanwhile. */
static void await_tune(struct intake *intake)
{
	monitor_enter(&intake->monitor);
	intake->backlog.ended = !intake->tune.name;
	monitor_leave(&intake->monitor);
	notify(intake);
	monitor_enter(&intake->monitor);
	while (!intake->tune.name)
		monitor_wait(&intake->monitor, INFINITY);
	monitor_leave(&intake->monitor);
}

/* A bad input that the job was tuned to is only a silence. Returns whether another has come. */
static bool outlast(struct intake *intake, const struct error *error)
{
	bool is_tuned;

	job_warn("%s; holding the picture", error->message);
	job_tell("tune-failed",
		 json_pack("{ss ss}", "name", intake->name, "message", error->message));
	exchange(intake, INFINITY, false);
	monitor_enter(&intake->monitor);
	while (!intake->tune.name && now() < end_time(intake))
		monitor_wait(&intake->monitor, end_time(intake));
	is_tuned = intake->tune.name;
	monitor_leave(&intake->monitor);
	return is_tuned;
}

static void *gather(void *argument)
{
	struct intake *intake = argument;
	struct error error;
	int r;

	intake->own.last_heard = now();
	while ((r = take_all(intake, &error)) >= 0 || intake->own_tuning)
		if (r >= 0 || !outlast(intake, &error))
			await_tune(intake);
	control_fail(intake->control, &error);
	return NULL;
}

void intake_init(struct intake *intake, struct job *job, struct intake_listener listener)
{
	*intake = (struct intake){ .control = &job->control,
				   .listener = listener,
				   .timeout = job->settings.timeout,
				   .source = job->settings.source };
	open_input(intake, job->inputs[0].fd, job->inputs[0].name);
	monitor_init(&intake->monitor);
}

int intake_start(struct intake *intake, struct error *error)
{
	intake->state.last_heard = now();
	return thread_start(gather, intake, error);
}

void intake_follow(struct intake *intake, uint32_t source, double work)
{
	monitor_enter(&intake->monitor);
	intake->source = source;
	intake->work = work;
	monitor_leave(&intake->monitor);
}

uint32_t intake_tune(struct intake *intake, const struct tune *tune, uint32_t source)
{
	uint32_t tuning;

	monitor_enter(&intake->monitor);
	if (intake->tune.name)
		close(intake->tune.fd);
	free(intake->tune.name);
	intake->tune = *tune;
	intake->source = source;
	tuning = ++intake->tuning;
	backlog_clear(&intake->backlog);
	intake->backlog.ended = false;
	monitor_notify(&intake->monitor);
	monitor_leave(&intake->monitor);
	notify(intake);
	return tuning;
}

struct intake_state intake_state(struct intake *intake)
{
	struct intake_state state;

	monitor_enter(&intake->monitor);
	state = intake->state;
	monitor_leave(&intake->monitor);
	return state;
}

struct assembly *intake_take(struct intake *intake, bool *overrun)
{
	struct assembly *group;

	monitor_enter(&intake->monitor);
	group = backlog_take(&intake->backlog, now(), overrun);
	monitor_notify(&intake->monitor);
	monitor_leave(&intake->monitor);
	return group;
}

void intake_settle(struct intake *intake)
{
	monitor_enter(&intake->monitor);
	backlog_settle(&intake->backlog);
	monitor_leave(&intake->monitor);
}

struct outlook intake_outlook(struct intake *intake)
{
	struct outlook outlook;

	monitor_enter(&intake->monitor);
	outlook = backlog_outlook(&intake->backlog);
	monitor_leave(&intake->monitor);
	return outlook;
}
