/* Runs one group through the same channel and decoder as the separate commands do. */
#include "job/measure/trial.h"

#include <math.h>
#include <string.h>

#include "job/worker/damage.h"
#include "media/quality.h"
#include "media/scale.h"

/* What one run's decoder has shown of one source. */
struct viewer {
	struct buffer last;	 /* empty until there is a picture */
	struct wm_format format; /* of that */
	bool in_step;
	struct unpacker unpacker;
};

/* One run of one group. */
struct attempt {
	const struct encode_task *coded;
	const uint8_t *source;
	uint64_t first_frame;
	uint64_t offset;
	uint32_t run;
	struct viewer *viewer;
	const struct shared *frames;
	struct decode_task task;
	struct chunks chunks;
	bool has_pictures; /* link->pictures are of this group */
};

int trial_init(struct trial *trial, uint32_t number, const struct settings *settings,
	       const struct feed *feed, struct error *error)
{
	trial->sources = feed->count;
	trial->runs = settings->runs;
	trial->first_history = number * settings->runs * feed->count;
	trial->channels = calloc(settings->runs, sizeof(*trial->channels));
	trial->viewers = calloc((size_t)settings->runs * feed->count, sizeof(*trial->viewers));
	if (!trial->channels || !trial->viewers)
		return fail_memory(error);
	for (uint32_t run = 0; run < settings->runs; run++)
		channel_states_init(trial->channels[run].states, settings->seed + run, 1);
	for (uint32_t i = 0; i < feed->count; i++)
		trial->scores[i] = (struct score){ .format = feed->inputs[i].source->first.format,
						   .runs = settings->runs };
	trial->copies = settings->runs;
	flight_init(&trial->flight);
	return 0;
}

static struct unpacking unpacking_of(struct test_link *link)
{
	return (struct unpacking){ &link->worker, &link->receiver, &link->unpacked };
}

static int transmit(struct trial *trial, struct test_link *link, struct attempt *attempt,
		    struct error *error)
{
	const struct encode_result *sent = &attempt->coded->result;
	struct channel_task *channel = &trial->channels[attempt->run];
	uint64_t offset = attempt->offset, size = sent->bytes;
	int r = 0;

	attempt->frames = &trial->coded.frames;
	if (link->sender.settings.latency > 0) {
		r = flight_receive(&trial->flight, &link->worker, link->sender.channel, channel,
				   &link->damaged, &size, error);
		attempt->frames = &link->damaged;
	} else if (link->sender.channel) {
		r = damage_run(&link->worker, link->sender.channel, channel, attempt->frames,
			       offset, size, sent->code_rate, &link->damaged, error);
		attempt->frames = &link->damaged;
		offset = 0;
		size = channel->result.size;
	}
	if (r >= 0)
		r = stream_decoder_open(&link->decoder, attempt->frames->data + offset, size,
					error);
	if (r >= 0 && !format_same_layout(&link->decoder.arrival.header.format,
					  &attempt->coded->content.format))
		r = fail(error, ERROR_INPUT, "a header changed on its way");
	if (r >= 0)
		r = stream_decoder_follow(&link->decoder, &link->receiver, error);
	stream_decoder_task(&link->decoder, &link->receiver.settings, &attempt->task);
	attempt->task.offset = offset;
	return r;
}

static int decode(struct trial *trial, struct test_link *link, struct attempt *attempt,
		  struct decode_task *task, struct shared *out, struct error *error)
{
	const bool arq = link->sender.settings.arq && link->sender.channel;
	const struct decode_buffers buffers = { attempt->frames, out,
						arq ? link->sender.channel : NULL,
						arq ? &trial->coded.frames : NULL };

	task->history = trial->first_history + (attempt->viewer - trial->viewers);
	task->fresh = !attempt->viewer->in_step;
	task->arq = arq;
	task->resend = trial->channels[attempt->run];
	task->resend.offset = attempt->offset;
	task->resend.size = attempt->coded->result.bytes;
	return stream_decoder_run(&link->decoder, &link->worker, link->receiver.coder, task,
				  &buffers, error);
}

static int unpack(struct test_link *link, struct attempt *attempt, struct error *error)
{
	const struct unpacking with = unpacking_of(link);
	struct viewer *viewer = attempt->viewer;

	unpacker_expect(&viewer->unpacker, &with, &link->decoder.arrival,
			viewer->in_step ? SEQUENCE_FOLLOWS : SEQUENCE_GAP);
	return unpacker_run(&viewer->unpacker, &with, &link->decoder.arrival, &attempt->task.result,
			    &link->pictures, &attempt->chunks, error);
}

/* As a decoder does when a header is lost. */
static void lose_payload(struct test_link *link, struct attempt *attempt)
{
	const struct unpacking with = unpacking_of(link);
	struct unpacker *unpacker = &attempt->viewer->unpacker;

	unpacker_flush(unpacker, &with);
	attempt->chunks = chunk_list_view(&unpacker->flushed);
	unpacker->flushed.size = 0;
}

static int keep_if_worst(struct trial *trial, struct test_link *link, struct attempt *attempt,
			 struct error *error)
{
	const struct encode_task *coded = attempt->coded;
	const bool damaged = attempt->task.result.substreams_cut;
	struct worst_frame *worst = trial->worst;
	struct decode_task task = attempt->task;
	uint32_t index = 0;
	double mse;
	int r;

	for (uint32_t i = 1; i < coded->prefix.pictures; i++)
		index = link->mse[i][0] > link->mse[index][0] ? i : index;
	mse = score_scale(&trial->scores[coded->prefix.source], &coded->content.format,
			  link->mse[index][0]);
	if (!worst_frame_wants(worst, damaged, mse))
		return 0;
	task.unconcealed = true;
	task.memo = MEMO_NONE;
	r = decode(trial, link, attempt, &task, &link->unconcealed, error);
	for (int i = 0; r >= 0 && i < SHOWN_COUNT; i++) {
		const uint8_t *const frames[SHOWN_COUNT] = { attempt->source,
							     link->unconcealed.data,
							     link->pictures.data };

		r = unit_copy_set(&worst->versions[i], unit_at(&coded->content, frames[i], index),
				  error);
	}
	worst->filled = true;
	worst->damaged = damaged;
	worst->mse = mse;
	worst->frame = attempt->first_frame + index;
	return r;
}

static void draw_last(const struct viewer *viewer, const struct wm_format *format, void *frame)
{
	const struct scale scale = { &viewer->format, format, (1u << viewer->format.depth) - 1,
				     (1u << format->depth) - 1 };

	if (!viewer->last.data)
		format_fill_grey(format, frame);
	else if (format_same_layout(&viewer->format, format))
		memcpy(frame, viewer->last.data, format_frame_size(format));
	else
		scale_frame(&scale, viewer->last.data, frame);
}

/* As a decoder does when a header is lost. */
static int repeat_last(struct test_link *link, struct attempt *attempt, struct error *error)
{
	const struct encode_task *coded = attempt->coded;
	const size_t size = coded->content.unit_size;
	const int r = shared_reserve(&link->pictures, size * coded->prefix.pictures, error);

	if (r >= 0)
		draw_last(attempt->viewer, &coded->content.format, link->pictures.data);
	for (uint32_t i = 1; r >= 0 && i < coded->prefix.pictures; i++)
		memcpy(link->pictures.data + i * size, link->pictures.data, size);
	attempt->task.result = (struct decode_result){ 0 };
	attempt->has_pictures = false;
	return r;
}

static uint64_t kept_bytes(const struct trial *trial)
{
	uint64_t bytes = 0;

	for (uint32_t i = 0; i < trial->sources; i++)
		bytes += trial->largest[i];
	return bytes * trial->copies;
}

static int keep_last(struct trial *trial, const struct test_link *link,
		     const struct attempt *attempt, struct error *error)
{
	const size_t size = attempt->coded->content.unit_size;
	const int r = claim_set(&trial->claim, kept_bytes(trial), error);
	void *last = r < 0 ? NULL : buffer_reserve(&attempt->viewer->last, size, 1);

	if (!last)
		return r < 0 ? r : fail_memory(error);
	memcpy(last, link->pictures.data + (attempt->coded->prefix.pictures - 1) * size, size);
	attempt->viewer->format = attempt->coded->content.format;
	return 0;
}

static void measure(struct trial *trial, struct test_link *link, const struct attempt *attempt)
{
	const struct encode_task *coded = attempt->coded;
	const size_t size = coded->content.unit_size;
	struct score *score = &trial->scores[coded->prefix.source];

	for (uint32_t i = 0; i < coded->prefix.pictures; i++) {
		if (!attempt->task.result.reused)
			quality_mse(&coded->content.format, attempt->source + i * size,
				    link->pictures.data + i * size, link->mse[i]);
		score_add(score, attempt->run, attempt->first_frame + i, link->mse[i]);
	}
	score->usable_bytes += attempt->task.result.bytes_usable;
}

static int write_out(struct sink *sink, const struct test_link *link, const struct attempt *attempt,
		     struct error *error)
{
	const struct unit_group group = { .content = &attempt->coded->content,
					  .data = link->pictures.data,
					  .count = attempt->coded->prefix.pictures,
					  .chunks = attempt->chunks };

	return sink->ops->write_group(sink, &group, error);
}

static int make_attempt(struct trial *trial, struct test_link *link, struct attempt *attempt,
			struct error *error)
{
	const struct encode_task *coded = attempt->coded;
	const bool chosen = coded->prefix.source + 1u == link->sender.settings.source;
	struct arrival *arrival = &link->decoder.arrival;
	const bool is_video = coded->content.type == CONTENT_VIDEO;
	int r = transmit(trial, link, attempt, error);
	bool decoded;

	if (is_video)
		attempt->task.memo = attempt->has_pictures ? MEMO_REUSE : MEMO_KEEP;
	if (r >= 0)
		r = decode(trial, link, attempt, &attempt->task, &link->pictures, error);
	if (r >= 0)
		r = unpack(link, attempt, error);
	decoded = attempt->has_pictures = r >= 0;
	if (r == ERROR_INPUT) {
		lose_payload(link, attempt);
		r = is_video ? repeat_last(link, attempt, error) : 0;
	}
	if (r < 0)
		return r;

	arrival->frames_sent = coded->result.link_frames;
	tally_add(&trial->tally, arrival, decoded ? &attempt->task.result : NULL);
	if (is_video)
		measure(trial, link, attempt);
	if (decoded && chosen && trial->worst)
		r = keep_if_worst(trial, link, attempt, error);
	if (r >= 0 && chosen && trial->sink && !attempt->run)
		r = write_out(trial->sink, link, attempt, error);
	attempt->viewer->in_step = decoded;
	if (r >= 0 && is_video && !coded->prefix.last)
		r = keep_last(trial, link, attempt, error);
	return r;
}

static int make_attempts(struct trial *trial, struct test_link *link, struct attempt *attempt,
			 struct error *error)
{
	const struct encode_task *coded = attempt->coded;
	struct score *score = &trial->scores[coded->prefix.source];
	uint64_t *largest = &trial->largest[coded->prefix.source];
	int r = coded->content.type == CONTENT_VIDEO
			? score_extend(score, &coded->content.format, coded->prefix.pictures,
				       coded->result.distortion, error)
			: 0;

	trial->units += coded->prefix.pictures;
	score->source_bytes += coded->result.source_bytes;
	*largest = MAX(*largest, coded->content.unit_size);
	for (; r >= 0 && attempt->run < score->runs; attempt->run++) {
		attempt->viewer =
			&trial->viewers[attempt->run * trial->sources + coded->prefix.source];
		r = make_attempt(trial, link, attempt, error);
	}
	return r;
}

int trial_run(struct trial *trial, struct test_link *link, const struct batch *batch,
	      uint32_t index, uint64_t offset, struct error *error)
{
	const struct encode_task *coded = &trial->coded.tasks[index];
	struct attempt attempt = { .coded = coded,
				   .source = batch->units.data + coded->offset,
				   .first_frame = batch->groups[index].first_unit,
				   .offset = offset };

	return make_attempts(trial, link, &attempt, error);
}

int trial_run_flight(struct trial *trial, struct test_link *link, struct error *error)
{
	const struct flying_group *group = flight_next(&trial->flight);
	struct attempt attempt;
	int r;

	if (!group)
		return 0;
	attempt = (struct attempt){ .coded = &group->task,
				    .source = group->units,
				    .first_frame = group->first_unit };
	r = make_attempts(trial, link, &attempt, error);
	flight_drop(&trial->flight);
	return r < 0 ? r : 1;
}

/* The sender knows what there was, where a receiver can only guess at a group that it lost. */
static struct rank_tally tally_of(const struct trial *trial, uint32_t run, uint32_t source)
{
	const struct payload_ledger *sent = &trial->ledger.payload;
	const struct viewer *viewer = &trial->viewers[run * trial->sources + source];
	struct rank_tally tally = { .units = 0 };

	memcpy(tally.payload, sent->tally.payload, sizeof(tally.payload));
	for (int rank = 0; rank < WM_RANKS; rank++) {
		tally.kept[rank] = viewer->unpacker.tally.kept[rank];
		tally.lost[rank] = MAX(sent->weights[source][rank] - tally.kept[rank], 0);
	}
	return tally;
}

/* Of the sources from `first` up to `end`, together. */
static void report_ranks(const struct trial *trial, uint32_t first, uint32_t end, json_t *report)
{
	struct rank_tally mean = { .units = 0 };
	uint32_t exact = 0;

	for (uint32_t run = 0; run < trial->runs; run++) {
		bool has_loss = false;

		for (uint32_t source = first; source < end; source++) {
			const struct rank_tally own = tally_of(trial, run, source);

			has_loss |= rank_tally_has_loss(&own);
			rank_tally_merge(&mean, &own, 1.0 / trial->runs);
		}
		exact += !has_loss;
	}
	rank_tally_report(&mean, "lost", report);
	report_count(report, "runs_exact", exact);
}

void trial_report_payload(const struct trial *trial, json_t *report)
{
	if (!trial->ledger.payload.tally.payload[0])
		return;
	report_ranks(trial, 0, trial->sources, report);
	for (uint32_t i = 0; i < trial->sources; i++)
		report_ranks(trial, i, i + 1,
			     json_array_get(json_object_get(report, "sources"), i));
}
