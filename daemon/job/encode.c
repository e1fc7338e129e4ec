/* The encode job: video files to a stream. */
#include "job/encoding.h"

struct encode {
	struct worker worker;
	struct setup *setup;
	struct feed feed;
	struct batch batch;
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

static int encode_all(struct job *job, struct encode *encode, struct error *error)
{
	const struct settings *settings = &job->settings;
	int r;

	feed_fit_gof(&encode->feed, job);
	while ((r = feed_read(&encode->feed, settings->gof, feed_rounds(settings), &encode->batch,
			      error)) > 0) {
		if (job_take_modules_changed(job))
			r = announce(job, encode, error);
		if (r >= 0)
			r = encoding_run(&encode->worker, encode->setup, settings, &encode->batch,
					 &encode->ledger, &encode->coded, error);
		if (r >= 0)
			r = job_write(job, encode->coded.frames.data, encode->coded.size, error);
		if (r < 0)
			break;
		job_set_progress(job, feed_frames(&encode->feed), feed_progress(&encode->feed));
	}
	return r;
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
