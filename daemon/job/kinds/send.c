/* The send job: live sources to paced link frames. The captures read, the main thread has the
 * groups coded and takes swaps between them, and the transmitter sends. */
#include <math.h>
#include <sys/random.h>

#include "job/kinds/kinds.h"
#include "job/live/average.h"
#include "job/live/gatherer.h"
#include "job/live/live-encoder.h"
#include "job/live/transmitter.h"

struct sender {
	struct job *job;
	struct gatherer gatherer;
	struct live_encoder encoder;
	struct transmitter transmitter;
	struct average bitrate;
	uint64_t units_lost; /* to a plugin's fault */
};

static int send_batch(struct sender *sender, struct batch *batch, struct error *error)
{
	const struct feed *feed = &sender->gatherer.feed;
	struct stream_front front = { .stream = sender->gatherer.stream, .count = feed->count };
	struct job_status *status = &sender->job->status;
	const struct load *loads = NULL;
	const int coded = live_encoder_code(&sender->encoder, batch, &loads, error);
	const double size = coded > 0 ? (double)sender->encoder.coded.size : 0;

	if (coded < 0)
		return coded;
	for (uint32_t i = 0; i < feed->count; i++) {
		front.pictures[i] = feed->inputs[i].units & PICTURE_MASK;
		front.absent |= (uint32_t)sender->gatherer.inputs[i].is_absent << i;
	}
	for (uint32_t i = 0; !coded && i < batch->count; i++)
		sender->units_lost += batch->groups[i].task.prefix.pictures;
	average_add(&sender->bitrate, 8 * size / batch->seconds, batch->seconds);
	status->bitrate = average_value(&sender->bitrate);
	status->progress = batch->progress;
	status->latency = sender->encoder.latency;
	status->state = "running";
	return transmitter_queue(&sender->transmitter, loads, coded ? batch->count : 0, &front,
				 error);
}

static struct transmitter_state collect_status(struct sender *sender)
{
	const struct transmitter_state link = transmitter_state(&sender->transmitter);

	sender->job->status.frames = link.counts.units;
	sender->job->status.frames_dropped = sender->units_lost + sender->gatherer.shed;
	return link;
}

/* Returns 0 once every source has ended. */
static int step(struct sender *sender, struct error *error)
{
	const struct settings *settings = &sender->encoder.swapper.current.settings;
	const struct transmitter_state link = collect_status(sender);
	const struct feed *feed = gatherer_feed(&sender->gatherer);
	const double next_status = job_publish(sender->job);
	double due = INFINITY;
	int r = live_encoder_follow(&sender->encoder, feed, error);

	if (r < 0)
		return r;
	live_encoder_take_orders(&sender->encoder);
	r = live_encoder_fit(&sender->encoder, error);
	if (r >= 0 && feed && !link.is_behind)
		r = gatherer_gather(&sender->gatherer, settings, now(), &due, error);
	if (r < 0 || (r && !sender->gatherer.batch.count))
		return MIN(r, 0);
	if (r)
		return send_batch(sender, &sender->gatherer.batch, error) ?: 1;
	control_wait(&sender->job->control, MIN(next_status, due));
	return 1;
}

/* What a pipe has given cannot be read again, so it is sent if that is quickly done. */
static int send_open_groups(struct sender *sender, struct error *error)
{
	const struct settings *settings = &sender->encoder.swapper.current.settings;
	int r;

	if (!gatherer_feed(&sender->gatherer) || !sender->encoder.feed ||
	    collect_status(sender).is_behind ||
	    sender->encoder.workload.seconds > SENDER_LEAST_STOP)
		return 0;
	r = gatherer_finish(&sender->gatherer, settings, now(), error);
	return r > 0 ? send_batch(sender, &sender->gatherer.batch, error) : r;
}

/* What has been coded still goes out, so that receivers lose nothing. Once the job is told to stop,
 * there is a limit to how long that may take. */
static int drain(struct sender *sender, double latency, struct error *error)
{
	const double allowed = MIN(MAX(latency, SENDER_LEAST_STOP), SENDER_MAX_STOP);
	struct control *control = &sender->job->control;
	double deadline = INFINITY;

	while (collect_status(sender).is_busy && now() < deadline) {
		if (control_failure(control, error) < 0)
			return error->code;
		if (isinf(deadline) && control_is_stopping(control)) {
			transmitter_finish_by(&sender->transmitter, now() + allowed);
			deadline = now() + allowed + SENDER_STOP_SLACK;
		}
		control_wait(control, MIN(job_publish(sender->job), deadline));
	}
	return control_failure(control, error);
}

/* At an end, receivers stop their output. At a stop, they hold the picture. */
static int send_all(struct sender *sender, struct error *error)
{
	struct control *control = &sender->job->control;
	enum notice notice;
	double latency;
	int r = 1;

	while (r > 0 && !control_is_over(control))
		r = step(sender, error);
	notice = r ? NOTICE_STOP : NOTICE_END;
	latency = sender->encoder.latency; /* as the daemon knows it, and will wait for */
	if (r > 0 && control_is_stopping(control))
		r = send_open_groups(sender, error);
	if (r >= 0)
		r = transmitter_close(&sender->transmitter, notice, error);
	if (r >= 0)
		r = drain(sender, latency, error);
	if (r < 0 || control_is_stopping(control))
		return r;
	return transmitter_check_sent(&sender->transmitter, error);
}

static json_t *make_report(struct sender *sender)
{
	const struct transmitter_state link = collect_status(sender);
	const struct ledger *ledger = &sender->encoder.ledger;
	json_t *report = ledger_report(ledger, &sender->gatherer.feed,
				       encoding_describe(&sender->encoder.swapper.current, true));

	report_count(report, "frames", link.counts.units);
	report_count(report, "frames_dropped",
		     sender->job->status.frames_dropped + link.counts.units_waiting +
			     gatherer_unsent(&sender->gatherer));
	report_count(report, "bytes",
		     ledger->bytes - MIN(link.counts.bytes_waiting, ledger->bytes));
	report_count(report, "link_frames_dropped", link.frames_lost);
	report_real(report, "latency", sender->encoder.latency);
	return report;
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
	struct transport output = transport_of(job->output.fd, job->output.name);
	int r = live_encoder_start(&sender.encoder, job, error);

	sender.job = job;
	output.notify = job_warn_text;
	if (r >= 0)
		r = transmitter_start(&sender.transmitter, &output, &job->control, error);
	if (r >= 0)
		r = gatherer_start(&sender.gatherer, job, draw_stream(), error);
	if (r >= 0) {
		job_started(job);
		r = send_all(&sender, error);
	}
	live_encoder_release(&sender.encoder);
	if (r >= 0)
		*report = make_report(&sender);
	return r;
}
