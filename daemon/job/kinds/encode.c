/* The encode job: video files to a stream. */
#include <pthread.h>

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
	struct feed *feed;
	struct batch *batch;
	int result;
	struct error error;
};

static void *read_batch(void *argument)
{
	struct reading *reading = argument;

	reading->result = feed_read(reading->feed, reading->gof, reading->rounds, reading->batch,
				    &reading->error);
	return NULL;
}

/* Copying a group in would otherwise leave all threads but one idle. It takes a second group's
 * memory, and is not for a pipe, which could keep a job that has failed waiting. */
static bool may_read_ahead(const struct job *job, const struct feed *feed,
			   const struct batch *batch)
{
	return job->settings.threads > 1 && !feed->has_pipe && batch->count == 1;
}

static int encode_batch(struct job *job, struct encode *encode, const struct batch *batch,
			struct error *error)
{
	int r = control_take_modules_changed(&job->control) ? configure(encode, error) : 0;

	if (r >= 0)
		r = encoding_run(&encode->worker, encode->configuration.coder,
				 &encode->configuration.settings, batch, &encode->ledger,
				 &encode->coded, error);
	return r < 0 ? r
		     : transport_send(&encode->output, encode->coded.frames.data,
				      encode->coded.size, error);
}

static int encode_all(struct job *job, struct encode *encode, struct error *error)
{
	struct settings *settings = &encode->configuration.settings;
	struct reading next = { .rounds = feed_rounds(settings),
				.feed = &encode->feed,
				.batch = encode->batches };

	feed_fit_gof(&encode->feed, job, &settings->gof);
	next.gof = settings->gof;
	for (read_batch(&next); next.result > 0;) {
		const struct batch *batch = next.batch;
		bool ahead = may_read_ahead(job, next.feed, batch);
		pthread_t reader;
		int r;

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
	if (next.result < 0)
		*error = next.error;
	return next.result;
}

int encode_run(struct job *job, json_t **report, struct error *error)
{
	static struct encode encode;
	int r;

	encode.output = transport_of(job->output.fd, job->output.name);
	configuration_from_job(&encode.configuration, job);
	worker_init(&encode.worker, job);
	r = configure(&encode, error);
	if (r >= 0) {
		job_started(job);
		r = feed_open(&encode.feed, job, error);
	}
	if (r >= 0)
		r = encode_all(job, &encode, error);
	if (r >= 0)
		*report = encoding_report(&encode.feed, &encode.ledger,
					  encoding_describe(&encode.configuration, false));
	worker_release(&encode.worker);
	return r;
}
