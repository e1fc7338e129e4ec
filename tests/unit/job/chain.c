/* Drives the live machines as their threads do. The sender is run one group ahead of the receiver,
 * as nothing flows back. */
#include "tests/unit/job/chain.h"

#include "base/timing.h"
#include "job/live/latency.h"
#include "job/live/player.h"
#include "job/live/source-clock.h"
#include "job/live/workload.h"
#include "link/stream-clock.h"

#define START	     47000.0 /* so that the time stamps wrap after twelve minutes */
#define CLOCKS_APART 1234.5
#define LEAST_WORK   0.005
#define LINK_FRAMES  16 /* in a group, which is decoded if half of them come */
#define RING	     4096

struct scenario scenario;

static struct sender {
	double began, time;
	uint64_t seed;

	uint64_t read; /* frames of the source */
	double filmed, arrival;
	bool has_stalled;
	double left_at[RING]; /* when each frame made room in the capture's queue */

	struct source_clock clock;
	struct workload workload;
	double media;
	uint32_t to_shed, picture;
	double free_at; /* of the link */
} sender;

/* By picture number. */
static struct origin {
	uint64_t frame;
	double filmed;
} origins[RING];

static struct receiver {
	double time, tuned_at;
	uint32_t tuning;
	bool has_taken;
	struct stream_clock clock;
	struct assembly *coming;
	double ready_at;
	struct backlog backlog;
	struct workload workload;
	struct decoded_group groups[PLAYER_GROUPS];
	uint32_t first, count;
	double decoded_at; /* of the group after those */
	struct playout playout;

	uint64_t frames, next_frame;
	double first_put, last_put, period;
} receiver;

static struct seen seen;

static double period(void)
{
	return scenario.period ?: PERIOD;
}

static double up_to(double most)
{
	return most > 0 ? most * (test_random(&sender.seed) % 1000) / 1000 : 0;
}

static double after(const struct spell *spell, double time)
{
	const double from = sender.began + spell->at;

	return time >= from ? MAX(time, from + spell->seconds) : time;
}

static double to_receiver(double time)
{
	return CLOCKS_APART + time * (1 + scenario.receiver_fast);
}

static double to_sender(double time)
{
	return (time - CLOCKS_APART) / (1 + scenario.receiver_fast);
}

/* When the source has its next frame. All but a camera wait to be read. */
static double produce(void)
{
	double time = (scenario.source == CAMERA ? sender.filmed : sender.arrival) +
		      period() / (1 + scenario.fast);

	if (scenario.stall.seconds > 0 && !scenario.has_backlog &&
	    time >= sender.began + scenario.stall.at && !TAKE(sender.has_stalled, true))
		time += scenario.stall.seconds;
	sender.filmed = time;
	if (scenario.burst > 0)
		time = ceil(time / scenario.burst) * scenario.burst;
	return (scenario.has_backlog ? after(&scenario.stall, time) : time) +
	       up_to(scenario.source_jitter);
}

/* As capture.c. Returns whether the frame was held. */
static bool capture(uint32_t gof)
{
	const bool is_file = scenario.source == STORED_FILE;
	const uint32_t queue = gof + (is_file ? 0 : (uint32_t)ceil(SOURCE_READ_AHEAD / period()));
	const double room = sender.read < queue ? 0 : sender.left_at[(sender.read - queue) % RING];
	const double produced = produce(), offered = MAX(produced, sender.arrival);

	sender.arrival = after(&scenario.pause, MAX(offered, room));
	sender.time = MAX(sender.time, sender.arrival);
	sender.left_at[sender.read++ % RING] = sender.time;
	return is_file || room > offered;
}

/* As gatherer.c. Returns the group's start. */
static double gather(uint32_t gof)
{
	struct source_sample sample = { .media = sender.media + (gof - 1) * period(),
					.seconds = gof * period(),
					.unit_seconds = period(),
					.is_payload = scenario.is_payload };
	double offset;

	for (; sender.to_shed; sender.to_shed--)
		capture(gof);
	for (uint32_t i = 0; i < gof; i++) {
		sample.was_held |= capture(gof);
		if (i)
			sample.made_up =
				MAX(sample.made_up + sample.arrival + period() - sender.arrival, 0);
		sample.arrival = sender.arrival;
		origins[(sender.picture + i) % RING] =
			(struct origin){ sender.read, sender.filmed };
	}
	offset = source_clock_propose(&sender.clock, &sample);
	sender.time =
		after(&scenario.pause, MAX(sender.time, offset + sample.media - SENDER_AHEAD));
	if (sender.time > offset + sample.media + SENDER_MAX_LATE)
		offset = sender.time - sample.media;
	sender.to_shed = source_clock_commit(&sender.clock, &sample, offset);
	for (uint32_t i = 1; i <= gof; i++)
		sender.left_at[(sender.read - i) % RING] = sender.time;
	return offset + TAKE(sender.media, sender.media + sample.seconds);
}

/* As live-encoder.c. */
static void code(struct batch_group *group)
{
	static struct settings settings;
	const struct unit_lengths lengths = { .longest = period(),
					      .of_payload = scenario.is_payload };
	struct batch batch = { .groups = group, .count = 1 };
	struct latency_plan plan;
	struct error error;

	settings.gof = settings.longest_gof = scenario.gof ?: 16;
	settings.latency = scenario.latency;
	if (latency_fit(&settings, &lengths, &error) < 0)
		cr_assert_fail("%s", error.message);
	group->start = gather(settings.gof);
	group->task.prefix = (struct prefix){ .picture = sender.picture, .pictures = settings.gof };
	sender.picture = (sender.picture + settings.gof) & PICTURE_MASK;
	batch.seconds = settings.gof * period();
	plan = latency_plan(&settings, &lengths, sender.workload.seconds);
	latency_stamp(&plan, &batch);
	workload_note(&sender.workload, LEAST_WORK + scenario.coding, sender.time);
	sender.time += LEAST_WORK + scenario.coding;
}

/* As the pacer and the link. A link frame that is lost comes at infinity. */
static void transmit(const struct batch_group *group, double *heard)
{
	const double gap = group->task.timing.spread / LINK_FRAMES;
	double time = MAX(sender.time, group->task.prefix.overlaps ? 0 : sender.free_at);

	for (int i = 0; i < LINK_FRAMES; i++) {
		const double due = group->start + group->task.timing.departure + i * gap;

		time = after(&scenario.pause, MAX(time, due));
		if (time > due + PACER_MAX_LAG)
			sender.time = time;
		heard[i] = to_receiver(time + scenario.delay + up_to(scenario.jitter));
		if (after(&scenario.outage, time) > time || heard[i] < receiver.tuned_at)
			heard[i] = INFINITY;
		time += PACER_HURRY * gap;
	}
	sender.free_at = time;
}

/* Adds the link frames that have come by `time`, and places the group. */
static void assemble(struct assembly *group, const double *heard, double time)
{
	group->count = 0;
	group->start = group->last_heard = group->first_heard;
	for (int i = 0; i < LINK_FRAMES; i++) {
		if (heard[i] > time)
			continue;
		group->count++;
		group->start = MIN(group->start, heard[i] - i * group->timing.spread / LINK_FRAMES);
		group->last_heard = MAX(group->last_heard, heard[i]);
	}
	group->times = stream_clock_place(&receiver.clock, group, receiver.workload.seconds);
	group->times.is_steady = true;
}

/* As the tracker. Returns NULL if nothing of the sender's next group comes. */
static struct assembly *track(void)
{
	struct batch_group sent;
	struct assembly *group;
	double heard[LINK_FRAMES], first = INFINITY;

	code(&sent);
	transmit(&sent, heard);
	for (int i = 0; i < LINK_FRAMES; i++)
		first = MIN(first, heard[i]);
	if (isinf(first))
		return NULL;
	group = assembly_new(&sent.task.prefix, first);
	group->packed = malloc(sizeof(*group->packed));
	group->timing = sent.task.timing;
	group->unit_seconds = period();
	assemble(group, heard, first);
	receiver.ready_at = group->times.deadline;
	assemble(group, heard, receiver.ready_at);
	if (group->count == LINK_FRAMES)
		receiver.ready_at = group->last_heard;
	for (int i = 0; i < LINK_FRAMES; i++)
		seen.frames_late += isfinite(heard[i]) && heard[i] > receiver.ready_at;
	group->times.preempts = !TAKE(receiver.has_taken, true);
	group->restart = group->times.preempts || group->times.jumps_back;
	stream_clock_learn(&receiver.clock, group);
	return group;
}

/* As intake.c. Returns when it next has news. */
static double take_in(void)
{
	for (;;) {
		struct assembly *group = receiver.coming = receiver.coming ?: track();

		if (!group)
			continue;
		if (receiver.time < receiver.ready_at) {
			receiver.backlog.arriving =
				(struct coming_group){ receiver.time >= group->first_heard,
						       group->prefix.picture, group->times };
			return receiver.backlog.arriving.is_known ? receiver.ready_at
								  : group->first_heard;
		}
		backlog_add(&receiver.backlog, TAKE(receiver.coming, NULL));
	}
}

/* As receive.c. Returns when it next has news. */
static double decode(void)
{
	struct assembly *group;
	bool overrun;

	if (receiver.time >= receiver.decoded_at) {
		receiver.count++;
		receiver.decoded_at = INFINITY;
		backlog_settle(&receiver.backlog);
	}
	if (isfinite(receiver.decoded_at) || receiver.count == PLAYER_GROUPS)
		return receiver.decoded_at;
	group = backlog_take(&receiver.backlog, receiver.time, &overrun);
	if (!group)
		return INFINITY;
	receiver.groups[(receiver.first + receiver.count) % PLAYER_GROUPS] =
		(struct decoded_group){ .content.unit_seconds = group->unit_seconds,
					.content.type = scenario.is_payload ? CONTENT_PAYLOAD
									    : CONTENT_VIDEO,
					.picture = group->prefix.picture,
					.count = group->prefix.pictures,
					.lost = group->count < LINK_FRAMES / 2,
					.restart = group->restart,
					.tuning = receiver.tuning,
					.times = group->times };
	assembly_free(group);
	workload_note(&receiver.workload, LEAST_WORK + scenario.decoding, receiver.time);
	return receiver.decoded_at = receiver.time + LEAST_WORK + scenario.decoding;
}

static void widen(struct range *range, double value)
{
	*range = (struct range){ MIN(range->least, value), MAX(range->most, value) };
}

static void note_frame(const struct decoded_group *group, const struct playout_action *action)
{
	const struct origin *origin = &origins[(group->picture + action->index) % RING];
	const double time =
		to_sender(scenario.is_payload ? MAX(action->time, receiver.time) : receiver.time);

	if (receiver.frames) {
		widen(&seen.interval, time - receiver.last_put);
	} else {
		receiver.first_put = time;
		receiver.period = group->content.unit_seconds;
	}
	receiver.last_put = time;
	seen.surplus = (double)receiver.frames++ * receiver.period - (time - receiver.first_put);
	seen.frames++;
	seen.repeats += action->verb == PLAYOUT_REPEAT;
	if (action->verb == PLAYOUT_REPEAT || group->tuning != receiver.tuning)
		return;
	seen.first = MIN(seen.first, time);
	widen(&seen.latency, time - origin->filmed);
	if (origin->frame < receiver.next_frame)
		seen.twice++;
	else if (receiver.next_frame)
		seen.missing += origin->frame - receiver.next_frame;
	receiver.next_frame = origin->frame + 1;
}

/* As player.c. Returns when it next has something to do. */
static double play(void)
{
	const struct decoded_group *group = &receiver.groups[receiver.first];
	struct outlook outlook = backlog_outlook(&receiver.backlog);
	struct playout_action action;

	for (uint32_t i = 1; i < receiver.count; i++) {
		const struct group_times *times =
			&receiver.groups[(receiver.first + i) % PLAYER_GROUPS].times;

		outlook.cut_at = MIN(outlook.cut_at, times->preempts ? times->due : INFINITY);
	}
	for (;;) {
		action = playout_step(&receiver.playout, receiver.count ? group : NULL, &outlook,
				      receiver.time);
		if (action.verb == PLAYOUT_SHOW || action.verb == PLAYOUT_REPEAT)
			note_frame(group, &action);
		if (action.verb == PLAYOUT_WAIT && action.deadline > receiver.time)
			return action.deadline;
		if (action.verb == PLAYOUT_RELEASE)
			break;
	}
	receiver.first = (receiver.first + 1) % PLAYER_GROUPS;
	receiver.count--;
	return receiver.time;
}

struct seen chain_run(double seconds)
{
	const double began = to_sender(receiver.time), end = to_receiver(began + seconds);
	const struct range none = { INFINITY, -INFINITY };

	seen = (struct seen){ .first = INFINITY, .latency = none, .interval = none };
	while (receiver.time < end) {
		const double heard = take_in(), decoded = decode(), played = play();

		receiver.time = MIN(MIN(heard, decoded), MIN(played, end));
	}
	seen.first -= began;
	seen.pace = sender.clock.pace;
	return seen;
}

void chain_release(void)
{
	backlog_clear(&receiver.backlog);
	if (receiver.coming)
		assembly_free(TAKE(receiver.coming, NULL));
}

void chain_tune(struct scenario wanted, double age)
{
	const double began = to_sender(receiver.time) - age;

	chain_release();
	scenario = wanted;
	sender = (struct sender){ .began = began,
				  .time = began,
				  .filmed = began,
				  .arrival = began,
				  .seed = 1,
				  .picture = (sender.picture + RING / 2) & PICTURE_MASK };
	receiver.clock = (struct stream_clock){ .is_set = false };
	receiver.has_taken = false;
	receiver.next_frame = 0;
	receiver.tuned_at = receiver.time;
	receiver.tuning++;
}

void chain_start(struct scenario wanted)
{
	chain_release();
	scenario = wanted;
	receiver = (struct receiver){ .time = to_receiver(START), .decoded_at = INFINITY };
	/* The numbers wrap within seconds. */
	sender.picture = PICTURE_MASK + 1 - RING / 2 - 128;
	chain_tune(wanted, 0);
}
