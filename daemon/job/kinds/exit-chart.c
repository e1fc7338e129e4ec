/* The exit-chart job: sends the first group through the channel, and has its decoding measured. */
#include "job/worker/damage.h"
#include "job/worker/decoding.h"
#include "job/worker/encoding.h"
#include "pipeline/analysis/chart.h"

/* The worker's needs beside the pictures: four frames' beliefs and a model's memory, in bytes for
 * each bit of a frame, and the link frames as soft values, in copies. */
#define BYTES_PER_BIT 32
#define LINK_COPIES   24

struct survey {
	struct worker worker;
	struct setup *encoder;
	struct setup *channel; /* NULL for a clean one */
	struct feed feed;
	struct batch batch;
	struct ledger ledger;
	struct coded coded;
	struct shared damaged;
	struct shared pictures;
	struct follower follower;
	struct chart_task task;
};

static int encode_first_group(struct job *job, struct survey *survey, struct error *error)
{
	int r = feed_open(&survey->feed, job, error);

	if (r >= 0)
		r = feed_read(&survey->feed, job->settings.gof, 1, &survey->batch, error);
	if (r == 0)
		return fail(error, ERROR_INPUT, "%s: it has no frames", job->inputs[0].name);
	return r < 0 ? r
		     : encoding_run(&survey->worker, survey->encoder, &job->settings,
				    &survey->batch, &survey->ledger, &survey->coded, error);
}

/* Points `frames` at the group as it arrives, and recovers its header. */
static int transmit(struct job *job, struct survey *survey, const struct shared **frames,
		    struct error *error)
{
	const struct encode_task *sent = survey->coded.tasks;
	const struct arrival *arrival = &survey->follower.arrival;
	struct channel_task channel = { .result.size = sent->result.bytes };
	int r = 0;

	*frames = survey->channel ? &survey->damaged : &survey->coded.frames;
	channel_states_init(channel.states, job->settings.seed, 1);
	if (survey->channel)
		r = damage_run(&survey->worker, survey->channel, &channel, &survey->coded.frames, 0,
			       sent->result.bytes, sent->result.code_rate, &survey->damaged, error);
	if (r >= 0)
		r = follower_open(&survey->follower, (*frames)->data, channel.result.size, error);
	if (r >= 0 && (!format_same_layout(&arrival->header.format, &sent->format) ||
		       arrival->prefix.pictures != sent->prefix.pictures))
		r = fail(error, ERROR_INPUT, "a header changed on its way");
	return r < 0 ? r : follower_follow(&survey->follower, &job->settings, job->data, error);
}

static int measure(struct job *job, struct survey *survey, const struct shared *frames,
		   struct error *error)
{
	const struct encode_task *sent = survey->coded.tasks;
	const uint64_t picture_bytes =
		(uint64_t)format_frame_size(&sent->format) * sent->prefix.pictures;
	const uint64_t bits = (uint64_t)format_frame_samples(&sent->format) * sent->format.depth;
	const struct errand errand = {
		.type = "chart",
		.setups = { survey->follower.setup },
		.tasks = &survey->task,
		.task_size = sizeof(survey->task),
		.count = 1,
		.buffers = { frames, &survey->pictures, &survey->batch.pictures },
	};
	int r = worker_expect(&survey->worker, picture_bytes,
			      BYTES_PER_BIT * bits + LINK_COPIES * sent->result.bytes, error);

	survey->task.decode = follower_task(&survey->follower, &job->settings);
	survey->task.source_offset = sent->offset;
	survey->task.seed = job->settings.seed;
	if (r >= 0)
		r = shared_reserve(&survey->pictures, picture_bytes, error);
	return r < 0 ? r : worker_run(&survey->worker, &errand, error);
}

static json_t *report_curve(const struct transfer *points, uint32_t count)
{
	json_t *curve = json_array();

	for (uint32_t i = 0; i < count; i++) {
		json_t *point = json_object();

		report_real(point, "prior", points[i].prior);
		report_real(point, "extrinsic", points[i].extrinsic);
		json_array_append_new(curve, point);
	}
	return curve;
}

static json_t *make_report(const struct job *job, const struct survey *survey)
{
	const struct encode_task *sent = survey->coded.tasks;
	const struct chart *chart = &survey->task.result;
	const uint32_t passes = MIN(chart->passes, WM_MAX_ITERATIONS);
	json_t *planes = json_array();
	json_t *report = json_pack("{so so so}", "pipeline",
				   encoding_describe(survey->encoder, NULL, &job->settings), "fec",
				   report_curve(chart->fec, CHART_POINTS), "bit_planes", planes);

	setup_describe(survey->channel, "channel", report);
	report_count(report, "seed", job->settings.seed);
	report_count(report, "frame", sent->prefix.pictures - 1);
	for (uint32_t b = 0; b < sent->format.depth; b++)
		json_array_append_new(
			planes, json_pack("{si so so}", "bit_plane", (int)b + 1, "model",
					  report_curve(chart->model[b], CHART_POINTS), "trajectory",
					  report_curve(chart->trajectory[b], passes)));
	return report;
}

int exit_chart_run(struct job *job, json_t **report, struct error *error)
{
	static struct survey survey;
	const struct shared *frames = NULL;
	int r;

	feed_init(&survey.feed, &job->settings);
	worker_init(&survey.worker, job);
	r = damage_prepare(&survey.worker, &job->settings, job->data, &survey.channel, error);
	if (r >= 0)
		r = encoding_start(job, &survey.worker, &survey.encoder, error);
	if (r >= 0) {
		setups_announce(survey.encoder, survey.channel);
		job_started(job);
		r = encode_first_group(job, &survey, error);
	}
	if (r >= 0)
		r = transmit(job, &survey, &frames, error);
	if (r >= 0)
		r = measure(job, &survey, frames, error);
	worker_release(&survey.worker);
	if (r >= 0)
		*report = make_report(job, &survey);
	return r;
}
