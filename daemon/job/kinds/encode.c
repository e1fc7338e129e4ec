/* The encode job: video files to a stream. */
#include <pthread.h>

#include "job/io/mixer.h"
#include "job/kinds/kinds.h"
#include "job/worker/encoding.h"
#include "link/transport/transport.h"

struct encode {
	struct worker worker;
	struct configuration configuration;
	struct transport output;
	struct feed feed;
	struct batch batches[2];
	struct coded coded;
	struct ledger ledger;
	struct mixer mixer; /* if there is a latency */
};

static int configure(struct encode *encode, struct error *error)
{
	const int r = encoding_start(&encode->worker, &encode->configuration, error);

	if (r >= 0)
		encoding_announce(&encode->configuration);
	return r;
}

/* One call of feed_read(), which may be on a thread of its own. */
struct reading {
	uint32_t gof, rounds;
	bool is_timed;
	struct latency_plan plan;
	struct feed *feed;
	struct batch *batch;
	int result;
	struct error error;
};

static void plan_reading(struct reading *reading, struct settings *settings)
{
	if (reading->is_timed)
		reading->plan = mixer_plan(settings, reading->feed);
	reading->gof = settings->gof;
}

static void *read_batch(void *argument)
{
	struct reading *reading = argument;

	reading->result = feed_read(reading->feed, reading->gof, reading->rounds, reading->batch,
				    &reading->error);
	if (reading->result > 0 && reading->is_timed)
		latency_stamp(&reading->plan, reading->batch);
	return NULL;
}

/* Copying a group in would otherwise leave all threads but one idle. It takes a second group's
 * memory, and is not for a pipe, which could keep a job that has failed waiting. Nor is it for a
 * payload, whose source has a worker that would end with the thread. */
static bool may_read_ahead(const struct job *job, const struct feed *feed,
			   const struct batch *batch)
{
	return job->settings.threads > 1 && !feed->has_pipe && batch->count == 1 && batch->size;
}

static int write_mixed(struct encode *encode, struct error *error)
{
	const uint8_t *frame;
	int r = 0;

	for (size_t size; r >= 0 && (size = mixer_take(&encode->mixer, &frame));)
		r = transport_send(&encode->output, frame, size, error);
	return r;
}

static int write_batch(struct encode *encode, const struct batch *batch, struct error *error)
{
	const struct settings *settings = &encode->configuration.settings;
	const struct coded *coded = &encode->coded;

	if (settings->latency <= 0)
		return transport_send(&encode->output, coded->frames.data, coded->size, error);
	return mixer_add(&encode->mixer, batch, coded, error) ?: write_mixed(encode, error);
}

static int encode_batch(struct job *job, struct encode *encode, const struct batch *batch,
			struct error *error)
{
	int r = control_take_modules_changed(&job->control) ? configure(encode, error) : 0;

	if (r >= 0)
		r = encoding_run(&encode->worker, encode->configuration.coder,
				 &encode->configuration.settings, batch, &encode->ledger,
				 &encode->coded, error);
	return r < 0 ? r : write_batch(encode, batch, error);
}

static int encode_all(struct job *job, struct encode *encode, struct error *error)
{
	struct settings *settings = &encode->configuration.settings;
	struct reading next = { .rounds = feed_rounds(settings),
				.is_timed = settings->latency > 0,
				.feed = &encode->feed,
				.batch = encode->batches };

	if (mixer_fit(settings, &encode->feed, job, error) < 0)
		return error->code;
	if (next.is_timed)
		encoding_announce(&encode->configuration);
	plan_reading(&next, settings);
	for (read_batch(&next); next.result > 0;) {
		const struct batch *batch = next.batch;
		bool ahead = may_read_ahead(job, next.feed, batch);
		pthread_t reader;
		int r;

		plan_reading(&next, settings);
		next.batch = &encode->batches[(batch - encode->batches + ahead) % 2];
		ahead = ahead && !pthread_create(&reader, NULL, read_batch, &next);
		r = encode_batch(job, encode, batch, error);
		if (ahead)
			pthread_join(reader, NULL);
		if (r < 0)
			return r;
		job_set_progress(job, batch->units_read, batch->progress);
		if (!ahead)
			read_batch(&next);
	}
	if (next.result < 0) {
		*error = next.error;
		return next.result;
	}
	mixer_end(&encode->mixer);
	return write_mixed(encode, error);
}

int encode_run(struct job *job, json_t **report, struct error *error)
{
	static struct encode encode;
	int r;

	encode.output = transport_of(job->output.fd, job->output.name);
	configuration_from_job(&encode.configuration, job);
	mixer_init(&encode.mixer);
	worker_init(&encode.worker, job);
	r = configure(&encode, error);
	if (r >= 0) {
		job_started(job);
		r = feed_open(&encode.feed, job, error);
	}
	if (r >= 0)
		r = encoding_follow(&encode.worker, &encode.configuration, job, &encode.feed,
				    error);
	if (r >= 0)
		r = encode_all(job, &encode, error);
	if (r >= 0)
		*report = ledger_report(&encode.ledger, &encode.feed,
					encoding_describe(&encode.configuration, false));
	worker_release(&encode.worker);
	return r;
}
