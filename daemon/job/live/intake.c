/* Runs the assembler and the backlog on the real clock. */
#include "job/live/intake.h"

#include <math.h>

#include "base/timing.h"

static void notify(const struct intake *intake)
{
	intake->listener.notify(intake->listener.context);
}

static void enqueue(struct intake *intake, struct assembly *group)
{
	monitor_enter(&intake->monitor);
	while (backlog_is_full(&intake->backlog))
		monitor_wait(&intake->monitor, INFINITY);
	backlog_add(&intake->backlog, group);
	monitor_leave(&intake->monitor);
	notify(intake);
}

/* Hands over the groups that are ready by `time`, and hears what the main thread wants. */
static void exchange(struct intake *intake, double time, bool heard)
{
	struct assembler *assembler = &intake->assembler;
	struct prefix *arriving = &intake->backlog.arriving;
	const struct assembly *awaited;
	struct assembly *group;
	bool is_given_up;

	while ((group = assembler_take(assembler, time)))
		enqueue(intake, group);
	/* Time spent waiting for the decoder is no silence. */
	if (heard)
		intake->own.last_heard = now();
	intake->own.skipped = intake->reader.parser.skipped;
	intake->own.cut = intake->reader.parser.cut;

	monitor_enter(&intake->monitor);
	if (intake->assembling != intake->source) {
		assembler_release(assembler);
		*assembler = (struct assembler){ .timed = intake_is_paced(intake),
						 .max_size = BACKLOG_MAX_BYTES };
		intake->assembling = intake->source;
	}
	assembler->picture_seconds = intake->unit_seconds;
	awaited = assembler_awaited(assembler);
	is_given_up =
		arriving->pictures && (!awaited || awaited->prefix.picture != arriving->picture);
	*arriving = awaited ? awaited->prefix : (struct prefix){ 0 };
	intake->state = intake->own;
	monitor_leave(&intake->monitor);
	if (is_given_up)
		notify(intake);
}

static int take_frames(struct intake *intake, struct error *error)
{
	struct frame frame;
	const int r = link_reader_fill(&intake->reader, error);

	while (r >= 0 && link_parser_next(&intake->reader.parser, &frame)) {
		const double time = now();

		intake->own.sources_heard |= 1u << frame.prefix.source;
		if (frame.prefix.source + 1u == intake->assembling &&
		    !assembler_add(&intake->assembler, &frame, time))
			return fail_memory(error);
		exchange(intake, time, true);
	}
	return r;
}

static double end_time(const struct intake *intake)
{
	return intake->timeout > 0 ? intake->own.last_heard + intake->timeout : INFINITY;
}

static int take_all(struct intake *intake, struct error *error)
{
	const struct transport *transport = &intake->reader.transport;
	const struct link_parser *parser = &intake->reader.parser;

	exchange(intake, 0, true);
	do {
		const double until = MIN(assembler_deadline(&intake->assembler), end_time(intake));

		transport_tend(&intake->reader.transport, now());
		if (transport_wait(transport, MIN(until - now(), INTAKE_MAX_WAIT)) &&
		    take_frames(intake, error) < 0)
			return error->code;
		exchange(intake, now(), false);
	} while (!parser->ended && now() < end_time(intake));
	if (parser->ended && !parser->frames)
		return link_parser_explain(parser, transport->name, error);
	exchange(intake, INFINITY, false);
	return 0;
}

static void *gather(void *argument)
{
	struct intake *intake = argument;
	struct error error;

	if (take_all(intake, &error) < 0) {
		control_fail(intake->control, &error);
		return NULL;
	}
	monitor_enter(&intake->monitor);
	intake->backlog.ended = true;
	monitor_leave(&intake->monitor);
	notify(intake);
	return NULL;
}

void intake_init(struct intake *intake, struct job *job, struct intake_listener listener)
{
	*intake = (struct intake){ .control = &job->control,
				   .listener = listener,
				   .timeout = job->settings.timeout,
				   .source = job->settings.source };
	link_reader_init(&intake->reader, job->inputs[0].fd, job->inputs[0].name);
	intake->reader.transport.notify = job_warn_text;
	monitor_init(&intake->monitor);
	intake->backlog.can_wait = !intake_is_paced(intake);
}

int intake_start(struct intake *intake, struct error *error)
{
	intake->state.last_heard = now();
	return thread_start(gather, intake, error);
}

bool intake_is_paced(const struct intake *intake)
{
	return transport_has_datagrams(&intake->reader.transport);
}

void intake_follow(struct intake *intake, uint32_t source, double unit_seconds)
{
	monitor_enter(&intake->monitor);
	intake->source = source;
	intake->unit_seconds = unit_seconds;
	monitor_leave(&intake->monitor);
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
	group = backlog_take(&intake->backlog, overrun);
	monitor_notify(&intake->monitor);
	monitor_leave(&intake->monitor);
	return group;
}

void intake_settle(struct intake *intake)
{
	monitor_enter(&intake->monitor);
	backlog_settle(&intake->backlog);
	monitor_leave(&intake->monitor);
	notify(intake);
}

struct outlook intake_outlook(struct intake *intake, uint32_t picture)
{
	struct outlook outlook;

	monitor_enter(&intake->monitor);
	outlook = backlog_outlook(&intake->backlog, picture);
	monitor_leave(&intake->monitor);
	return outlook;
}
