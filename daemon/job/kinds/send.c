/* The send job: live video to paced link frames. One thread reads, the main one has the groups
 * coded and takes swaps between them, and the pacer sends. */
#include <math.h>
#include <string.h>
#include <sys/random.h>

#include "job/live/live-encoder.h"
#include "job/live/pacer.h"
#include "job/worker/damage.h"
#include "job/worker/encoding.h"
#include "link/reader.h"

/* A group is coded as late as is safe, so that a swap catches it: this long, and so many times
 * the slowest recent group, before the pacer needs it. */
#define LEAD_SECONDS 0.15
#define LEAD_FACTOR  3

/* The end is announced this often, since any one datagram may be lost. */
#define END_REPEATS 24
#define END_SECONDS 0.05

struct sender {
	struct live live;
	struct lineup lineup;
	struct pacer pacer;
	struct feed feed;    /* the reading thread's */
	struct feed formats; /* a copy from before it read any frame */
	struct batch batches[2];
	struct coded coded[2];
	struct buffer damaged[2];
	struct shared scratch;
	struct channel_task channel;
	struct ledger ledger;
	struct average bitrate;
	unsigned int turn; /* which of each pair is next */
	uint8_t ends[END_REPEATS * LINK_MAX_SOURCES * PREFIX_SIZE];

	/* Under the job's lock. */
	bool opened;
	struct batch *wanted; /* for the reading thread to fill */
	uint32_t gof, rounds;
	bool filled;
	double progress;
};

static int fill_when_wanted(struct sender *sender, struct error *error)
{
	struct job *job = sender->live.job;
	struct batch *batch;
	uint32_t gof, rounds;
	int r;

	job_lock(job);
	while (!sender->wanted || sender->filled)
		job_wait(job, INFINITY);
	batch = sender->wanted;
	gof = sender->gof;
	rounds = sender->rounds;
	job_unlock(job);

	r = feed_read(&sender->feed, gof, rounds, batch, error);
	job_lock(job);
	sender->filled = r >= 0;
	sender->progress = feed_progress(&sender->feed);
	job_unlock(job);
	return r;
}

static void *read_sources(void *argument)
{
	struct sender *sender = argument;
	struct job *job = sender->live.job;
	struct error error;
	int r = feed_open(&sender->feed, job, &error);

	job_lock(job);
	sender->formats = sender->feed;
	sender->progress = r < 0 ? -1 : feed_progress(&sender->feed);
	sender->opened = r >= 0;
	job_unlock(job);
	while (r >= 0 && (r = fill_when_wanted(sender, &error)) > 0)
		continue;
	if (r < 0)
		job_fail(job, &error);
	return NULL;
}

/* With the lock held. */
static void want_batch(struct sender *sender, unsigned int turn)
{
	sender->wanted = &sender->batches[turn];
	sender->gof = sender->live.job->settings.gof;
	sender->rounds = feed_rounds(&sender->live.job->settings);
	pthread_cond_broadcast(&sender->live.job->changed);
}

static int rehearse(struct sender *sender, struct setup *channel, const struct batch *batch,
		    struct load *load, struct error *error)
{
	const struct coded *coded = &sender->coded[sender->turn];
	struct buffer *damaged = &sender->damaged[sender->turn];
	uint64_t offset = 0;

	load->size = 0;
	for (uint32_t i = 0; i < batch->count; offset += coded->tasks[i++].result.bytes) {
		const struct encode_result *sent = &coded->tasks[i].result;
		const int r =
			damage_run(&sender->live.worker, channel, &sender->channel, &coded->frames,
				   offset, sent->bytes, sent->code_rate, &sender->scratch, error);
		const size_t size = sender->channel.result.size;

		if (r < 0)
			return r;
		load->frames = buffer_reserve(damaged, load->size + size, 1);
		if (!load->frames)
			return fail_memory(error);
		memcpy((uint8_t *)damaged->data + load->size, sender->scratch.data, size);
		load->size += size;
	}
	return 0;
}

static int code_batch(struct sender *sender, const struct batch *batch, uint32_t gof,
		      struct load *load, struct error *error)
{
	const struct arrangement *chosen = lineup_choose(&sender->lineup, gof);
	struct coded *coded = &sender->coded[sender->turn];
	struct ledger ledger = sender->ledger;
	const double began = now();
	int r;

	live_begin_group(&sender->live, batch->seconds);
	r = encoding_run(&sender->live.worker, chosen->coder, &chosen->proposal.settings, batch,
			 &ledger, coded, error);
	*load = (struct load){ coded->frames.data, coded->size, batch->seconds };
	if (r >= 0 && chosen->channel)
		r = rehearse(sender, chosen->channel, batch, load, error);
	if (r < 0)
		return r;
	live_end_group(&sender->live, began);
	lineup_succeeded(&sender->lineup);
	sender->ledger = ledger;
	return 0;
}

/* The pictures are still here when a worker dies, so no group is lost with it unless the only
 * pipeline that is left fails twice. Returns 0 in that case. */
static int persevere(struct sender *sender, const struct batch *batch, uint32_t gof,
		     struct load *load, struct error *error)
{
	bool retried = false;
	int r;

	while ((r = code_batch(sender, batch, gof, load, error)) < 0) {
		if (!retried && live_is_mishap(&sender->live, r)) {
			live_complain(&sender->live, error);
			retried = true;
			continue;
		}
		r = lineup_retreat(&sender->lineup, error);
		if (r < 0 || (!r && TAKE(retried, true)))
			return r;
	}
	return 1;
}

static int send_batch(struct sender *sender, const struct batch *batch, uint32_t gof,
		      struct error *error)
{
	struct job *job = sender->live.job;
	struct load load;
	const int r = persevere(sender, batch, gof, &load, error);
	uint64_t *const frames = r ? &job->status.frames : &job->status.frames_dropped;
	const uint64_t size = r ? sender->coded[sender->turn].size : 0;

	if (r < 0)
		return r;
	average_add(&sender->bitrate, 8 * (double)size / batch->seconds, batch->seconds);
	job_lock(job);
	/* A lost batch still takes its time. */
	sender->pacer.waiting = r ? load : (struct load){ sender->ends, 0, batch->seconds };
	for (uint32_t i = 0; i < batch->count; i++)
		*frames += batch->groups[i].task.prefix.pictures;
	job->status.bitrate = average_value(&sender->bitrate);
	job->status.progress = sender->progress;
	job->status.state = "running";
	job_unlock(job);
	sender->turn ^= 1;
	return 0;
}

enum event {
	NOTHING,
	FAILED,
	STOPPED,
	OPENED,
	CALIBRATED,
	SWAP,
	MODULES,
	BATCH
};

/* With the lock held. Sets when to look again, if nothing is due. */
static enum event next_event(struct sender *sender, double *deadline)
{
	const struct job *job = sender->live.job;
	const struct lineup *lineup = &sender->lineup;
	const double due =
		sender->pacer.free_at - LEAD_SECONDS - LEAD_FACTOR * sender->live.slowest;
	const bool is_due = !sender->pacer.waiting.frames && now() >= due;

	if (job->failure.code || job->stopping)
		return job->stopping ? STOPPED : FAILED;
	if (sender->opened && !lineup->feed)
		return OPENED;
	if (lineup->calibrated)
		return CALIBRATED;
	/* A file is read at the last moment too. A pipe cannot be left to fill up. */
	if (sender->opened && !sender->wanted && (is_due || !sender->formats.is_stored))
		want_batch(sender, sender->turn);
	if (is_due && sender->filled)
		return BATCH;
	if (!lineup->calibrating && (job->swap || job->modules_changed))
		return job->swap ? SWAP : MODULES;
	*deadline = now() < due ? MIN(*deadline, due) : *deadline;
	return NOTHING;
}

static int take_batch(struct sender *sender, struct error *error)
{
	struct job *job = sender->live.job;
	const struct batch *batch = &sender->batches[sender->turn];
	uint32_t gof;
	int r;

	if (!batch->count)
		return 0;
	job_lock(job);
	gof = sender->gof;
	sender->filled = false;
	sender->wanted = NULL;
	if (!sender->formats.is_stored)
		want_batch(sender, sender->turn ^ 1);
	job_unlock(job);
	r = send_batch(sender, batch, gof, error);
	return r < 0 ? r : 1;
}

/* Returns 0 when the job is over. */
static int step(struct sender *sender, struct error *error)
{
	struct job *job = sender->live.job;
	double deadline = now() + LIVE_TICK_SECONDS;
	AUTO_JSON json_t *swap = NULL;
	enum event event;

	job_publish(job);
	job_lock(job);
	event = next_event(sender, &deadline);
	if (event == NOTHING)
		job_wait(job, deadline);
	/* A sender that is always behind still owes an answer between groups. */
	if ((event == SWAP || event == BATCH) && !sender->lineup.calibrating)
		swap = TAKE(job->swap, NULL);
	sender->lineup.calibrated &= event != CALIBRATED;
	*error = job->failure;
	pthread_mutex_unlock(&job->lock);

	if (event == FAILED || event == STOPPED)
		return event == FAILED ? error->code : 0;
	if (event == OPENED)
		sender->lineup.feed = &sender->formats;
	if (event == CALIBRATED)
		lineup_calibrated(&sender->lineup);
	if (swap)
		lineup_swap(&sender->lineup, swap);
	if (!sender->lineup.calibrating && job_take_modules_changed(job))
		lineup_follow_registry(&sender->lineup);
	return event == BATCH ? take_batch(sender, error) : 1;
}

/* With the lock held. */
static void await_pacer(struct sender *sender)
{
	struct job *job = sender->live.job;

	while ((sender->pacer.waiting.frames || sender->pacer.busy) && !job->stopping &&
	       !job->failure.code)
		job_wait(job, INFINITY);
}

/* Once the reading thread has met the end of every source. */
static struct load write_ends(struct sender *sender)
{
	const struct feed *feed = &sender->feed;
	const bool datagrams = fd_has_datagrams(sender->live.job->output.fd);
	const uint32_t count = feed->count * (datagrams ? END_REPEATS : 1);

	for (uint32_t i = 0; i < count; i++) {
		const uint32_t source = i % feed->count;
		const struct prefix end = { .last = true,
					    .final = true,
					    .source = source,
					    .stream = feed->stream,
					    .pictures = 1,
					    .picture =
						    feed->sources[source].frames & PICTURE_MASK };

		prefix_write(&end, sender->ends + i * PREFIX_SIZE);
	}
	return (struct load){ sender->ends, count * PREFIX_SIZE, END_SECONDS };
}

/* Tells receivers not to hold the picture. A sender that is stopped does not: that is an outage. */
static int finish(struct sender *sender, struct error *error)
{
	struct job *job = sender->live.job;

	job_lock(job);
	await_pacer(sender);
	if (!job->stopping) {
		sender->pacer.waiting = write_ends(sender);
		pthread_cond_broadcast(&job->changed);
	}
	await_pacer(sender);
	*error = job->failure;
	job_unlock(job);
	return error->code;
}

/* A receiver tells a restarted sender by a new number, which is never a file's 0. */
static uint8_t draw_stream(void)
{
	uint8_t stream = 0;

	while (!stream)
		if (getrandom(&stream, sizeof(stream), GRND_NONBLOCK) < 0)
			stream = getpid() % UINT8_MAX + 1;
	return stream;
}

int send_run(struct job *job, json_t **report, struct error *error)
{
	static struct sender sender;
	const struct arrangement *current = &sender.lineup.current;
	int r;

	sender.live.job = sender.pacer.job = job;
	sender.lineup.live = &sender.live;
	feed_init(&sender.feed, &job->settings);
	sender.feed.stream = draw_stream();
	sender.feed.live = true;
	channel_states_init(sender.channel.states, job->settings.seed, 1);
	worker_init(&sender.live.worker, job);
	r = lineup_start(&sender.lineup, error);
	if (r >= 0)
		r = pacer_start(&sender.pacer, error);
	if (r >= 0)
		r = job_thread(read_sources, &sender, error);
	if (r >= 0)
		job_started(job);
	while (r >= 0 && (r = step(&sender, error)) > 0)
		continue;
	if (r >= 0 && sender.lineup.feed)
		r = finish(&sender, error);
	worker_release(&sender.live.worker);
	if (r >= 0)
		*report = encoding_report(
			sender.lineup.feed ?: &(struct feed){ 0 }, &sender.ledger,
			encoding_describe(current->coder, current->channel, &job->settings));
	return r;
}
