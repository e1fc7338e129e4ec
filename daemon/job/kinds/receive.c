/* The receive job: link frames to live video. The intake gathers groups, the main thread has them
 * decoded and takes swaps between them, the playout keeps time and the outlet writes. */
#include "job/live/link-meter.h"
#include "job/live/live-decoder.h"
#include "job/live/playout.h"
#include "job/worker/damage.h"

/* For the frame that is being written when the job ends. */
#define CLOSING_SECONDS 1.0

/* Of a group that the receiver joined part-way, for it to be worth showing. */
#define LEAST_USABLE_JOINED 0.5

/* So many hangs in a row are no accident of one group. */
#define HABITUAL_HANGS 2

struct receiver {
	struct live live;
	struct tuner tuner;
	struct intake intake;
	struct playout playout;
	struct outlet outlet;
	struct gauge gauge;
	struct channel_task channel_task;
	struct shared frames;
	struct shared damaged;
	struct tally tally;
	struct wm_format format; /* of the first group */
	uint32_t next_picture;
	bool has_header; /* the group in hand */
	bool overrun;	 /* the gap before it is the receiver's own doing */
	bool has_overrun;
	bool in_step;
	bool ended;
	uint32_t hangs; /* in a row, in one pipeline */
	double hung_at;
};

static int check_source(struct receiver *receiver, const struct settings *settings,
			struct error *error)
{
	struct job *job = receiver->live.job;
	uint32_t heard;

	job_lock(job);
	heard = receiver->intake.sources_heard;
	job_unlock(job);
	if (!heard || heard >> (settings->source - 1) || settings->source == job->settings.source)
		return 0;
	return fail(error, ERROR_OPTION, "there is no source %u; the stream has %d",
		    settings->source, 32 - __builtin_clz(heard));
}

static void take_swap(struct receiver *receiver, const json_t *swap)
{
	CLEANUP(proposal_release) struct proposal proposal;
	struct error error;
	int r = proposal_from_swap(&proposal, receiver->live.job, swap, &error);

	if (r >= 0)
		r = check_source(receiver, &proposal.settings, &error);
	if (r >= 0)
		r = tuner_adopt(&receiver->tuner, &proposal, &error);
	live_answer_swap(r < 0 ? &error : NULL);
}

/* Points `*frames` at the group as the decoder is to see it, and opens it. */
static int open_group(struct receiver *receiver, const struct assembly *group,
		      const struct shared **frames, struct error *error)
{
	struct follower *follower = &receiver->tuner.follower;
	int r = follower_load(follower, group->frames.data, group->size, &receiver->frames, error);

	*frames = &receiver->frames;
	if (r < 0 || !receiver->tuner.channel)
		return r;
	*frames = &receiver->damaged;
	r = damage_run(
		&receiver->live.worker, receiver->tuner.channel, &receiver->channel_task,
		&receiver->frames, 0, group->size,
		schedule_code_rate(&follower->arrival.header.schedule, &follower->arrival.framing),
		&receiver->damaged, error);
	return r < 0 ? r
		     : follower_open(follower, receiver->damaged.data,
				     receiver->channel_task.result.size, error);
}

static int decode_group(struct receiver *receiver, const struct assembly *group, struct reel *reel,
			struct decode_task *task, struct error *error)
{
	struct tuner *tuner = &receiver->tuner;
	struct follower *follower = &tuner->follower;
	const struct shared *frames;
	const double began = now();
	int changed, r = open_group(receiver, group, &frames, error);

	receiver->has_header = r >= 0;
	if (r < 0)
		return r;
	gauge_learn(&receiver->gauge, &follower->arrival);
	changed = tuner_follow_stream(tuner, error);
	if (changed < 0)
		return changed;
	receiver->hangs = changed ? 0 : receiver->hangs;
	/* Each that has waited would hang too, and the receiver would never catch up. */
	if (receiver->hangs >= HABITUAL_HANGS && group->last_heard < receiver->hung_at)
		return fail(error, ERROR_INPUT, "a group was passed over");
	live_begin_group(&receiver->live, receiver->gauge.group_seconds);
	*task = follower_task(follower, &receiver->live.job->settings);
	task->fresh = !receiver->in_step;
	r = follower_decode(follower, &receiver->live.worker, task, frames, &reel->pictures, NULL,
			    NULL, error);
	if (changed)
		follower_announce(follower, tuner->channel);
	if (r < 0)
		return r;
	live_end_group(&receiver->live, began);
	tuner->is_proven = true;
	receiver->hangs = 0;
	reel->format = follower->arrival.header.format;
	reel->tags = follower->arrival.header.tags;
	return 0;
}

/* Returns whether the group is worth another try. */
static bool recover(struct receiver *receiver, bool *retried, const struct error *error)
{
	struct live *live = &receiver->live;
	const bool hung = live->worker.hung;

	if (error->code == ERROR_INPUT)
		return false;
	live_complain(live, error);
	if (!live_is_fault(live, error->code))
		return false;
	if (live_is_mishap(live, error->code) && !hung && !TAKE(*retried, true))
		return true;
	if (tuner_retreat(&receiver->tuner))
		return true;
	if (hung && receiver->intake.datagrams) {
		receiver->hangs++;
		receiver->hung_at = now();
	}
	return false;
}

/* What a receiver misses of the group that it joins says nothing of the link. */
static bool is_joined_late(const struct assembly *group)
{
	return group->restart && group->prefix.picture && group->prefix.index;
}

/* Returns NULL if there are no pictures to show. */
static const struct decode_result *play_group(struct receiver *receiver,
					      const struct assembly *group, struct reel *reel,
					      struct decode_task *task)
{
	bool retried = false;
	struct error error;

	while (decode_group(receiver, group, reel, task, &error) < 0)
		if (!recover(receiver, &retried, &error))
			return NULL;
	if (is_joined_late(group) && usable_share(&task->result) < LEAST_USABLE_JOINED)
		return NULL;
	receiver->format = receiver->format.width ? receiver->format : reel->format;
	return &task->result;
}

static void account(struct receiver *receiver, const struct assembly *group, uint32_t gap,
		    const struct decode_result *result)
{
	const struct arrival *arrival = &receiver->tuner.follower.arrival;

	if (!receiver->overrun)
		gauge_add_gap(&receiver->gauge, gap);
	else if (!TAKE(receiver->has_overrun, true))
		job_warn("decoding cannot keep up with the stream, so groups are left out");
	if (frame_is_end(&group->prefix))
		return;
	if (result || !is_joined_late(group))
		tally_add(&receiver->tally, arrival, result);
	if (!is_joined_late(group))
		gauge_add_group(&receiver->gauge, group->prefix.pictures, arrival,
				receiver->has_header, result);
}

/* When the group's first link frame came, or would have. */
static double arrival_time(const struct receiver *receiver, const struct assembly *group)
{
	const struct gauge *gauge = &receiver->gauge;
	const double missed =
		gauge->frames_a_picture > 0 ? group->prefix.index / gauge->frames_a_picture : 0;

	return group->first_heard - MIN(missed, group->prefix.pictures) * gauge->picture_seconds;
}

static void take_group(struct receiver *receiver, const struct assembly *group, struct reel *reel)
{
	const struct prefix *prefix = &group->prefix;
	const uint32_t gap =
		group->restart ? 0 : screen_gap(receiver->next_picture, prefix->picture);
	const bool is_end = frame_is_end(prefix);
	const struct decode_result *result;
	struct job *job = receiver->live.job;
	struct decode_task task;

	receiver->in_step &= !gap && !group->restart;
	result = is_end ? NULL : play_group(receiver, group, reel, &task);
	account(receiver, group, gap, result);
	reel->picture = prefix->picture;
	reel->count = is_end ? 0 : prefix->pictures;
	reel->lost = !is_end && !result;
	reel->last = receiver->ended = prefix->last;
	reel->restart = group->restart;
	reel->arrival = arrival_time(receiver, group);
	receiver->next_picture = prefix->picture + reel->count;
	receiver->in_step = result;

	job_lock(job);
	receiver->intake.picture_seconds = receiver->gauge.picture_seconds;
	receiver->playout.is_decoding = false;
	receiver->playout.count++;
	job_unlock(job);
}

/* With the lock held. */
static bool is_over(const struct receiver *receiver)
{
	const struct job *job = receiver->live.job;

	return job->stopping || job->failure.code ||
	       (receiver->intake.ended && !receiver->intake.backlog_count &&
		!receiver->playout.count);
}

static void publish(struct receiver *receiver)
{
	const struct intake *intake = &receiver->intake;
	struct job *job = receiver->live.job;

	job_lock(job);
	gauge_show(&receiver->gauge,
		   intake->datagrams && !receiver->ended ? now() - intake->last_heard : 0,
		   &job->status);
	pthread_mutex_unlock(&job->lock);
	job_publish(job);
}

/* Returns 0 when the job is over. */
static int step(struct receiver *receiver, struct error *error)
{
	struct job *job = receiver->live.job;
	struct assembly *group = NULL;
	AUTO_JSON json_t *swap = NULL;
	struct reel *reel;
	bool over;

	publish(receiver);
	if (job_take_modules_changed(job) && tuner_follow_registry(&receiver->tuner, error) < 0) {
		error_prefix(error, "keeping the old code");
		live_complain(&receiver->live, error);
	}
	job_lock(job);
	receiver->intake.source = job->settings.source;
	over = is_over(receiver);
	*error = job->failure;
	swap = TAKE(job->swap, NULL);
	reel = over ? NULL : playout_free_reel(&receiver->playout);
	if (reel && (group = intake_take(&receiver->intake))) {
		receiver->overrun = TAKE(receiver->intake.overrun, false);
		receiver->playout.is_decoding = true;
		receiver->playout.decoding = group->prefix.picture;
		pthread_cond_broadcast(&job->changed);
	} else if (!over && !swap && !job->modules_changed) {
		job_wait(job, now() + LIVE_TICK_SECONDS);
	}
	pthread_mutex_unlock(&job->lock);

	if (swap)
		take_swap(receiver, swap);
	if (group)
		take_group(receiver, group, reel);
	assembly_free(group);
	return over ? error->code : 1;
}

/* With the lock held. The output ends on a whole frame, unless its reader has gone away. */
static void close_outlet(struct receiver *receiver)
{
	struct job *job = receiver->live.job;
	struct outlet *outlet = &receiver->outlet;
	uint64_t written = job->status.frames;
	double deadline = now() + CLOSING_SECONDS;

	receiver->playout.closed = true;
	while (outlet->count && !job->stopping && !job->failure.code && now() < deadline) {
		job_wait(job, deadline);
		deadline = job->status.frames > written ? now() + CLOSING_SECONDS : deadline;
		written = job->status.frames;
	}
	outlet->closing = true;
	while (outlet->writing && now() < deadline)
		job_wait(job, deadline);
	job->status.frames_dropped += outlet->count;
}

static int conclude(struct receiver *receiver, json_t **report, struct error *error)
{
	struct job *job = receiver->live.job;
	const struct intake *intake = &receiver->intake;
	const char *name = job->inputs[0].name;
	int r = 0;

	job_lock(job);
	close_outlet(receiver);
	if (job->failure.code)
		r = (*error = job->failure).code;
	else if (receiver->format.width || job->stopping)
		*report = decoding_report(&receiver->tally, &receiver->format, &job->status,
					  intake->skipped,
					  !job->stopping && (intake->cut || !receiver->ended));
	else if (!intake->sources_heard)
		r = fail(error, ERROR_INPUT, "%s: no stream came within %g s", name,
			 job->settings.timeout);
	else if (!(intake->sources_heard >> (job->settings.source - 1) & 1))
		r = fail(error, ERROR_INPUT, "%s: the stream has no source %u", name,
			 job->settings.source);
	else
		r = fail(error, ERROR_INPUT, "%s: no group could be decoded%s%s", name,
			 receiver->live.last_complaint[0] ? ": " : "",
			 receiver->live.last_complaint);
	job_unlock(job);
	return r;
}

int receive_run(struct job *job, json_t **report, struct error *error)
{
	static struct receiver receiver;
	int r;

	receiver.live.job = receiver.intake.job = receiver.playout.job = receiver.outlet.job = job;
	receiver.tuner.live = &receiver.live;
	receiver.playout.intake = &receiver.intake;
	receiver.playout.outlet = &receiver.outlet;
	receiver.outlet.screen =
		(struct screen){ .file = job->output, .container = job->settings.container };
	channel_states_init(receiver.channel_task.states, job->settings.seed, 1);
	worker_init(&receiver.live.worker, job);
	r = tuner_follow_registry(&receiver.tuner, error);
	if (r >= 0)
		r = intake_start(&receiver.intake, error);
	if (r >= 0)
		r = outlet_start(&receiver.outlet, error);
	if (r >= 0)
		r = playout_start(&receiver.playout, error);
	if (r >= 0)
		job_started(job);
	while (r >= 0 && (r = step(&receiver, error)) > 0)
		continue;
	worker_release(&receiver.live.worker);
	return r < 0 ? r : conclude(&receiver, report, error);
}
