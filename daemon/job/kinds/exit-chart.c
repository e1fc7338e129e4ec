/* The exit-chart job: sends the first group through the channel, and has its decoding measured. */
#include "job/kinds/kinds.h"
#include "job/worker/damage.h"
#include "job/worker/encoding.h"
#include "job/worker/stream-decoder.h"
#include "pipeline/analysis/chart.h"

/* The worker's needs beside the pictures: four frames' beliefs and a model's memory, in bytes for
 * each bit of a frame, and the link frames as soft values, in copies. */
#define BYTES_PER_BIT 32
#define LINK_COPIES   24

struct exit_chart {
	struct worker worker;
	struct configuration sender;
	struct configuration receiver;
	struct feed feed;
	struct batch batch;
	struct ledger ledger;
	struct coded coded;
	struct shared damaged;
	struct shared pictures;
	struct stream_decoder decoder;
	struct chart_task task;
};

static int encode_first_group(struct job *job, struct exit_chart *state, struct error *error)
{
	int r = feed_open(&state->feed, job, error);

	if (r >= 0)
		r = feed_read(&state->feed, job->settings.gof, 1, &state->batch, error);
	if (r == 0)
		return fail(error, ERROR_INPUT, "%s: it has no frames", job->inputs[0].name);
	/* A chart is of pictures alone. */
	for (uint32_t i = 0; i < state->batch.count; i++)
		state->batch.groups[i].task.content.payload.name[0] = '\0';
	return r < 0 ? r
		     : encoding_run(&state->worker, state->sender.coder, &job->settings,
				    &state->batch, &state->ledger, &state->coded, error);
}

/* Points `frames` at the group as it arrives, and recovers its header. */
static int transmit(struct job *job, struct exit_chart *state, const struct shared **frames,
		    struct error *error)
{
	const struct encode_task *sent = state->coded.tasks;
	const struct arrival *arrival = &state->decoder.arrival;
	struct channel_task channel = { .result.size = sent->result.bytes };
	int r = 0;

	*frames = state->sender.channel ? &state->damaged : &state->coded.frames;
	channel_states_init(channel.states, job->settings.seed, 1);
	if (state->sender.channel)
		r = damage_run(&state->worker, state->sender.channel, &channel,
			       &state->coded.frames, 0, sent->result.bytes, sent->result.code_rate,
			       &state->damaged, error);
	if (r >= 0)
		r = stream_decoder_open(&state->decoder, (*frames)->data, channel.result.size,
					error);
	if (r >= 0 && (!format_same_layout(&arrival->header.format, &sent->content.format) ||
		       arrival->prefix.pictures != sent->prefix.pictures))
		r = fail(error, ERROR_INPUT, "a header changed on its way");
	return r < 0 ? r : stream_decoder_follow(&state->decoder, &state->receiver, error);
}

static int measure(struct job *job, struct exit_chart *state, const struct shared *frames,
		   struct error *error)
{
	const struct encode_task *sent = state->coded.tasks;
	const uint64_t picture_bytes = encode_task_size(sent);
	const uint64_t bits =
		(uint64_t)format_frame_samples(&sent->content.format) * sent->content.format.depth;
	const struct worker_request request = {
		.type = "chart",
		.lists = { state->receiver.coder },
		.tasks = &state->task,
		.task_size = sizeof(state->task),
		.count = 1,
		.buffers = { frames, &state->pictures, &state->batch.units },
	};
	int r = worker_expect(&state->worker, picture_bytes,
			      BYTES_PER_BIT * bits + LINK_COPIES * sent->result.bytes, error);

	stream_decoder_task(&state->decoder, &job->settings, &state->task.decode);
	state->task.source_offset = sent->offset;
	state->task.seed = job->settings.seed;
	if (r >= 0)
		r = shared_reserve(&state->pictures, picture_bytes, error);
	return r < 0 ? r : worker_run(&state->worker, &request, error);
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

static json_t *make_report(const struct job *job, const struct exit_chart *state)
{
	const struct encode_task *sent = state->coded.tasks;
	const struct chart *chart = &state->task.result;
	const uint32_t passes = MIN(chart->passes, WM_MAX_ITERATIONS);
	json_t *planes = json_array();
	json_t *report =
		json_pack("{so so so}", "pipeline", encoding_describe(&state->sender, false), "fec",
			  report_curve(chart->fec, CHART_POINTS), "bit_planes", planes);

	stage_list_describe(state->sender.channel, "channel", report);
	report_count(report, "seed", job->settings.seed);
	report_count(report, "frame", sent->prefix.pictures - 1);
	for (uint32_t b = 0; b < sent->content.format.depth; b++)
		json_array_append_new(
			planes, json_pack("{si so so}", "bit_plane", (int)b + 1, "model",
					  report_curve(chart->model[b], CHART_POINTS), "trajectory",
					  report_curve(chart->trajectory[b], passes)));
	return report;
}

int exit_chart_run(struct job *job, json_t **report, struct error *error)
{
	static struct exit_chart state;
	const struct shared *frames = NULL;
	int r;

	worker_init(&state.worker, job);
	configuration_from_job(&state.sender, job);
	r = encoding_start(&state.worker, &state.sender, error);
	configuration_copy(&state.receiver, &state.sender);
	if (r >= 0) {
		configuration_announce_modules(&state.sender);
		job_started(job);
		r = encode_first_group(job, &state, error);
	}
	if (r >= 0)
		r = transmit(job, &state, &frames, error);
	if (r >= 0)
		r = measure(job, &state, frames, error);
	worker_release(&state.worker);
	if (r >= 0)
		*report = make_report(job, &state);
	return r;
}
