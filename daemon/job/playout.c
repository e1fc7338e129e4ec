/* Keeps the frame cadence.
 *
 * A group takes its own length to arrive, so its first picture is due that long, and a margin for
 * decoding, after its first link frame. Lateness never costs a picture: the clock waits briefly for
 * a group that is on its way, and otherwise repeats the last picture. Either adds latency, which
 * is won back by playing a little fast once groups are waiting for longer than they need.
 */
#include "job/playout.h"

#include <math.h>

#define MARGIN_SECONDS 0.2
#define MARGIN_SHARE   0.5 /* of a group */
#define GRACE_SECONDS  0.5 /* beyond a group's length, for one that is on its way */
#define CATCH_UP       0.8 /* of a period */

/* Forged headers must not stop the clock or spin it. */
#define MIN_PERIOD 1e-3
#define MAX_PERIOD 10.0

static double period_of(const struct wm_format *format)
{
	return MIN(MAX(format_frame_seconds(format), MIN_PERIOD), MAX_PERIOD);
}

static double due_time(const struct reel *reel)
{
	return reel->arrival + MARGIN_SECONDS +
	       (1 + MARGIN_SHARE) * reel->count * period_of(&reel->format);
}

static void wait_until(struct playout *playout, double time)
{
	while (now() < time)
		job_wait(playout->job, time);
}

static void emit(struct playout *playout, const struct wm_format *format,
		 const struct video_tags *tags, uint32_t index, const void *frame, double pace)
{
	const double period = period_of(format);

	wait_until(playout, playout->tick);
	while (playout->closed)
		job_wait(playout->job, INFINITY);
	/* When the clock has time to make up, a reader still gets a moment for each frame. */
	outlet_put(playout->outlet, format, tags, index, frame, now() + period / 2);
	playout->tick += pace * period;
	playout->next++;
}

static void hold(struct playout *playout)
{
	const struct still *held = &playout->held;

	playout->job->status.state = "holding";
	emit(playout, &held->format, &held->tags, held->index, held->samples.data, 1);
	playout->job->status.frames_repeated++;
}

static void keep(struct playout *playout, const struct reel *reel, const void *frame)
{
	struct error error;

	if (still_set(&playout->held, &reel->format, &reel->tags, reel->count - 1, frame, &error) <
	    0)
		playout->job->failure = error;
}

static void play(struct playout *playout, const struct reel *reel)
{
	const size_t size = format_frame_size(&reel->format);
	const double period = period_of(&reel->format), due = due_time(reel);
	const double slack = MARGIN_SECONDS / 2 + MARGIN_SHARE * reel->count * period / 2;
	const bool is_paced = playout->intake->datagrams;

	if (!playout->running)
		playout->tick = MAX(now(), due);
	playout->running = true;
	playout->next = reel->picture;
	playout->span = reel->count;
	for (uint32_t i = 0; i < reel->count; i++) {
		const bool behind = is_paced && playout->tick > due + i * period + slack;

		playout->job->status.state = "running";
		emit(playout, &reel->format, &reel->tags, i, reel->pictures.data + i * size,
		     behind ? CATCH_UP : 1);
	}
	keep(playout, reel, reel->pictures.data + (reel->count - 1) * size);
}

/* Repeats the picture for those that the reel shows to be lost, and for as long as a new stream or
 * a longer group needs to build up its margin. */
static void hold_until(struct playout *playout, const struct reel *reel)
{
	const uint32_t resume = reel->picture + (reel->lost ? reel->count : 0);

	for (uint32_t gap = reel->restart ? 0 : screen_gap(playout->next, resume); gap; gap--)
		hold(playout);
	if (reel->lost || !reel->count || !(reel->restart || reel->count > playout->span))
		return;
	while (playout->intake->datagrams &&
	       playout->tick + period_of(&reel->format) < due_time(reel))
		hold(playout);
}

static void take_reel(struct playout *playout)
{
	const struct reel *reel = &playout->reels[playout->first];

	if (playout->running)
		hold_until(playout, reel);
	if (reel->count && !reel->lost)
		play(playout, reel);
	else if (reel->restart)
		playout->next = reel->picture;
	if (reel->last) {
		playout->running = false;
		playout->job->status.state = "waiting";
	}
	playout->first = (playout->first + 1) % PLAYOUT_REELS;
	playout->count--;
	pthread_cond_broadcast(&playout->job->changed);
}

static bool is_on_its_way(const struct playout *playout)
{
	return (playout->is_decoding && !picture_distance(playout->decoding, playout->next)) ||
	       intake_expects(playout->intake, playout->next);
}

/* No reel is ready, though the stream has not ended. */
static void await_reel(struct playout *playout)
{
	const double grace = playout->span * period_of(&playout->held.format) + GRACE_SECONDS;
	const double deadline = playout->tick + grace;

	while (!playout->count && now() < playout->tick)
		job_wait(playout->job, playout->tick);
	while (!playout->count && is_on_its_way(playout) && now() < deadline)
		job_wait(playout->job, deadline);
	if (!playout->count && playout->intake->ended && !playout->intake->backlog_count &&
	    !playout->is_decoding)
		playout->running = false;
	else if (!playout->count)
		hold(playout);
	else if (!playout->reels[playout->first].lost)
		playout->tick = MAX(playout->tick, now());
}

static void *keep_time(void *argument)
{
	struct playout *playout = argument;

	job_lock(playout->job);
	while (!playout->job->failure.code && !playout->closed) {
		if (playout->count)
			take_reel(playout);
		else if (playout->running)
			await_reel(playout);
		else
			job_wait(playout->job, INFINITY);
	}
	job_unlock(playout->job);
	return NULL;
}

int playout_start(struct playout *playout, struct error *error)
{
	return job_thread(keep_time, playout, error);
}
