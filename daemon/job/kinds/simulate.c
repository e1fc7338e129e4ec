/* The simulate job: encode once, then channel and decode for each seed, and measure. */
#include <math.h>

#include "job/kinds/kinds.h"
#include "job/measure/trial.h"
#include "media/quality.h"

/* Joint coding is measured against the same sources coded separately. */
enum {
	ASKED,
	SEPARATE,
	TRIAL_COUNT
};

struct simulation {
	struct test_link link;
	struct feed feed;
	struct batch batch;
	struct trial trials[TRIAL_COUNT];
	uint32_t trial_count;
	struct worst_frame worst;
	double progress;
};

/* The decoder is to have the drivers that the encoder has. */
static void match_receiver(struct test_link *link)
{
	configuration_release(&link->receiver);
	configuration_copy(&link->receiver, &link->sender);
	stage_list_spec(link->sender.coder, WM_KIND_FEC, link->receiver.settings.specs[WM_KIND_FEC],
			SPEC_MAX);
}

static int configure(struct test_link *link, struct error *error)
{
	configuration_release(&link->receiver);
	if (encoding_start(&link->worker, &link->sender, error) < 0)
		return error->code;
	match_receiver(link);
	encoding_announce(&link->sender);
	return 0;
}

static int begin(struct job *job, struct simulation *simulation, struct error *error)
{
	struct settings *settings = &simulation->link.sender.settings;
	struct trial *asked = &simulation->trials[ASKED];
	const struct feed *feed = &simulation->feed;
	int r = feed_open(&simulation->feed, job, error);

	if (r >= 0)
		r = encoding_follow(&simulation->link.worker, &simulation->link.sender, job, feed,
				    error);
	if (r >= 0)
		r = mixer_fit(settings, feed, job, error);
	if (r < 0)
		return r;
	match_receiver(&simulation->link);
	if (settings_lack_pictures(settings) && (job->picture.fd >= 0 || settings->arq))
		return fail(error, ERROR_OPTION, "%s is for pictures, and %s is carried untouched",
			    settings->arq ? "arq" : "--picture", job->inputs[0].name);
	if (settings->latency > 0)
		encoding_announce(&simulation->link.sender);
	if (settings->source > feed->count)
		return fail(error, ERROR_OPTION, "there is no source %u among %u", settings->source,
			    feed->count);
	simulation->trial_count =
		(settings->joint & JOINT_TIME) || (settings->joint && feed->count > 1) ? TRIAL_COUNT
										       : 1;
	simulation->link.decoder.histories = simulation->trial_count * settings->runs * feed->count;
	for (uint32_t i = 0; r >= 0 && i < simulation->trial_count; i++)
		r = trial_init(&simulation->trials[i], i, settings, feed, error);
	if (r >= 0 && job->output.fd >= 0)
		r = sink_new(job, &asked->sink, error);
	asked->worst = job->picture.fd >= 0 ? &simulation->worst : NULL;
	return r;
}

/* Runs the groups whose link frames have all left. */
static int run_flight(struct job *job, struct simulation *simulation, struct trial *trial,
		      struct error *error)
{
	int r;

	while ((r = trial_run_flight(trial, &simulation->link, error)) > 0) {
		const double read = simulation->batch.progress;
		const uint64_t done = simulation->trials[simulation->trial_count - 1].units;

		job_set_progress(job, done,
				 read < 0 ? read
					  : read * (double)done /
						    (double)simulation->batch.units_read);
	}
	return r;
}

static int run_batch(struct job *job, struct simulation *simulation, uint32_t number,
		     struct error *error)
{
	const struct batch *batch = &simulation->batch;
	const double from = simulation->progress, to = batch->progress;
	struct trial *trial = &simulation->trials[number];
	struct settings settings = simulation->link.sender.settings;
	uint64_t offset = 0;
	int r;

	settings.joint = number == SEPARATE ? 0 : settings.joint;
	r = encoding_run(&simulation->link.worker, simulation->link.sender.coder, &settings, batch,
			 &trial->ledger, &trial->coded, error);
	if (r >= 0 && settings.latency > 0)
		return flight_add(&trial->flight, batch, &trial->coded, error)
			       ?: run_flight(job, simulation, trial, error);
	for (uint32_t i = 0; r >= 0 && i < batch->count;
	     offset += trial->coded.tasks[i++].result.bytes) {
		const double done = (number + (i + 1.0) / batch->count) / simulation->trial_count;

		r = trial_run(trial, &simulation->link, batch, i, offset, error);
		job_set_progress(job, batch->units_read, to < 0 ? to : from + (to - from) * done);
	}
	return r;
}

static int read_batch(struct simulation *simulation, struct error *error)
{
	struct settings *settings = &simulation->link.sender.settings;
	const struct latency_plan plan = mixer_plan(settings, &simulation->feed);
	const int r = feed_read(&simulation->feed, settings->gof, feed_rounds(settings),
				&simulation->batch, error);

	if (r > 0 && settings->latency > 0)
		latency_stamp(&plan, &simulation->batch);
	return r;
}

static int run_all(struct job *job, struct simulation *simulation, struct error *error)
{
	int r;

	while ((r = read_batch(simulation, error)) > 0) {
		if (control_take_modules_changed(&job->control))
			r = configure(&simulation->link, error);
		for (uint32_t i = 0; r >= 0 && i < simulation->trial_count; i++)
			r = run_batch(job, simulation, i, error);
		if (r < 0)
			break;
		simulation->progress = simulation->batch.progress;
	}
	for (uint32_t i = 0; r >= 0 && i < simulation->trial_count; i++)
		r = flight_end(&simulation->trials[i].flight, error)
			    ?: run_flight(job, simulation, &simulation->trials[i], error);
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
	json_t *report = ledger_report(&trial->ledger, feed,
				       encoding_describe(&simulation->link.sender, false));
	double mean, variance;

	report_count(report, "runs", job->settings.runs);
	report_count(report, "seed", job->settings.seed);
	stage_list_describe(simulation->link.sender.channel, "channel", report);
	json_object_set(report, "design",
			json_object_get(json_object_get(report, "pipeline"), "design"));
	tally_report(&trial->tally, report);
	report_count(report, "packets_resent", trial->tally.sum.packets_resent);
	trial_report_payload(trial, report);
	if (settings_lack_pictures(&simulation->link.sender.settings))
		return report;
	scores_spread(trial->scores, feed->count, &mean, &variance);
	report_real(report, "mse", mean);
	report_real(report, "mse_variance", variance);
	report_real(report, "psnr_of_mse",
		    quality_psnr(&feed->inputs[0].source->first.format, mean));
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

	if (job->settings.arq && job->settings.latency > 0)
		return fail(error, ERROR_OPTION,
			    "give arq or latency, not both: resent packets have no place in a "
			    "sender's schedule");
	configuration_from_job(&simulation.link.sender, job);
	worker_init(&simulation.link.worker, job);
	r = configure(&simulation.link, error);
	if (r >= 0) {
		job_started(job);
		r = begin(job, &simulation, error);
	}
	if (r >= 0)
		r = run_all(job, &simulation, error);
	if (r >= 0 && simulation.trials[ASKED].sink)
		r = sink_finish(simulation.trials[ASKED].sink, error);
	worker_release(&simulation.link.worker);
	if (r >= 0 && job->picture.fd >= 0)
		r = simulation.worst.filled
			    ? worst_frame_write(&simulation.worst, &job->picture, error)
			    : fail(error, ERROR_INPUT,
				   "%s: no group survived the channel, so there is no picture",
				   job->picture.name);
	if (r >= 0)
		*report = make_report(job, &simulation);
	return r;
}
