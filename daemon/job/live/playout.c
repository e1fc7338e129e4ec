/* Keeps the frame cadence.
 *
 * A group takes its own length to arrive, so its first picture is due that long, and a margin for
 * decoding, after its first link frame. Lateness never costs a picture: the clock waits briefly for
 * a group that is on its way, and otherwise repeats the last picture. Either adds latency, which
 * is won back by playing a little fast once groups are waiting for longer than they need. Playing a
 * little slow restores a margin that a pause or a slow clock at the sender has eaten.
 */
#include "job/live/playout.h"

#include <math.h>

#define MARGIN_SECONDS 0.2
#define MARGIN_SHARE   0.5 /* of a group */
#define GRACE_SECONDS  0.5 /* beyond a group's length, for one that is on its way */

/* Shares of a period: to shed latency, to gain margin, and the least between two frames. */
#define CATCH_UP 0.8
#define EASE_OFF 1.1
#define CLOSEST	 0.5

/* Frames that are later than this are not made up for, or a receiver would never catch up. */
#define MAX_LAG_SECONDS 3.0

/* Forged headers must not stop the clock or spin it. */
#define MIN_PERIOD 1e-3
#define MAX_PERIOD 10.0

static double period_of(const struct wm_format *format)
{
	return MIN(MAX(format_frame_seconds(format), MIN_PERIOD), MAX_PERIOD);
}

/* One short group, as at the end of a looped clip, is no reason to change the latency. */
static uint32_t span_with(const struct playout *playout, const struct reel *reel)
{
	return reel->restart ? reel->count : MAX(reel->count, playout->last_count);
}

static double due_time(const struct playout *playout, const struct reel *reel, double period)
{
	return reel->arrival + MARGIN_SECONDS +
	       (1 + MARGIN_SHARE) * span_with(playout, reel) * period;
}

static void wait_until(struct playout *playout, double time)
{
	while (now() < time)
		job_wait(playout->job, time);
}

/* Spends one picture's time, and returns how many frames that took. */
static uint32_t emit(struct playout *playout, const struct wm_format *format,
		     const struct video_tags *tags, uint32_t index, const void *frame, double pace)
{
	const double period = playout->period = playout->period ?: period_of(format);
	uint32_t count = 0;

	for (playout->owed += period_of(format) / period; playout->owed > 0.5; count++) {
		wait_until(playout, MAX(playout->tick, playout->last_put + CLOSEST * period));
		while (playout->closed)
			job_wait(playout->job, INFINITY);
		playout->last_put = now();
		outlet_put(playout->outlet, format, tags, index, frame, now() + CLOSEST * period);
		playout->tick = MAX(playout->tick, now() - MAX_LAG_SECONDS) + pace * period;
		playout->owed--;
	}
	playout->next++;
	return count;
}

static void hold(struct playout *playout)
{
	const struct still *held = &playout->held;
	uint32_t count;

	playout->holding = true;
	playout->job->status.state = "holding";
	count = emit(playout, &held->format, &held->tags, held->index, held->samples.data, 1);
	playout->job->status.frames_repeated += count;
}

static void keep(struct playout *playout, const struct reel *reel, const void *frame)
{
	struct error error;

	if (still_set(&playout->held, &reel->format, &reel->tags, reel->count - 1, frame, &error) <
	    0)
		playout->job->failure = error;
}

/* A file or a pipe has no clock to follow. */
static double pace_for(const struct playout *playout, double due, double slack)
{
	if (!playout->intake->datagrams || fabs(playout->tick - due) <= slack)
		return 1;
	return playout->tick > due ? CATCH_UP : EASE_OFF;
}

static void play(struct playout *playout, const struct reel *reel)
{
	const size_t size = format_frame_size(&reel->format);
	const double period = period_of(&reel->format), due = due_time(playout, reel, period);
	const double slack =
		(MARGIN_SECONDS + MARGIN_SHARE * span_with(playout, reel) * period) / 2;

	if (!playout->running)
		playout->tick = MAX(now(), due);
	playout->running = true;
	playout->next = reel->picture;
	playout->span = span_with(playout, reel);
	playout->last_count = reel->count;
	playout->holding = false;
	for (uint32_t i = 0; i < reel->count; i++) {
		playout->job->status.state = "running";
		emit(playout, &reel->format, &reel->tags, i, reel->pictures.data + i * size,
		     pace_for(playout, due + i * period, slack));
	}
	keep(playout, reel, reel->pictures.data + (reel->count - 1) * size);
}

/* Repeats the picture for those that the reel shows to be lost. */
static void fill_gap(struct playout *playout, const struct reel *reel)
{
	const uint32_t resume = reel->picture + (reel->lost ? reel->count : 0);
	const double period = period_of(&playout->held.format);
	const double limit = playout->intake->datagrams
				     ? due_time(playout, reel, period) + MAX_LAG_SECONDS
				     : INFINITY;

	for (uint32_t gap = screen_gap(playout->next, resume); gap && playout->tick < limit; gap--)
		hold(playout);
}

/* Repeats it for as long as a new stream or a longer group needs to build up its margin. */
static void build_margin(struct playout *playout, const struct reel *reel)
{
	const double period = period_of(&reel->format);

	if (playout->intake->datagrams && (reel->restart || reel->count > playout->span))
		while (playout->tick + period < due_time(playout, reel, period))
			hold(playout);
}

static void take_reel(struct playout *playout)
{
	const struct reel *reel = &playout->reels[playout->first];
	const bool has_pictures = reel->count && !reel->lost;

	if (playout->running && !reel->restart)
		fill_gap(playout, reel);
	if (playout->running && has_pictures)
		build_margin(playout, reel);
	if (has_pictures)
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

/* Stopping the clock spares a repeat, which is no gain once the picture is held, and no help when
 * a longer group needs more latency anyway. */
static bool is_worth_waiting(const struct playout *playout)
{
	if (playout->holding && playout->intake->datagrams)
		return false;
	return (playout->is_decoding && !picture_distance(playout->decoding, playout->next)) ||
	       intake_expects(playout->intake, playout->next,
			      playout->intake->datagrams ? playout->span : WM_MAX_FRAMES);
}

/* No reel is ready, though the stream has not ended. */
static void await_reel(struct playout *playout)
{
	const double grace = playout->span * period_of(&playout->held.format) + GRACE_SECONDS;
	const double deadline = playout->tick + grace;

	while (!playout->count && now() < playout->tick)
		job_wait(playout->job, playout->tick);
	while (!playout->count && is_worth_waiting(playout) && now() < deadline)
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
