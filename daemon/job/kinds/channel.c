/* The channel job: a stream through channel models. */
#include <inttypes.h>

#include "job/io/rate-finder.h"
#include "job/kinds/kinds.h"
#include "job/measure/rank-survey.h"
#include "job/worker/damage.h"
#include "link/arrival.h"
#include "link/reader.h"

#define MAX_RUN_SIZE (1u << 30)

/* Of groups that overlap, so much is worth a request to the worker even if none of them ends. */
#define MIXED_RUN_SIZE (1u << 18)

struct passage {
	struct worker worker;
	struct configuration configuration;
	struct transport output;
	struct link_reader reader;
	struct shared run; /* link frames of one group that follow each other in the input */
	size_t run_size;
	struct claim claim;
	struct prefix group; /* that the run belongs to */
	struct arrival arrival;
	struct channel_task task;
	struct shared out;
	double code_rate; /* of the last group whose header could be read */
	struct channel_result sum;
	bool is_mixed; /* groups have overlapped, so frames go by the finder and not in runs */
	struct rate_finder finder;
	struct group_reader survivors; /* of format 2, which alone can have a payload */
	struct rank_survey survey;
};

static int configure(struct passage *passage, struct error *error)
{
	const int r = damage_prepare(&passage->worker, &passage->configuration, error);
	json_t *pipeline;

	if (r < 0)
		return r;
	if (!passage->configuration.channel)
		return fail(error, ERROR_OPTION,
			    "channel needs a model, as in --channel bsc:ber=0.01");
	configuration_announce_modules(&passage->configuration);
	stage_list_describe(passage->configuration.channel, "channel", pipeline = json_object());
	job_set_property("Pipeline", pipeline);
	return 0;
}

static void survey_groups(struct passage *passage)
{
	while (group_reader_take(&passage->survivors))
		rank_survey_add(&passage->survey, &passage->worker, &passage->survivors);
}

static int survey_result(struct passage *passage, struct error *error)
{
	struct frame frame;

	for (size_t offset = 0;
	     frame_next(passage->out.data, passage->task.result.size, &offset, &frame);) {
		if (prefix_version(&frame.prefix) < 2)
			continue;
		if (!group_reader_add(&passage->survivors, &frame))
			return fail_memory(error);
		survey_groups(passage);
	}
	return 0;
}

static int write_result(struct job *job, struct passage *passage, struct error *error)
{
	const struct channel_result *result = &passage->task.result;

	passage->sum.frames += result->frames;
	passage->sum.frames_lost += result->frames_lost;
	passage->sum.bits += result->bits;
	passage->sum.bits_flipped += result->bits_flipped;
	job_set_progress(job, 0, link_reader_progress(&passage->reader));
	if (transport_send(&passage->output, passage->out.data, result->size, error) < 0)
		return error->code;
	return survey_result(passage, error);
}

static int pass_run(struct job *job, struct passage *passage, struct error *error)
{
	const size_t size = TAKE(passage->run_size, 0);
	int r = control_take_modules_changed(&job->control) ? configure(passage, error) : 0;

	if (arrival_open(&passage->arrival, passage->run.data, size))
		passage->code_rate = schedule_code_rate(&passage->arrival.header.schedule,
							&passage->arrival.framing);
	if (r >= 0)
		r = damage_run(&passage->worker, passage->configuration.channel, &passage->task,
			       &passage->run, 0, size, passage->code_rate, &passage->out, error);
	return r < 0 ? r : write_result(job, passage, error);
}

static int append(struct passage *passage, const struct frame *frame, struct error *error)
{
	const size_t size = passage->run_size + frame_size(&frame->prefix);
	int r = claim_set_lent(&passage->claim, MAX(size, passage->claim.bytes), error);

	if (r >= 0 && size > passage->run.size)
		r = shared_reserve(&passage->run, 2 * (uint64_t)size, error);
	if (r < 0)
		return r;
	frame_write(frame, passage->run.data + TAKE(passage->run_size, size));
	passage->group = frame->prefix;
	return 0;
}

static int add_to_run(struct job *job, struct passage *passage, const struct frame *frame,
		      struct error *error)
{
	int r = 0;

	if (passage->run_size && !frame_same_group(&passage->group, &frame->prefix))
		r = pass_run(job, passage, error);
	if (r >= 0)
		r = append(passage, frame, error);
	if (r >= 0 && (frame->prefix.final || passage->run_size >= MAX_RUN_SIZE))
		r = pass_run(job, passage, error);
	return r;
}

static int pass_rated(struct job *job, struct passage *passage, struct error *error)
{
	struct rate_finder *finder = &passage->finder;
	int r;

	if (!finder->rated.count)
		return 0;
	r = control_take_modules_changed(&job->control) ? configure(passage, error) : 0;
	if (r >= 0)
		r = damage_mixed(&passage->worker, passage->configuration.channel, &passage->task,
				 &finder->queue, (struct queue_place){ 0 }, finder->rated,
				 &passage->out, error);
	rate_finder_drop(finder);
	return r < 0 ? r : write_result(job, passage, error);
}

static int add_mixed(struct job *job, struct passage *passage, const struct frame *frame,
		     struct error *error)
{
	struct rate_finder *finder = &passage->finder;
	int r = passage->run_size ? pass_run(job, passage, error) : 0;

	if (!TAKE(passage->is_mixed, true))
		finder->code_rate = passage->code_rate;
	if (r >= 0)
		r = rate_finder_add(finder, frame, error);
	if (r >= 0 && (frame->prefix.final || finder->rated.offset >= MIXED_RUN_SIZE))
		r = pass_rated(job, passage, error);
	return r;
}

/* Frames keep their order, as on a link. They wait because a model may need the code rate, which
 * only their group's header tells. */
static int pass_all(struct job *job, struct passage *passage, struct error *error)
{
	struct frame frame;
	int r;

	while ((r = link_reader_read(&passage->reader, &frame, error)) > 0) {
		r = passage->is_mixed || frame.prefix.overlaps
			    ? add_mixed(job, passage, &frame, error)
			    : add_to_run(job, passage, &frame, error);
		if (r < 0)
			return r;
	}
	if (r < 0)
		return r;
	rate_finder_settle(&passage->finder);
	return passage->run_size ? pass_run(job, passage, error) : pass_rated(job, passage, error);
}

static json_t *make_report(const struct job *job, struct passage *passage)
{
	json_t *report = json_object();

	if (passage->reader.parser.skipped)
		job_warn("%s: left out %" PRIu64 " bytes that are not link frames",
			 job->inputs[0].name, passage->reader.parser.skipped);
	stage_list_describe(passage->configuration.channel, "channel", report);
	report_count(report, "seed", job->settings.seed);
	report_count(report, "link_frames", passage->sum.frames);
	report_count(report, "link_frames_lost", passage->sum.frames_lost);
	report_count(report, "bits", passage->sum.bits);
	report_count(report, "bits_flipped", passage->sum.bits_flipped);
	passage->survivors.exhausted = true;
	survey_groups(passage);
	rank_survey_report(&passage->survey, &passage->worker, UINT32_MAX, report);
	return report;
}

int channel_run(struct job *job, json_t **report, struct error *error)
{
	static struct passage passage;
	int r;

	passage.code_rate = 1;
	passage.output = transport_of(job->output.fd, job->output.name);
	configuration_from_job(&passage.configuration, job);
	worker_init(&passage.worker, job);
	link_reader_init(&passage.reader, job->inputs[0].fd, job->inputs[0].name);
	group_reader_init(&passage.survivors, &job->inputs[0], UINT32_MAX,
			  passage.worker.memory_cap / 4);
	channel_states_init(passage.task.states, job->settings.seed, 1);
	r = configure(&passage, error);
	if (r >= 0) {
		job_started(job);
		r = pass_all(job, &passage, error);
	}
	if (r >= 0)
		*report = make_report(job, &passage);
	worker_release(&passage.worker);
	return r;
}
