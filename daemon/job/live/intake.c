/* The receiver's input thread. */
#include "job/live/intake.h"

#include <math.h>
#include <poll.h>
#include <string.h>

/* Of groups that are open, and again of those that wait to be decoded. */
#define MAX_BYTES (128u << 20)

/* A file or a pipe can wait, so no more than this is read ahead of the decoder. */
#define READ_AHEAD_GROUPS 2

/* The network cannot: this is how far a decoder may fall behind it. */
#define MAX_BACKLOG_SECONDS 5.0

#define MAX_WAIT_MS 200

struct assembly *intake_take(struct intake *intake)
{
	struct assembly *oldest = intake->backlog[0];

	if (!intake->backlog_count)
		return NULL;
	memmove(intake->backlog, intake->backlog + 1, --intake->backlog_count * sizeof(void *));
	intake->backlog_size -= oldest->size;
	return oldest;
}

bool intake_expects(const struct intake *intake, uint32_t picture, uint32_t longest)
{
	for (uint32_t i = 0; i < intake->backlog_count; i++)
		if (!picture_distance(intake->backlog[i]->prefix.picture, picture))
			return true;
	return intake->gathering.pictures && intake->gathering.pictures <= longest &&
	       !picture_distance(intake->gathering.picture, picture);
}

static bool has_room(const struct intake *intake, const struct assembly *group)
{
	if (!intake->backlog_count)
		return true;
	if (!intake->datagrams)
		return intake->backlog_count < READ_AHEAD_GROUPS;
	return intake->backlog_count < BACKLOG_MAX_GROUPS &&
	       intake->backlog_size + group->size <= MAX_BYTES &&
	       group->first_heard < intake->backlog[0]->last_heard + MAX_BACKLOG_SECONDS;
}

/* With the lock held. When the decoder falls behind the network, the oldest groups go. */
static void enqueue(struct intake *intake, struct assembly *group)
{
	while (!intake->datagrams && !has_room(intake, group))
		job_wait(intake->job, INFINITY);
	while (!has_room(intake, group)) {
		struct assembly *dropped = intake_take(intake);

		(intake->backlog_count ? intake->backlog[0] : group)->restart |= dropped->restart;
		assembly_free(dropped);
		intake->overrun = true;
	}
	intake->backlog[intake->backlog_count++] = group;
	intake->backlog_size += group->size;
	pthread_cond_broadcast(&intake->job->changed);
}

/* Hands over the groups that are ready by `time`, and hears what the main thread wants. */
static void exchange(struct intake *intake, double time, bool heard)
{
	struct assembler *assembler = &intake->assembler;
	const struct assembly *awaited;
	struct assembly *group;

	job_lock(intake->job);
	while ((group = assembler_take(assembler, time)))
		enqueue(intake, group);
	if (intake->assembling != intake->source) {
		assembler_release(assembler);
		*assembler =
			(struct assembler){ .timed = intake->datagrams, .max_size = MAX_BYTES };
		intake->assembling = intake->source;
	}
	assembler->picture_seconds = intake->picture_seconds;
	awaited = assembler_awaited(assembler);
	if (intake->gathering.pictures && !awaited)
		pthread_cond_broadcast(&intake->job->changed);
	intake->gathering = awaited ? awaited->prefix : (struct prefix){ 0 };
	intake->last_heard = heard ? now() : intake->last_heard;
	intake->sources_heard = intake->sources_seen;
	intake->skipped = intake->reader.skipped;
	pthread_mutex_unlock(&intake->job->lock);
}

static int take_frames(struct intake *intake, struct error *error)
{
	struct frame frame;
	const int r = link_reader_fill(&intake->reader, error);

	while (r >= 0 && link_reader_next(&intake->reader, &frame)) {
		const double time = now();

		intake->sources_seen |= 1u << frame.prefix.source;
		if (frame.prefix.source + 1u == intake->assembling &&
		    !assembler_add(&intake->assembler, &frame, time))
			return fail_memory(error);
		exchange(intake, time, true);
	}
	return r;
}

/* Only this thread writes `last_heard`. */
static double end_time(const struct intake *intake)
{
	return intake->timeout > 0 ? intake->last_heard + intake->timeout : INFINITY;
}

static void *gather(void *argument)
{
	struct intake *intake = argument;
	struct pollfd input = { .fd = intake->reader.fd, .events = POLLIN };
	struct error error;
	int r = 0;

	exchange(intake, 0, true);
	do {
		const double until = MIN(assembler_deadline(&intake->assembler), end_time(intake));
		const double wait = ceil(1e3 * (until - now()));

		if (poll(&input, 1, (int)MIN(MAX(wait, 0), MAX_WAIT_MS)) > 0)
			r = take_frames(intake, &error);
		exchange(intake, now(), false);
	} while (r >= 0 && !intake->reader.ended && now() < end_time(intake));
	if (r >= 0 && intake->reader.ended && !intake->reader.frames)
		r = link_reader_explain(&intake->reader, &error);
	if (r < 0) {
		job_fail(intake->job, &error);
		return NULL;
	}
	exchange(intake, INFINITY, false);
	job_lock(intake->job);
	intake->ended = true;
	intake->cut = intake->reader.cut;
	job_unlock(intake->job);
	return NULL;
}

int intake_start(struct intake *intake, struct error *error)
{
	const struct job *job = intake->job;

	link_reader_init(&intake->reader, job->inputs[0].fd, job->inputs[0].name);
	intake->datagrams = intake->reader.datagrams;
	intake->source = job->settings.source;
	intake->timeout = job->settings.timeout;
	intake->last_heard = now();
	return job_thread(gather, intake, error);
}
