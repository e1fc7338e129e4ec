/* Recovers and unpacks payloads, and keeps only the counts. */
#include "job/measure/rank-survey.h"

static struct unpacking unpacking_of(struct rank_survey *survey, struct worker *worker)
{
	return (struct unpacking){ worker, &survey->configuration, &survey->unpacked };
}

static int unpack(struct rank_survey *survey, struct worker *worker, const struct assembly *group,
		  struct error *error)
{
	const struct decode_buffers buffers = { .frames = &survey->frames,
						.units = &survey->units };
	struct unpacker *unpacker = &survey->unpackers[group->prefix.source];
	const struct unpacking with = unpacking_of(survey, worker);
	struct stream_decoder *decoder = &survey->decoder;
	struct decode_task task;
	struct chunks chunks;

	unpacker_expect(unpacker, &with, &decoder->arrival,
			sequence_of(group, survey->in_step[group->prefix.source]));
	if (stream_decoder_follow(decoder, &survey->configuration, error) < 0)
		return error->code;
	stream_decoder_task(decoder, &survey->configuration.settings, &task);
	task.payload_only = true;
	return stream_decoder_run(decoder, worker, survey->configuration.coder, &task, &buffers,
				  error)
		       ?: unpacker_run(unpacker, &with, &decoder->arrival, &task.result,
				       &survey->units, &chunks, error);
}

void rank_survey_add(struct rank_survey *survey, struct worker *worker,
		     const struct group_reader *groups)
{
	const struct assembly *group = groups->current;
	const struct prefix *prefix = &group->prefix;
	struct rank_tally *tally = &survey->unpackers[prefix->source].tally;
	struct error error;
	int r;

	if (survey->has_failed || prefix_version(prefix) < 2 || frame_is_notice(prefix))
		return;
	tally->units_lost += groups->gap;
	survey->in_step[prefix->source] &= !groups->gap;
	r = stream_decoder_load(&survey->decoder, group, &survey->frames, &error);
	if (r < 0)
		r = ERROR_INPUT;
	else if (content_has_payload(&survey->decoder.arrival.content))
		r = unpack(survey, worker, group, &error);
	survey->in_step[prefix->source] = r >= 0;
	tally->units_lost += r < 0 ? prefix->pictures : 0;
	survey->has_failed = r < 0 && r != ERROR_INPUT;
	if (survey->has_failed)
		job_warn("cannot tell what survives of each rank: %s", error.message);
}

void rank_survey_report(struct rank_survey *survey, struct worker *worker, uint32_t sources,
			json_t *report)
{
	const struct unpacking with = unpacking_of(survey, worker);
	struct rank_tally sum = { .units = 0 };

	for (uint32_t i = 0; !survey->has_failed && i < LINK_MAX_SOURCES; i++) {
		if (!(sources >> i & 1))
			continue;
		unpacker_flush(&survey->unpackers[i], &with);
		rank_tally_merge(&sum, &survey->unpackers[i].tally, 1);
	}
	rank_tally_report(&sum, "lost", report);
}
