/* The encode job: video files to a stream. */
#include <pthread.h>

#include "job/worker/encoding.h"
#include "job/worker/registry.h"

struct encode {
	struct worker worker;
	struct setup *setup;
	struct feed feed;
	struct batch batches[2];
	struct coded coded;
	struct ledger ledger;
};

static int announce(struct job *job, struct encode *encode, struct error *error)
{
	AUTO_SETUP struct setup *before = TAKE(encode->setup, NULL);
	const int r = encoding_start(job, &encode->worker, &encode->setup, error);

	if (r >= 0) {
		setups_announce(encode->setup, NULL);
		job_set_property("Pipeline",
				 encoding_describe(encode->setup, NULL, &job->settings));
	}
	return r;
}

/* One call of feed_read(), which may be on a thread of its own. */
struct reading {
	const struct settings *settings;
	struct feed *feed;
	struct batch *batch;
	int result;
	struct error error;
};

static void *read_batch(void *argument)
{
	struct reading *reading = argument;
	const struct settings *settings = reading->settings;

	reading->result = feed_read(reading->feed, settings->gof, feed_rounds(settings),
				    reading->batch, &reading->error);
	return NULL;
}

/* Copying a group in would otherwise leave all threads but one idle. It takes a second group's
 * memory, and is not for a pipe, which could keep a job that has failed waiting. */
static bool may_read_ahead(const struct job *job, const struct feed *feed,
			   const struct batch *batch)
{
	struct error ignored;

	return job->settings.threads > 1 && feed->is_stored && batch->count == 1 &&
	       !registry_reserve(2 * batch->size, &ignored);
}

static int encode_batch(struct job *job, struct encode *encode, const struct batch *batch,
			struct error *error)
{
	int r = job_take_modules_changed(job) ? announce(job, encode, error) : 0;

	if (r >= 0)
		r = encoding_run(&encode->worker, encode->setup, &job->settings, batch,
				 &encode->ledger, &encode->coded, error);
	return r < 0 ? r : job_write(job, encode->coded.frames.data, encode->coded.size, error);
}

static int encode_all(struct job *job, struct encode *encode, struct error *error)
{
	struct reading next = { .settings = &job->settings,
				.feed = &encode->feed,
				.batch = encode->batches };

	feed_fit_gof(&encode->feed, job);
	for (read_batch(&next); next.result > 0;) {
		const uint64_t frames = feed_frames(next.feed);
		const double progress = feed_progress(next.feed);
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
		job_set_progress(job, frames, progress);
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

	feed_init(&encode.feed, &job->settings);
	worker_init(&encode.worker, job);
	r = announce(job, &encode, error);
	if (r >= 0) {
		job_started(job);
		r = feed_open(&encode.feed, job, error);
	}
	if (r >= 0)
		r = encode_all(job, &encode, error);
	if (r >= 0)
		*report = encoding_report(&encode.feed, &encode.ledger,
					  encoding_describe(encode.setup, NULL, &job->settings));
	worker_release(&encode.worker);
	return r;
}
