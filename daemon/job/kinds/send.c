/* The send job: live sources to paced link frames. The prefetcher reads, the main thread has the
 * groups coded and takes swaps between them, and the transmitter sends. */
#include <math.h>
#include <sys/random.h>

#include "job/kinds/kinds.h"
#include "job/live/average.h"
#include "job/live/live-encoder.h"
#include "job/live/prefetcher.h"
#include "job/live/transmitter.h"

/* The end is announced this often, since any one datagram may be lost. */
#define END_REPEATS 24

struct sender {
	struct job *job;
	struct prefetcher prefetcher;
	struct live_encoder encoder;
	struct transmitter transmitter;
	struct average bitrate;
	uint8_t ends[END_REPEATS * LINK_MAX_SOURCES * PREFIX_SIZE];
};

static int send_batch(struct sender *sender, const struct batch *batch, struct error *error)
{
	struct job_status *status = &sender->job->status;
	struct load load;
	const int64_t size = live_encoder_code(&sender->encoder, batch, &load, error);

	if (size < 0)
		return (int)size;
	transmitter_queue(&sender->transmitter, &load);
	average_add(&sender->bitrate, 8 * (double)size / batch->seconds, batch->seconds);
	for (uint32_t i = 0; i < batch->count; i++)
		*(size ? &status->frames : &status->frames_dropped) +=
			batch->groups[i].task.prefix.pictures;
	status->bitrate = average_value(&sender->bitrate);
	status->progress = batch->progress;
	status->state = "running";
	return 1;
}

/* When to start on the next batch. */
static double due_time(struct sender *sender)
{
	const struct transmitter_state link = transmitter_state(&sender->transmitter);

	return link.is_full ? INFINITY : link.free_at - patience_lead(&sender->encoder.patience);
}

/* Returns 0 once every source has ended. */
static int step(struct sender *sender, struct error *error)
{
	const struct settings *settings = &sender->encoder.swapper.current.settings;
	const struct feed *feed = prefetcher_feed(&sender->prefetcher);
	const double next_status = job_publish(sender->job);
	const struct batch *batch;
	bool is_due;
	double due;

	live_encoder_take_orders(&sender->encoder, feed);
	due = due_time(sender);
	is_due = now() >= due;
	batch = is_due ? prefetcher_take(&sender->prefetcher) : NULL;
	if (batch && !batch->count)
		return 0;
	/* A file is read at the last moment too. A pipe cannot be left to fill up. */
	if (feed && (feed->has_pipe || (is_due && !batch)))
		prefetcher_request(&sender->prefetcher, settings);
	if (batch)
		return send_batch(sender, batch, error);
	control_wait(&sender->job->control, is_due ? next_status : MIN(next_status, due));
	return 1;
}

/* False if the job is over first. */
static bool drain(struct sender *sender)
{
	struct control *control = &sender->job->control;

	while (!control_is_over(control)) {
		const struct transmitter_state link = transmitter_state(&sender->transmitter);

		if (!link.is_full && !link.is_busy)
			return true;
		control_wait(control, INFINITY);
	}
	return false;
}

/* Tells receivers not to hold the picture. A sender that is stopped does not: that is an outage. */
static void announce_end(struct sender *sender, const struct feed *feed)
{
	const bool datagrams = transport_has_datagrams(&sender->transmitter.transport);
	const uint32_t count = feed->count * (datagrams ? END_REPEATS : 1);

	for (uint32_t i = 0; i < count; i++) {
		const uint32_t source = i % feed->count;
		const struct prefix end = { .last = true,
					    .final = true,
					    .source = source,
					    .stream = feed->stream,
					    .pictures = 1,
					    .picture = feed->inputs[source].units & PICTURE_MASK };

		prefix_write(&end, sender->ends + i * PREFIX_SIZE);
	}
	transmitter_queue(&sender->transmitter,
			  &(struct load){ sender->ends, count * PREFIX_SIZE, SENDER_END_SECONDS });
}

static int send_all(struct sender *sender, struct error *error)
{
	struct control *control = &sender->job->control;
	int r = 1;

	while (r > 0 && !control_is_over(control))
		r = step(sender, error);
	if (!r && drain(sender)) {
		announce_end(sender, prefetcher_feed(&sender->prefetcher));
		drain(sender);
	}
	return r < 0 ? r : control_failure(control, error);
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
	int r = live_encoder_start(&sender.encoder, job, error);

	sender.job = job;
	if (r >= 0)
		r = transmitter_start(&sender.transmitter,
				      transport_of(job->output.fd, job->output.name), &job->control,
				      error);
	if (r >= 0)
		r = prefetcher_start(&sender.prefetcher, job, draw_stream(), error);
	if (r >= 0) {
		job_started(job);
		r = send_all(&sender, error);
	}
	live_encoder_release(&sender.encoder);
	if (r >= 0)
		*report =
			encoding_report(prefetcher_feed(&sender.prefetcher) ?: &(struct feed){ 0 },
					&sender.encoder.ledger,
					encoding_describe(&sender.encoder.swapper.current, true));
	return r;
}
