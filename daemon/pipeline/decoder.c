/* Has a group's bytes recovered, and hands them to the source decoder. */
#include "pipeline/decoder.h"

#include <string.h>

#include "base/util.h"
#include "pipeline/analysis/arq.h"
#include "pipeline/payload/payload.h"

struct decoder {
	const struct source_decoder *source;
	void *source_state;
	struct arrival arrival;
	struct recovery recovery;
	struct arrival sent; /* for retransmission */
	struct buffer memo;  /* the bytes that the call before recovered, and which were sound */
	size_t memo_size;
};

struct decoder *decoder_new(const struct source_decoder *source)
{
	AUTO_FREE struct decoder *decoder = calloc(1, sizeof(*decoder));

	if (!decoder || !(decoder->source_state = source->create()))
		return NULL;
	decoder->source = source;
	return TAKE(decoder, NULL);
}

void decoder_free(struct decoder *decoder)
{
	if (!decoder)
		return;
	decoder->source->destroy(decoder->source_state);
	arrival_release(&decoder->arrival);
	recovery_release(&decoder->recovery);
	arrival_release(&decoder->sent);
	buffer_release(&decoder->memo);
	free(decoder);
}

static int check_dropped(const struct decode_task *task, uint32_t substreams, struct error *error)
{
	for (uint32_t i = substreams; i < WM_MAX_SUBSTREAMS; i++)
		if (decode_task_drops(task, i))
			return fail(error, ERROR_OPTION,
				    "cannot drop substream %u: the stream has %u", i + 1,
				    substreams);
	return 0;
}

static int open_group(struct decoder *decoder, const struct decoding *decoding,
		      const struct decode_task *task, struct error *error)
{
	struct arrival *arrival = &decoder->arrival;
	struct raw_group group = { .content = &arrival->content, .data = decoding->units };
	int substreams, r;

	if (!arrival_reopen(arrival, decoding->frames, task->size, &task->header) ||
	    arrival_output_size(arrival) > decoding->capacity)
		return fail(error, ERROR_INPUT, "a group's header is lost");
	group.units = arrival->prefix.pictures;
	substreams =
		decoder->source->begin(decoder->source_state, decoding->pipeline, &group, error);
	if (substreams < 0)
		return substreams == ERROR_OPTION ? (error->code = ERROR_INPUT) : substreams;
	r = recovery_begin(&decoder->recovery, &decoding->pipeline->protection, arrival, substreams,
			   error);
	if (r >= 0 && content_has_sound(&arrival->content) &&
	    content_payload_size(&arrival->content) && !arrival->header.schedule.leading)
		return fail(error, ERROR_INPUT, "a group's header has no place for its sound");
	return r < 0 ? r : check_dropped(task, substreams, error);
}

static int retransmit(struct decoder *decoder, const struct decoding *decoding,
		      struct decode_task *task, struct error *error)
{
	if (!arrival_reopen(&decoder->sent, decoding->sent, task->resend.size, &task->header))
		return fail(error, ERROR_INPUT, "the group to resend is not the one that came");
	if (!arrival_gather(&decoder->sent))
		return fail_memory(error);
	return arq_resend(&decoder->recovery, &decoder->sent, decoding->chain, task, error);
}

/* Whether the call before recovered the same bytes. Keeps these for the call after. */
static bool matches_memo(struct decoder *decoder, enum memo use)
{
	const struct recovery *recovery = &decoder->recovery;
	const size_t size = recovery->size;
	uint8_t *memo = decoder->memo.data;

	if (use == MEMO_REUSE && size && decoder->memo_size == size &&
	    !memcmp(memo, recovery->bytes, size) && !memcmp(memo + size, recovery->sound, size))
		return true;
	decoder->memo_size = 0;
	if (use != MEMO_NONE && (memo = buffer_reserve(&decoder->memo, size, 2))) {
		memcpy(mempcpy(memo, recovery->bytes, size), recovery->sound, size);
		decoder->memo_size = size;
	}
	return false;
}

static int recover_bytes(struct decoder *decoder, const struct decoding *decoding,
			 struct decode_task *task, struct error *error)
{
	const struct content *content = &decoder->arrival.content;
	struct recovery *recovery = &decoder->recovery;
	int r = recovery_decode_packets(
		recovery, pipeline_needs(decoding->pipeline, WM_TRAIT_SOFT_VALUES), error);

	if (r >= 0 && task->arq)
		r = retransmit(decoder, decoding, task, error);
	if (r >= 0)
		r = recovery_finish(recovery, task, error);
	if (r >= 0 && content_has_payload(content))
		task->result.payload_is_damaged = payload_extract(
			content, recovery->received.list[0],
			decoding->units + content_size(content, decoder->arrival.prefix.pictures));
	return r;
}

static int decode_bytes(struct decoder *decoder, const struct decoding *decoding,
			struct decode_task *task, struct error *error)
{
	const struct recovery *recovery = &decoder->recovery;

	if (recover_bytes(decoder, decoding, task, error) < 0)
		return error->code;
	task->result.reused = matches_memo(decoder, task->memo);
	if (task->result.reused || task->payload_only)
		return 0;
	return decoder->source->decode(decoder->source_state, decoding->pipeline,
				       &recovery->received, task, error);
}

/* No model helps with sound, so that is decoded plainly first. */
static int decode_soft(struct decoder *decoder, const struct decoding *decoding,
		       struct decode_task *task, struct error *error)
{
	int r = content_has_payload(&decoder->arrival.content)
			? recover_bytes(decoder, decoding, task, error)
			: 0;

	if (r >= 0)
		r = recovery_soften(&decoder->recovery, task, error);
	task->result.bytes_usable = task->result.bytes_sent;
	return r < 0 ? r
		     : decoder->source->decode_soft(decoder->source_state, decoding->pipeline,
						    &decoder->recovery.packets, task, error);
}

int decoder_decode(struct decoder *decoder, const struct decoding *decoding,
		   struct decode_task *task, struct error *error)
{
	const struct schedule *schedule = &decoder->arrival.header.schedule;
	const int r = open_group(decoder, decoding, task, error);

	if (r < 0)
		return r;
	task->result = (struct decode_result){ .packets = decoder->recovery.packets.count,
					       .substreams = schedule->count,
					       .bytes_sent = schedule_source_bytes(schedule) };
	if (pipeline_iterates(decoding->pipeline) && !task->unconcealed && !task->undecoded &&
	    !task->payload_only)
		return decode_soft(decoder, decoding, task, error);
	return decode_bytes(decoder, decoding, task, error);
}

int decoder_soften(struct decoder *decoder, const struct decoding *decoding,
		   const struct decode_task *task, const struct recovery **recovery,
		   struct error *error)
{
	const int r = open_group(decoder, decoding, task, error);

	*recovery = &decoder->recovery;
	return r < 0 ? r : recovery_soften(&decoder->recovery, task, error);
}
