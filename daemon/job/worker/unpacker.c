/* Has a payload's groups unpacked. */
#include "job/worker/unpacker.h"

#include <math.h>
#include <string.h>

#include "base/timing.h"

static void count(struct unpacker *unpacker, const struct payload_result *result)
{
	for (int rank = 0; rank < WM_RANKS; rank++) {
		unpacker->tally.kept[rank] += result->weights[rank];
		unpacker->tally.lost[rank] += result->lost[rank];
	}
}

/* Has the plugin put out what it holds. With no gap, it gets an empty group and no hold, so that it
 * takes all of that on trust. */
static void drain(struct unpacker *unpacker, const struct unpacking *with, bool is_gap)
{
	struct payload_call call = { .type = "unpack",
				     .list = with->configuration->coder,
				     .task = { .is_final = is_gap, .delay = unpacker->delay },
				     .in = with->out,
				     .out = with->out,
				     .before = &unpacker->memory,
				     .after = &unpacker->memory };
	struct error error;

	if (!TAKE(unpacker->may_hold, false) || !unpacker->memory.size)
		return;
	if (payload_call_run(with->worker, &call, &error) < 0) {
		unpacker->memory.size = 0;
		return;
	}
	count(unpacker, &call.task.result);
	chunk_list_append(&unpacker->flushed,
			  (struct chunks){ with->out->data, call.task.result.size }, 0);
}

void unpacker_flush(struct unpacker *unpacker, const struct unpacking *with)
{
	drain(unpacker, with, true);
}

void unpacker_expect(struct unpacker *unpacker, const struct unpacking *with,
		     const struct arrival *arrival, enum sequence sequence)
{
	const struct header_algorithm *sent = &arrival->header.algorithms[WM_KIND_PAYLOAD];
	struct payload_memory *memory = &unpacker->memory;
	const bool is_other =
		strcmp(sent->name, memory->algorithm) != 0 || sent->revision != memory->revision;

	if (is_other || sequence != SEQUENCE_FOLLOWS)
		drain(unpacker, with, sequence != SEQUENCE_FOLLOWS);
	if (is_other || sequence == SEQUENCE_NEW_STREAM)
		memory->size = 0;
	if (arrival->content.type != CONTENT_PAYLOAD)
		unpacker->flushed.size = 0;
}

static struct payload_task task_of(const struct unpacker *unpacker, const struct arrival *arrival,
				   const struct decode_result *result)
{
	const struct content *content = &arrival->content;
	const int64_t hold = llround(MIN(content->payload.hold, HOLD_MOST) * MICROSECONDS);
	struct payload_task task = {
		.offset = content_size(content, arrival->prefix.pictures),
		.size = header_payload_sent(&arrival->header),
		.out_offset = unpacker->flushed.size,
		.duration = content_time(content, arrival->prefix.pictures),
		.is_damaged = result->payload_is_damaged,
		.hold = unpacker->is_live ? hold : llround(HOLD_IN_FILES * MICROSECONDS),
		.delay = unpacker->is_live ? hold : 0,
	};

	memcpy(task.sizes, content->payload.ranks, sizeof(task.sizes));
	return task;
}

int unpacker_run(struct unpacker *unpacker, const struct unpacking *with,
		 const struct arrival *arrival, const struct decode_result *result,
		 const struct shared *units, struct chunks *chunks, struct error *error)
{
	struct payload_call call = { .type = "unpack",
				     .list = with->configuration->coder,
				     .task = task_of(unpacker, arrival, result),
				     .in = units,
				     .out = with->out,
				     .before = &unpacker->memory,
				     .after = &unpacker->memory };

	*chunks = (struct chunks){ NULL, 0 };
	if (!content_has_payload(&arrival->content))
		return 0;
	if (payload_call_run(with->worker, &call, error) < 0)
		return error->code;
	if (unpacker->flushed.size)
		memcpy(with->out->data, unpacker->flushed.memory.data, unpacker->flushed.size);
	*chunks = (struct chunks){ with->out->data,
				   TAKE(unpacker->flushed.size, 0) + call.task.result.size };
	unpacker->may_hold = true;
	unpacker->delay = call.task.delay;
	rank_tally_begin(&unpacker->tally, &arrival->content, arrival->prefix.pictures);
	count(unpacker, &call.task.result);
	return 0;
}
