/* A receiver's rules for swaps, and its decoding of one group. */
#include "job/live/live-decoder.h"

#include <string.h>

#include "base/timing.h"
#include "job/sink/sink.h"
#include "job/worker/damage.h"

static int check_source(const struct live_decoder *decoder, uint32_t source, struct error *error)
{
	const uint32_t heard = intake_state(decoder->intake).sources_heard;

	if (!heard || heard >> (source - 1) || source == decoder->swapper.current.settings.source)
		return 0;
	return fail(error, ERROR_OPTION, "there is no source %u; the stream has %d", source,
		    32 - __builtin_clz(heard));
}

/* An older override may lie dormant while the sender does without, but a new one must have an
 * effect. */
static int check_new_overrides(const struct live_decoder *decoder, const struct settings *wanted,
			       struct error *error)
{
	const struct settings *present = &decoder->swapper.current.settings;

	for_each_kind (kind, KIND_STAGE) {
		const char *spec = wanted->specs[kind];

		if (spec[0] && strcmp(spec, present->specs[kind]) != 0 &&
		    stream_decoder_check_override(&decoder->stream, kind, spec, error) < 0)
			return error->code;
	}
	return 0;
}

/* There is no coder before the stream has asked for one. */
static int resolve(struct swapper *swapper, struct configuration *next, struct error *error)
{
	struct live_decoder *decoder = (struct live_decoder *)swapper;
	const bool has_stream = swapper->current.coder;
	int r = check_source(decoder, next->settings.source, error);

	if (r >= 0 && has_stream)
		r = check_new_overrides(decoder, &next->settings, error);
	if (r >= 0)
		r = overrides_check(&swapper->worker, next, error);
	if (r >= 0)
		r = damage_prepare(&swapper->worker, next, error);
	if (r >= 0 && has_stream)
		r = stream_decoder_resolve(&decoder->stream, next, error);
	return r;
}

static int try_out(struct swapper *swapper, struct configuration *next, UNUSED bool may_wait,
		   struct error *error)
{
	return next->coder ? worker_configure(&swapper->worker, next->coder, error) : 0;
}

/* Only the user's own choice can be done without. */
static bool fall_back(struct swapper *swapper, const struct culprit *culprit)
{
	struct settings settings = swapper->current.settings;

	return TAKE(settings.specs[culprit->kind][0], '\0') &&
	       swapper_fall_back(swapper, &settings);
}

static const struct swap_rules rules = { resolve, try_out, fall_back, decoding_announce, true };

int live_decoder_start(struct live_decoder *decoder, const struct job *job, struct intake *intake,
		       struct error *error)
{
	struct swapper *swapper = &decoder->swapper;
	int r;

	*decoder = (struct live_decoder){ .intake = intake,
					  .unpacker.is_live = true,
					  .leaves_coded = sink_takes_coded(job) };
	swapper_init(swapper, &rules, job);
	channel_states_init(decoder->channel.states, job->settings.seed, 1);
	r = resolve(swapper, &swapper->current, error);
	if (r >= 0)
		decoding_announce(&swapper->current);
	return r;
}

struct chunks live_decoder_flush(struct live_decoder *decoder)
{
	struct swapper *swapper = &decoder->swapper;
	const struct unpacking with = { &swapper->worker, &swapper->current, &decoder->ranks };
	struct chunks rest;

	unpacker_flush(&decoder->unpacker, &with);
	rest = chunk_list_view(&decoder->unpacker.flushed);
	decoder->unpacker.flushed.size = 0;
	return rest;
}

void live_decoder_release(struct live_decoder *decoder)
{
	worker_release(&decoder->swapper.worker);
}

bool live_decoder_rest(struct live_decoder *decoder)
{
	if (now() < decoder->rest_at || !worker_rest(&decoder->swapper.worker))
		return false;
	shared_release(&decoder->frames);
	shared_release(&decoder->damaged);
	shared_release(&decoder->ranks);
	return true;
}

/* Points `*frames` at the group as the decoder is to see it, and opens it. */
static int open_group(struct live_decoder *decoder, const struct assembly *group,
		      const struct shared **frames, struct error *error)
{
	struct stream_decoder *stream = &decoder->stream;
	struct swapper *swapper = &decoder->swapper;
	int r = stream_decoder_load(stream, group, &decoder->frames, error);

	*frames = &decoder->frames;
	if (r < 0 || !swapper->current.channel)
		return r;
	*frames = &decoder->damaged;
	r = damage_run(
		&swapper->worker, swapper->current.channel, &decoder->channel, &decoder->frames, 0,
		group->size,
		schedule_code_rate(&stream->arrival.header.schedule, &stream->arrival.framing),
		&decoder->damaged, error);
	return r < 0 ? r
		     : stream_decoder_open(stream, decoder->damaged.data,
					   decoder->channel.result.size, error);
}

static int run_worker(struct live_decoder *decoder, const struct assembly *group, bool in_step,
		      const struct decode_buffers *buffers, struct error *error)
{
	const struct arrival *arrival = &decoder->stream.arrival;
	const double seconds = arrival->content.unit_seconds * arrival->prefix.pictures;
	struct swapper *swapper = &decoder->swapper;
	const struct work work = { stage_list_fingerprint(swapper->current.coder), seconds,
				   content_size(&arrival->content, arrival->prefix.pictures),
				   schedule_source_bytes(&arrival->header.schedule) };
	const double began = now();
	int r;

	if (patience_passes_over(&decoder->patience, group->last_heard))
		return fail(error, ERROR_INPUT, "a group was passed over");
	worker_limit_time(&swapper->worker, patience_limits(&decoder->patience, &work, began));
	stream_decoder_task(&decoder->stream, &swapper->current.settings, &decoder->task);
	decoder->task.undecoded = decoder->leaves_coded;
	decoder->task.fresh = !in_step;
	r = stream_decoder_run(&decoder->stream, &swapper->worker, swapper->current.coder,
			       &decoder->task, buffers, error);
	if (r >= 0)
		patience_note_success(&decoder->patience, &work, now() - began,
				      swapper->worker.cpu_used);
	else if (swapper->worker.overran)
		patience_note_overrun(&decoder->patience, &work, swapper->worker.overran, now());
	if (r != ERROR_LIMIT)
		decoder->rest_at =
			now() + MEMORY_LINGER + MIN(MEMORY_IDLE_GROUPS * seconds, MEMORY_IDLE_MOST);
	return r;
}

static int attempt(struct live_decoder *decoder, const struct assembly *group, bool in_step,
		   struct decoded_group *decoded, struct error *error)
{
	const struct arrival *arrival = &decoder->stream.arrival;
	struct decode_buffers buffers = { .units = &decoded->units };
	struct swapper *swapper = &decoder->swapper;
	const struct unpacking with = { &swapper->worker, &swapper->current, &decoded->unpacked };
	const double began = now();
	int changed, r = open_group(decoder, group, &buffers.frames, error);

	decoder->has_header = r >= 0;
	if (r < 0)
		return r;
	if (arrival->content.type == CONTENT_PAYLOAD)
		buffers.units = &decoder->ranks;
	unpacker_expect(&decoder->unpacker, &with, arrival, sequence_of(group, in_step));
	changed = stream_decoder_follow(&decoder->stream, &swapper->current, error);
	if (changed) {
		swapper_note_new_stream(swapper);
		patience_forget_hangs(&decoder->patience);
	}
	r = changed < 0 ? changed : run_worker(decoder, group, in_step, &buffers, error);
	if (r >= 0)
		r = unpacker_run(&decoder->unpacker, &with, arrival, &decoder->task.result,
				 buffers.units, &decoded->chunks, error);
	/* Also when a plugin is missing, so that those resolved before it do not stay pinned. */
	if (changed)
		decoding_announce(&swapper->current);
	if (r < 0)
		return r;
	workload_note(&decoder->workload, now() - began, began);
	swapper_note_success(swapper);
	return 0;
}

/* Returns whether the group is worth another try. */
static bool recover(struct live_decoder *decoder, bool is_live, bool *retried,
		    const struct error *error)
{
	struct swapper *swapper = &decoder->swapper;
	const bool hung = swapper->worker.hung;

	if (error->code == ERROR_INPUT)
		return false;
	swapper_complain(swapper, error);
	if (!error_is_fault(error))
		return false;
	if (swapper_is_mishap(swapper, error) && !hung && !TAKE(*retried, true))
		return true;
	if (configuration_find(&swapper->current, &error->stage) && swapper_retreat(swapper, error))
		return true;
	if (hung && is_live)
		patience_note_hang(&decoder->patience, now());
	return false;
}

const struct decode_result *live_decoder_decode(struct live_decoder *decoder,
						const struct assembly *group, bool in_step,
						struct decoded_group *decoded)
{
	bool retried = false;
	struct error error;

	while (attempt(decoder, group, in_step, decoded, &error) < 0)
		if (!recover(decoder, group->times.is_steady, &retried, &error))
			return NULL;
	return &decoder->task.result;
}
