/* The receive job: link frames to live video. The intake gathers groups, the main thread has them
 * decoded and takes swaps between them, the playout keeps time and the outlet writes. */
#include <math.h>
#include <string.h>

#include "job/damage.h"
#include "job/decoding.h"
#include "job/live.h"
#include "job/playout.h"

/* For the frame that is being written when the job ends. */
#define CLOSING_SECONDS 1.0

struct receiver {
	struct live live;
	struct intake intake;
	struct playout playout;
	struct outlet outlet;
	struct follower follower;
	struct setup *channel; /* NULL unless a bad link is being rehearsed */
	struct channel_task channel_task;
	struct shared frames;
	struct shared damaged;
	struct tally tally;
	struct wm_format format; /* of the first group */
	double seconds;		 /* of the last group */
	uint32_t next_picture;
	uint32_t last_sent; /* link frames of the last group */
	bool in_step;
	bool ended;
	bool measured; /* the status has had its first figures */
	double silence_noted;
	double excused_until; /* groups that came before this waited for a worker that hung */
};

/* Tries a proposal on the stream as it last was, and takes it if it works. */
static int adopt(struct receiver *receiver, struct proposal *proposal, struct error *error)
{
	struct follower *follower = &receiver->follower;
	struct worker *worker = &receiver->live.worker;
	AUTO_SETUP struct setup *channel = NULL;
	AUTO_SETUP struct setup *decoder = NULL;
	struct job *job = receiver->live.job;
	int r = decoding_check_wishes(worker, &proposal->settings, proposal->data, error);

	if (r >= 0)
		r = damage_prepare(worker, &proposal->settings, proposal->data, &channel, error);
	if (r >= 0 && follower->setup)
		r = follower_prepare(follower, &proposal->settings, proposal->data, &decoder,
				     error);
	if (r >= 0 && decoder)
		r = worker_configure(worker, decoder, error);
	if (r >= 0) {
		setup_free(&follower->setup);
		setup_free(&receiver->channel);
		follower->setup = TAKE(decoder, NULL);
		receiver->channel = TAKE(channel, NULL);
		proposal_commit(proposal, job);
		job_lock(job);
		receiver->intake.source = job->settings.source;
		job_unlock(job);
	}
	follower_announce(follower, receiver->channel);
	return r;
}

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
		r = adopt(receiver, &proposal, &error);
	live_answer_swap(r < 0 ? &error : NULL);
}

/* Resolves everything anew, without the wish for `dropped`, if that is a kind. */
static int renew(struct receiver *receiver, int dropped, struct error *error)
{
	CLEANUP(proposal_release) struct proposal proposal;

	proposal_from_job(&proposal, receiver->live.job);
	if (dropped >= 0)
		proposal.settings.specs[dropped][0] = '\0';
	return adopt(receiver, &proposal, error);
}

/* Points `*frames` at the group as the decoder is to see it, and opens it. */
static int open_group(struct receiver *receiver, const struct assembly *group,
		      const struct shared **frames, struct error *error)
{
	struct follower *follower = &receiver->follower;
	int r = follower_load(follower, group->frames.data, group->size, &receiver->frames, error);

	*frames = &receiver->frames;
	if (r < 0 || !receiver->channel)
		return r;
	*frames = &receiver->damaged;
	r = damage_run(
		&receiver->live.worker, receiver->channel, &receiver->channel_task,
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
	struct follower *follower = &receiver->follower;
	const struct group_header *header = &follower->arrival.header;
	struct job *job = receiver->live.job;
	const struct shared *frames;
	const double began = now();
	int changed, r = open_group(receiver, group, &frames, error);

	changed = r < 0 ? r : follower_follow(follower, &job->settings, job->data, error);
	if (changed < 0)
		return changed;
	/* Each would hang the worker again, and the receiver would never catch up. */
	if (!changed && group->last_heard < receiver->excused_until)
		return fail(error, ERROR_INPUT, "a group was passed over");
	receiver->seconds = format_frame_seconds(&header->format) * group->prefix.pictures;
	live_begin_group(&receiver->live, receiver->seconds);
	*task = follower_task(follower, &job->settings);
	task->fresh = !receiver->in_step;
	r = follower_decode(follower, &receiver->live.worker, task, frames, &reel->pictures, NULL,
			    NULL, error);
	if (changed)
		follower_announce(follower, receiver->channel);
	if (r < 0)
		return r;
	live_end_group(&receiver->live, began);
	reel->format = header->format;
	reel->tags = header->tags;
	return 0;
}

/* A plugin that the receiver chose itself can be done without. Returns whether it now is. */
static bool recover(struct receiver *receiver, const struct error *error)
{
	struct live *live = &receiver->live;
	const struct suspect culprit = live->worker.culprit;
	struct error ignored;

	if (error->code == ERROR_INPUT)
		return false;
	live_complain(live, error);
	if (!live_is_fault(live, error->code))
		return false;
	if (culprit.generation && live->job->settings.specs[culprit.kind][0]) {
		live_quarantine(live);
		return renew(receiver, culprit.kind, &ignored) >= 0;
	}
	if (live->worker.hung && receiver->intake.datagrams)
		receiver->excused_until = now();
	return false;
}

/* With the lock held. Groups that never came at all were about as long as the last. */
static void measure(struct receiver *receiver, const struct assembly *group, uint32_t gap,
		    const struct decode_result *result)
{
	struct job_status *status = &receiver->live.job->status;
	const struct arrival *arrival = &receiver->follower.arrival;
	const double own =
		result ? arrival->frames_sent : MAX(arrival->frames_sent, receiver->last_sent);
	const double groups = 1 + (double)gap / group->prefix.pictures;
	const double seconds = receiver->seconds * groups;
	const double usable =
		!result ? 0
		: result->bytes_sent
			? MIN((double)result->bytes_usable / (double)result->bytes_sent, 1)
			: 1;
	const bool first = !receiver->measured;

	if (seconds <= 0 || (group->restart && (group->prefix.picture || !result)))
		return; /* joining part-way through a group says nothing of the link */
	receiver->measured = true;
	live_smooth(&status->loss, 1 - arrival->frames / MAX(own * groups, 1), seconds, first);
	live_smooth(&status->concealed, 1 - usable / groups, seconds, first);
	live_smooth(&status->bitrate, 8 * (double)arrival->hard_size / seconds, seconds, first);
	if (result && arrival->header_bits)
		live_smooth(&status->ber, (double)arrival->header_errors / arrival->header_bits,
			    seconds / 2, first);
}

static void take_group(struct receiver *receiver, const struct assembly *group, struct reel *reel)
{
	const struct prefix *prefix = &group->prefix;
	const uint32_t gap =
		group->restart ? 0 : screen_gap(receiver->next_picture, prefix->picture);
	const bool is_end = frame_is_end(prefix);
	struct job *job = receiver->live.job;
	struct decode_task task = { 0 };
	struct error error;
	int r = 0;

	receiver->in_step &= !gap && !group->restart;
	while (!is_end && (r = decode_group(receiver, group, reel, &task, &error)) < 0 &&
	       recover(receiver, &error))
		continue;
	reel->picture = prefix->picture;
	reel->count = is_end ? 0 : prefix->pictures;
	reel->lost = r < 0;
	reel->last = receiver->ended = prefix->last;
	reel->restart = group->restart;
	reel->arrival = group->first_heard;
	receiver->next_picture = prefix->picture + reel->count;
	receiver->in_step = r >= 0;

	job_lock(job);
	if (!is_end) {
		tally_add(&receiver->tally, &receiver->follower.arrival,
			  r < 0 ? NULL : &task.result);
		measure(receiver, group, gap, r < 0 ? NULL : &task.result);
	}
	if (!is_end && r >= 0) {
		receiver->format = receiver->format.width ? receiver->format : reel->format;
		receiver->last_sent = receiver->follower.arrival.frames_sent;
		receiver->intake.picture_seconds = format_frame_seconds(&reel->format);
	}
	receiver->playout.is_decoding = false;
	receiver->playout.count++;
	job_unlock(job);
}

/* With the lock held. */
static bool is_over(const struct receiver *receiver)
{
	const struct intake *intake = &receiver->intake;
	const double timeout = receiver->live.job->settings.timeout;

	if (intake->backlog_count || intake->is_gathering || receiver->playout.count)
		return false;
	return intake->ended || (timeout > 0 && now() > intake->last_heard + timeout);
}

/* With the lock held. In an outage there are no groups to measure. */
static void note_silence(struct receiver *receiver)
{
	struct job *job = receiver->live.job;
	const struct intake *intake = &receiver->intake;
	const double since = MAX(intake->last_heard + receiver->seconds, receiver->silence_noted);

	if (receiver->measured && !receiver->ended && intake->datagrams && now() > since) {
		live_smooth(&job->status.loss, 1, now() - since, false);
		live_smooth(&job->status.concealed, 1, now() - since, false);
		live_smooth(&job->status.bitrate, 0, now() - since, false);
	}
	receiver->silence_noted = now();
}

/* Returns 0 when the job is over. */
static int step(struct receiver *receiver, struct error *error)
{
	struct job *job = receiver->live.job;
	struct assembly *group = NULL;
	AUTO_JSON json_t *swap = NULL;
	struct reel *reel;
	bool over;

	job_publish(job);
	if (job_take_modules_changed(job) && renew(receiver, -1, error) < 0) {
		error_prefix(error, "keeping the old code");
		live_complain(&receiver->live, error);
	}
	job_lock(job);
	note_silence(receiver);
	over = job->stopping || job->failure.code || is_over(receiver);
	*error = job->failure;
	swap = TAKE(job->swap, NULL);
	reel = over ? NULL : playout_free_reel(&receiver->playout);
	if (reel && (group = intake_take(&receiver->intake))) {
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
	else if (!receiver->tally.groups)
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
	receiver.playout.intake = &receiver.intake;
	receiver.playout.outlet = &receiver.outlet;
	receiver.outlet.screen =
		(struct screen){ .file = job->output, .container = job->settings.container };
	channel_states_init(receiver.channel_task.states, job->settings.seed, 1);
	worker_init(&receiver.live.worker, job);
	r = renew(&receiver, -1, error);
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
