/* The decode job: a stream, however damaged, to video with the right number of frames. */
#include "job/io/group-reader.h"
#include "job/kinds/kinds.h"
#include "job/measure/tally.h"
#include "job/sink/sink.h"
#include "job/worker/stream-decoder.h"
#include "job/worker/unpacker.h"

struct decode {
	struct worker worker;
	struct configuration configuration;
	struct group_reader groups;
	struct stream_decoder decoder;
	struct sink *sink;
	struct shared frames;
	struct shared units;
	struct unpacker unpacker;
	struct unpacking unpacking;
	struct shared unpacked;
	struct chunks chunks;
	struct tally tally;
	bool in_step;	    /* the group before was decoded */
	bool ended;	    /* the stream said that it was over */
	struct error cause; /* of the last group's loss */
};

static int decode_frames(struct job *job, struct decode *decode,
			 struct configuration *configuration, struct error *error)
{
	const struct decode_buffers buffers = { .frames = &decode->frames,
						.units = &decode->units };
	const struct assembly *group = decode->groups.current;
	struct stream_decoder *decoder = &decode->decoder;
	struct decode_task task;
	int changed, r = stream_decoder_load(decoder, group, &decode->frames, error);

	if (r < 0)
		return r;
	unpacker_expect(&decode->unpacker, &decode->unpacking, &decoder->arrival,
			sequence_of(group, decode->in_step));
	if (control_take_modules_changed(&job->control))
		stage_list_free(&configuration->coder);
	changed = stream_decoder_follow(decoder, configuration, error);
	if (changed < 0)
		return changed;
	stream_decoder_task(decoder, &configuration->settings, &task);
	task.undecoded = sink_takes_coded(job);
	task.fresh = !decode->in_step;
	r = stream_decoder_run(decoder, &decode->worker, configuration->coder, &task, &buffers,
			       error);
	if (changed)
		decoding_announce(configuration);
	if (r >= 0)
		r = unpacker_run(&decode->unpacker, &decode->unpacking, &decoder->arrival,
				 &task.result, &decode->units, &decode->chunks, error);
	if (r >= 0)
		tally_add(&decode->tally, &decoder->arrival, &task.result);
	return r;
}

/* A header can name an unknown plugin or a bad parameter as well as a user can. It is bad usage
 * only if the group decodes without the user's options. */
static int give_up(struct job *job, struct decode *decode, struct error *error)
{
	AUTO_CONFIGURATION struct configuration plain = { 0 };
	struct error own;

	if (error_is_usage(error->code) && decode_frames(job, decode, &plain, &own) < 0) {
		*error = own;
		error->code = error_is_usage(own.code) ? ERROR_INPUT : own.code;
	}
	return error_prefix(error, "%s", job->inputs[0].name);
}

static int fill_gap(struct decode *decode, uint32_t count, struct error *error)
{
	decode->unpacker.tally.units_lost += count;
	return decode->sink->ops->fill_gap(decode->sink, count, error);
}

static int decode_group(struct job *job, struct decode *decode, struct error *error)
{
	const struct arrival *arrival = &decode->decoder.arrival;
	const struct assembly *group = decode->groups.current;
	const struct prefix *prefix = &group->prefix;
	struct sink *sink = decode->sink;
	int r = fill_gap(decode, decode->groups.gap, error);

	decode->ended = frame_closes_source(prefix);
	if (r < 0 || frame_is_notice(prefix))
		return r;
	decode->in_step &= !decode->groups.gap && !group->restart;
	r = decode_frames(job, decode, &decode->configuration, error);
	decode->in_step = r >= 0;
	if (r >= 0)
		return sink->ops->write_group(sink,
					      &(struct unit_group){ .content = &arrival->content,
								    .data = decode->units.data,
								    .count = prefix->pictures,
								    .chunks = decode->chunks },
					      error);
	if (r != ERROR_INPUT)
		return give_up(job, decode, error);
	decode->cause = *error;
	tally_add(&decode->tally, arrival, NULL);
	return fill_gap(decode, prefix->pictures, error);
}

/* A stream that breaks off leaves bytes with its payload's plugin. */
static int finish(struct decode *decode, struct error *error)
{
	struct unit_group rest = { .content = &decode->sink->first };
	int r = 0;

	unpacker_flush(&decode->unpacker, &decode->unpacking);
	rest.chunks = chunk_list_view(&decode->unpacker.flushed);
	if (rest.chunks.size && rest.content->type == CONTENT_PAYLOAD)
		r = decode->sink->ops->write_group(decode->sink, &rest, error);
	return r < 0 ? r : sink_finish(decode->sink, error);
}

/* Sources are numbered without gaps, so one below another that came was lost. */
static int explain_absence(const struct job *job, const struct group_reader *groups,
			   struct error *error)
{
	const uint32_t source = job->settings.source, sources = 32 - __builtin_clz(groups->seen);

	if (source > sources)
		return fail(error, ERROR_OPTION, "%s: there is no source %u; the stream has %u",
			    job->inputs[0].name, source, sources);
	return fail(error, ERROR_INPUT,
		    "%s: every link frame of source %u is lost; --source %u picks one that came",
		    job->inputs[0].name, source, sources);
}

static int conclude(const struct job *job, const struct decode *decode, json_t **report,
		    struct error *error)
{
	const struct link_parser *parser = &decode->groups.link.parser;
	const struct job_status shown = { .frames = decode->sink->written,
					  .frames_repeated = decode->sink->stand_ins };

	if (!(decode->groups.seen & decode->groups.wanted))
		return explain_absence(job, &decode->groups, error);
	if (!decode->sink->written)
		return fail(error, ERROR_INPUT,
			    "%s: too damaged or too short to give any video: %s",
			    job->inputs[0].name,
			    decode->cause.code ? decode->cause.message : "it has no group");
	*report = decoding_report(&decode->tally, &decode->unpacker.tally, &decode->sink->first,
				  &shown, parser->skipped, parser->cut || !decode->ended);
	return 0;
}

int decode_run(struct job *job, json_t **report, struct error *error)
{
	static struct decode decode;
	int r;

	worker_init(&decode.worker, job);
	group_reader_init(&decode.groups, &job->inputs[0], 1u << (job->settings.source - 1),
			  decode.worker.memory_cap / 4);
	configuration_from_job(&decode.configuration, job);
	decode.unpacking =
		(struct unpacking){ &decode.worker, &decode.configuration, &decode.unpacked };
	r = sink_new(job, &decode.sink, error);
	if (r >= 0)
		r = overrides_check(&decode.worker, &decode.configuration, error);
	if (r >= 0)
		job_started(job);
	while (r >= 0 && (r = group_reader_next(&decode.groups, error)) > 0) {
		r = decode_group(job, &decode, error);
		job_set_progress(job, decode.sink->written,
				 link_reader_progress(&decode.groups.link));
	}
	if (r >= 0)
		r = finish(&decode, error);
	worker_release(&decode.worker);
	return r < 0 ? r : conclude(job, &decode, report, error);
}
