/* The simulate job: encode once, then channel and decode for each seed, and measure. */
#include <math.h>

#include "job/measure/trial.h"
#include "job/worker/damage.h"
#include "media/quality.h"

/* Joint coding is measured against the same sources coded separately. */
enum {
	ASKED,
	SEPARATE,
	TRIAL_COUNT
};

struct simulation {
	struct bench bench;
	struct setup *encoder;
	struct feed feed;
	struct batch batch;
	struct trial trials[TRIAL_COUNT];
	uint32_t trial_count;
	struct screen screen;
	struct showcase showcase;
	double progress;
};

static int announce(struct job *job, struct simulation *simulation, struct error *error)
{
	struct bench *bench = &simulation->bench;
	AUTO_SETUP struct setup *encoder = TAKE(simulation->encoder, NULL);
	AUTO_SETUP struct setup *channel = TAKE(bench->channel, NULL);
	int r = damage_prepare(&bench->worker, &job->settings, job->data, &bench->channel, error);

	setup_free(&bench->follower.setup);
	if (r >= 0)
		r = encoding_start(job, &bench->worker, &simulation->encoder, error);
	if (r < 0)
		return r;
	bench->wishes = job->settings;
	setup_spec(simulation->encoder, WM_KIND_FEC, bench->wishes.specs[WM_KIND_FEC], SPEC_MAX);
	setups_announce(simulation->encoder, bench->channel);
	job_set_property("Pipeline",
			 encoding_describe(simulation->encoder, bench->channel, &job->settings));
	return 0;
}

static int begin(struct job *job, struct simulation *simulation, struct error *error)
{
	const struct settings *settings = &job->settings;
	const struct feed *feed = &simulation->feed;
	int r = feed_open(&simulation->feed, job, error);

	if (r < 0)
		return r;
	feed_fit_gof(feed, job);
	if (settings->source > feed->count)
		return fail(error, ERROR_OPTION, "there is no source %u among %u", settings->source,
			    feed->count);
	simulation->trial_count =
		(settings->joint & JOINT_TIME) || (settings->joint && feed->count > 1) ? TRIAL_COUNT
										       : 1;
	simulation->bench.follower.histories =
		simulation->trial_count * settings->runs * feed->count;
	for (uint32_t i = 0; r >= 0 && i < simulation->trial_count; i++)
		r = trial_init(&simulation->trials[i], i, settings, feed, error);
	simulation->screen =
		(struct screen){ .file = job->output, .container = settings->container };
	simulation->trials[ASKED].screen = job->output.fd >= 0 ? &simulation->screen : NULL;
	simulation->trials[ASKED].showcase = job->picture.fd >= 0 ? &simulation->showcase : NULL;
	return r;
}

static int run_batch(struct job *job, struct simulation *simulation, uint32_t number,
		     struct error *error)
{
	const struct batch *batch = &simulation->batch;
	const double from = simulation->progress, to = feed_progress(&simulation->feed);
	struct trial *trial = &simulation->trials[number];
	struct settings settings = job->settings;
	uint64_t offset = 0;
	int r;

	settings.joint = number == SEPARATE ? 0 : settings.joint;
	r = encoding_run(&simulation->bench.worker, simulation->encoder, &settings, batch,
			 &trial->ledger, &trial->coded, error);
	for (uint32_t i = 0; r >= 0 && i < batch->count;
	     offset += trial->coded.tasks[i++].result.bytes) {
		const double done = (number + (i + 1.0) / batch->count) / simulation->trial_count;

		r = trial_run(trial, &simulation->bench, batch, i, offset, error);
		job_set_progress(job, feed_frames(&simulation->feed),
				 to < 0 ? to : from + (to - from) * done);
	}
	return r;
}

static int run_all(struct job *job, struct simulation *simulation, struct error *error)
{
	const struct settings *settings = &job->settings;
	int r;

	while ((r = feed_read(&simulation->feed, settings->gof, feed_rounds(settings),
			      &simulation->batch, error)) > 0) {
		if (job_take_modules_changed(job))
			r = announce(job, simulation, error);
		for (uint32_t i = 0; r >= 0 && i < simulation->trial_count; i++)
			r = run_batch(job, simulation, i, error);
		if (r < 0)
			break;
		simulation->progress = feed_progress(&simulation->feed);
	}
	return r;
}

/* Equations 12 and 14 of Wu, Bilgin and Marcellin. */
static json_t *report_gains(const struct simulation *simulation)
{
	const uint32_t count = simulation->feed.count;
	const struct score *separate = simulation->trials[SEPARATE].scores;
	json_t *gains = json_object(), *mses = json_array();
	double mean[TRIAL_COUNT], variance[TRIAL_COUNT];

	for (int i = 0; i < TRIAL_COUNT; i++)
		scores_spread(simulation->trials[i].scores, count, &mean[i], &variance[i]);
	for (uint32_t i = 0; i < count; i++)
		json_array_append_new(mses, json_real(score_mse(&separate[i])));
	report_real(gains, "quality_db", 10 * log10(mean[SEPARATE] / mean[ASKED]));
	report_real(gains, "variance", 1 - variance[ASKED] / variance[SEPARATE]);
	json_object_set_new(gains, "separate_mse", mses);
	return gains;
}

static json_t *make_report(const struct job *job, const struct simulation *simulation)
{
	const struct trial *trial = &simulation->trials[ASKED];
	const struct feed *feed = &simulation->feed;
	json_t *report = encoding_report(
		feed, &trial->ledger, encoding_describe(simulation->encoder, NULL, &job->settings));
	double mean, variance;

	report_count(report, "runs", job->settings.runs);
	report_count(report, "seed", job->settings.seed);
	setup_describe(simulation->bench.channel, "channel", report);
	json_object_set(report, "design",
			json_object_get(json_object_get(report, "pipeline"), "design"));
	tally_report(&trial->tally, report);
	report_count(report, "packets_resent", trial->tally.sum.packets_resent);
	scores_spread(trial->scores, feed->count, &mean, &variance);
	report_real(report, "mse", mean);
	report_real(report, "mse_variance", variance);
	report_real(report, "psnr_of_mse", quality_psnr(&feed->sources[0].format, mean));
	for (uint32_t i = 0; i < feed->count; i++)
		score_report(&trial->scores[i],
			     json_array_get(json_object_get(report, "sources"), i));
	if (simulation->trial_count > SEPARATE)
		json_object_set_new(report, "gains", report_gains(simulation));
	return report;
}

int simulate_run(struct job *job, json_t **report, struct error *error)
{
	static struct simulation simulation;
	int r;

	simulation.bench.job = job;
	feed_init(&simulation.feed, &job->settings);
	worker_init(&simulation.bench.worker, job);
	r = announce(job, &simulation, error);
	if (r >= 0) {
		job_started(job);
		r = begin(job, &simulation, error);
	}
	if (r >= 0)
		r = run_all(job, &simulation, error);
	worker_release(&simulation.bench.worker);
	if (r >= 0 && job->picture.fd >= 0)
		r = simulation.showcase.filled
			    ? showcase_write(&simulation.showcase, &job->picture, error)
			    : fail(error, ERROR_INPUT,
				   "%s: no group survived the channel, so there is no picture",
				   job->picture.name);
	if (r >= 0)
		*report = make_report(job, &simulation);
	return r;
}
