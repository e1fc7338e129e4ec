/* Repairs what can be repaired of a group, and reconstructs pictures from it. */
#include "pipeline/decoder.h"

#include <string.h>
#include <wavemend/conceal.h>
#include <wavemend/transform.h>

#include "base/util.h"
#include "link/bits.h"
#include "pipeline/analysis/arq.h"
#include "pipeline/protect/table.h"
#include "pipeline/video/iterate.h"

struct decoder {
	const struct pipeline *pipeline;
	struct arrival arrival, sent;
	struct shape shape;
	struct packets packets;
	struct iterator *iterator;

	/* The substreams end to end, and which of their bytes passed every check. */
	uint8_t *bytes, *sound;
	size_t size;
	struct wm_received **received;

	struct buffer *histories;
	uint32_t history_count;
	struct buffer cells_sound, substreams, message, received_memory, list_memory, memo;
	size_t memo_size;
};

struct decoder *decoder_new(void)
{
	AUTO_FREE struct decoder *decoder = calloc(1, sizeof(*decoder));

	if (!decoder || !(decoder->iterator = iterator_new()))
		return NULL;
	return TAKE(decoder, NULL);
}

void decoder_free(struct decoder *decoder)
{
	if (!decoder)
		return;
	arrival_release(&decoder->arrival);
	arrival_release(&decoder->sent);
	shape_release(&decoder->shape);
	packets_release(&decoder->packets);
	iterator_free(decoder->iterator);
	for (uint32_t i = 0; i < decoder->history_count; i++)
		buffer_release(&decoder->histories[i]);
	free(decoder->histories);
	buffer_release(&decoder->cells_sound);
	buffer_release(&decoder->substreams);
	buffer_release(&decoder->message);
	buffer_release(&decoder->received_memory);
	buffer_release(&decoder->list_memory);
	buffer_release(&decoder->memo);
	free(decoder);
}

static bool is_dropped(const struct decode_task *task, uint32_t substream)
{
	return task->dropped[substream / 8] >> substream % 8 & 1;
}

static int check_dropped(const struct decode_task *task, uint32_t substreams, struct error *error)
{
	for (uint32_t i = substreams; i < WM_MAX_SUBSTREAMS; i++)
		if (is_dropped(task, i))
			return fail(error, ERROR_OPTION,
				    "cannot drop substream %u: the stream has %u", i + 1,
				    substreams);
	return 0;
}

static int open_group(struct decoder *decoder, const struct decoding *decoding,
		      const struct decode_task *task, struct error *error)
{
	struct arrival *arrival = &decoder->arrival;
	const struct group_header *header = &arrival->header;
	const struct protection *protection = &decoding->pipeline->protection;
	const char *fault;
	uint64_t used;
	int r;

	if (!arrival_open(arrival, decoding->frames, task->size) ||
	    format_frame_size(&header->format) > decoding->capacity / arrival->prefix.pictures)
		return fail(error, ERROR_INPUT, "a group's header is lost");
	r = shape_prepare(&decoder->shape, decoding->pipeline, &header->format,
			  arrival->prefix.pictures, decoding->pictures, error);
	if (r < 0)
		return r == ERROR_OPTION ? (error->code = ERROR_INPUT) : r;
	fault = schedule_check(&header->schedule, protection, &arrival->framing, &used);
	if (!fault &&
	    header->schedule.count - header->schedule.leading != decoder->shape.substreams)
		fault = "has the wrong number of substreams";
	if (fault)
		return fail(error, ERROR_INPUT, "a group's header %s", fault);
	r = check_dropped(task, decoder->shape.substreams, error);
	if (r >= 0 && !arrival_gather(arrival))
		return fail_memory(error);
	return r < 0 ? r
		     : packets_layout(&decoder->packets, &header->schedule, protection,
				      &arrival->framing, arrival->prefix.picture, error);
}

static bool is_uncoded(const struct wm_packet *packet)
{
	return packet->coded_bits == 8 * packet->size;
}

/* Decodes the packets of which enough came. What is missing of one counts as erased bits. */
static int decode_packets(struct decoder *decoder, struct error *error)
{
	struct arrival *arrival = &decoder->arrival;
	struct packets *packets = &decoder->packets;
	uint32_t count = 0;

	for (uint32_t i = 0; i < packets->count; i++) {
		struct wm_packet *packet = &packets->items[i].abi;
		const uint64_t position = packets->items[i].position;
		const uint64_t came = arrival_coverage(arrival, position, packet->coded_bits);

		if (!came || (came < 8 * packet->size && !is_uncoded(packet)))
			continue;
		bits_extract(packet->bits, arrival->payload, position, packet->coded_bits);
		if (arrival->soft || (came < packet->coded_bits && !is_uncoded(packet))) {
			if (!arrival_soften(arrival))
				return fail_memory(error);
			packet->soft = arrival->payload_soft + position;
		}
		packets->list[count++] = packet;
	}
	return count ? CALL(error, fec, decoder->pipeline->protection.fec, decode, packets->list,
			    count)
		     : 0;
}

/* Nothing checks an uncoded packet, so there each byte is as sound as its link frame. */
static void mark_packet(const struct decoder *decoder, struct packet *packet, uint8_t *sound)
{
	struct wm_packet *abi = &packet->abi;

	memset(sound, abi->intact != 0, abi->size);
	if (!abi->intact || !is_uncoded(abi) ||
	    arrival_coverage(&decoder->arrival, packet->position, abi->coded_bits) ==
		    abi->coded_bits)
		return;
	for (uint32_t i = 0; i < abi->size; i++)
		sound[i] = arrival_coverage(&decoder->arrival, packet->position + 8 * i, 8) == 8;
	abi->intact = 0;
}

static int retransmit(struct decoder *decoder, const struct decoding *decoding,
		      struct decode_task *task, struct error *error)
{
	if (decoder->pipeline->protection.info.max_layers)
		return fail(
			error, ERROR_INCOMPATIBLE,
			"--arq resends packets in place of an erasure code; add --erasure none");
	if (!arrival_open(&decoder->sent, decoding->sent, task->resend.size) ||
	    decoder->sent.framing.bytes != decoder->arrival.framing.bytes)
		return fail(error, ERROR_INPUT, "the group to resend is not the one that came");
	if (!arrival_gather(&decoder->sent))
		return fail_memory(error);
	return arq_resend(&decoder->packets, decoder->pipeline->protection.fec, &decoder->sent,
			  decoding->chain, task, error);
}

static int recover_bytes(struct decoder *decoder, const struct decoding *decoding,
			 struct decode_task *task, struct error *error)
{
	const struct schedule *schedule = &decoder->arrival.header.schedule;
	const struct protection *protection = &decoder->pipeline->protection;
	struct packets *packets = &decoder->packets;
	const struct packet *end = packets->items + packets->count;
	uint8_t *sound = buffer_zeroed(&decoder->cells_sound, packets->cell_count, 1);
	int r = sound ? decode_packets(decoder, error) : fail_memory(error);

	for (struct packet *packet = packets->items; r >= 0 && packet < end; packet++)
		mark_packet(decoder, packet, sound + (packet->abi.data - packets->cells));
	if (r >= 0 && task->arq)
		r = retransmit(decoder, decoding, task, error);
	if (r < 0)
		return r;
	for (const struct packet *packet = packets->items; packet < end; packet++) {
		if (task->arq)
			memset(sound + (packet->abi.data - packets->cells), packet->abi.intact != 0,
			       packet->abi.size);
		task->result.packets_failed += !packet->abi.intact;
	}

	decoder->size = schedule_source_bytes(schedule);
	decoder->bytes = packets->cells;
	decoder->sound = sound;
	if (!protection->info.max_layers)
		return 0;
	decoder->bytes = buffer_reserve(&decoder->substreams, decoder->size, 2);
	if (!decoder->bytes)
		return fail_memory(error);
	decoder->sound = decoder->bytes + decoder->size;
	return table_decode(protection->erasure, schedule,
			    framing_frames(&decoder->arrival.framing), packets, sound,
			    decoder->bytes, decoder->sound, &decoder->message, error);
}

static int list_substreams(struct decoder *decoder, struct decode_task *task, struct error *error)
{
	const struct schedule *schedule = &decoder->arrival.header.schedule;
	struct wm_received *received =
		buffer_reserve(&decoder->received_memory, schedule->count, sizeof(*received));
	uint8_t *bytes = decoder->bytes, *sound = decoder->sound;

	decoder->received = buffer_reserve(&decoder->list_memory, schedule->count, sizeof(void *));
	if (!received || !decoder->received)
		return fail_memory(error);
	for (uint32_t i = 0; i < schedule->count; i++) {
		const uint32_t size = schedule->sizes[i];
		const uint8_t *gap;

		if (i >= schedule->leading && is_dropped(task, i - schedule->leading)) {
			memset(bytes, 0, size);
			memset(sound, 0, size);
		}
		gap = memchr(sound, 0, size);
		received[i] = (struct wm_received){
			sizeof(*received), size,  gap ? (uint32_t)(gap - sound) : size,
			WM_STEP_UNKNOWN,   bytes, sound
		};
		decoder->received[i] = &received[i];
		task->result.substreams_cut += gap != NULL;
		task->result.bytes_usable += received[i].prefix;
		bytes += size;
		sound += size;
	}
	return 0;
}

/* Whether the call before recovered the same bytes. Keeps these for the call after. */
static bool matches_memo(struct decoder *decoder, enum memo wish)
{
	const size_t size = decoder->size;
	uint8_t *memo = decoder->memo.data;

	if (wish == MEMO_REUSE && size && decoder->memo_size == size &&
	    !memcmp(memo, decoder->bytes, size) && !memcmp(memo + size, decoder->sound, size))
		return true;
	decoder->memo_size = 0;
	if (wish != MEMO_NONE && (memo = buffer_reserve(&decoder->memo, size, 2))) {
		memcpy(mempcpy(memo, decoder->bytes, size), decoder->sound, size);
		decoder->memo_size = size;
	}
	return false;
}

/* Fills the shape's coded volume, by way of its wide one once a stage needs that. */
static int decode_volume(struct shape *shape, struct instance *entropy, struct instance *conceal,
			 struct wm_received *const *received, struct error *error)
{
	struct volume *volume = volume_suits(shape->coded, entropy) ? shape->coded : &shape->wide;
	int r = volume == shape->coded ? 0 : volume_allocate_wide(volume, shape->coded, error);

	if (r >= 0)
		r = CALL(error, entropy, entropy, decode, received, shape->owners, &volume->abi);
	if (r >= 0 && conceal && !volume_suits(volume, conceal)) {
		volume = &shape->wide;
		r = volume_widen(volume, shape->coded, error);
	}
	if (r >= 0 && conceal)
		r = CALL(error, conceal, conceal, conceal, &volume->abi, shape->owners,
			 (const struct wm_received *const *)received, shape->substreams);
	if (r >= 0 && volume != shape->coded)
		volume_narrow(shape->coded, volume);
	return r;
}

static int reconstruct(struct decoder *decoder, const struct decode_task *task, struct error *error)
{
	struct instance *const *stages = decoder->pipeline->stages;
	const uint32_t leading = decoder->arrival.header.schedule.leading;
	struct wm_received *const *received = decoder->received + leading;
	struct wm_side side = {
		.struct_size = sizeof(side),
		.size = leading ? decoder->received[0]->prefix : 0,
		.data = decoder->bytes,
		.lost = leading ? decoder->received[0]->size - decoder->received[0]->prefix : 0
	};
	struct shape *shape = &decoder->shape;
	bool damaged = false;
	int r;

	for (uint32_t i = 0; i < shape->substreams; i++)
		damaged |= received[i]->prefix < received[i]->size;
	r = decode_volume(shape, stages[WM_KIND_ENTROPY],
			  damaged && !task->unconcealed ? stages[WM_KIND_CONCEAL] : NULL, received,
			  error);
	if (r >= 0 && shape->coded != &shape->pictures)
		r = CALL(error, transform, stages[WM_KIND_TRANSFORM], inverse, &shape->coded->abi,
			 &side, &shape->pictures.abi);
	return r;
}

static struct buffer *find_history(struct decoder *decoder, const struct decode_task *task)
{
	if (task->history >= decoder->history_count) {
		const uint32_t count = MAX(task->history + 1, 2 * decoder->history_count);
		struct buffer *histories =
			reallocarray(decoder->histories, count, sizeof(*histories));

		if (!histories)
			return NULL;
		for (decoder->histories = histories; decoder->history_count < count;)
			histories[decoder->history_count++] = (struct buffer){ 0 };
	}
	if (task->fresh)
		buffer_release(&decoder->histories[task->history]);
	return &decoder->histories[task->history];
}

/* Gives every packet soft values. False if memory ran out. */
static bool soften_packets(struct decoder *decoder, const struct decode_task *task)
{
	struct arrival *arrival = &decoder->arrival;
	struct packets *packets = &decoder->packets;

	if (!arrival_soften(arrival))
		return false;
	for (struct packet *packet = packets->items; packet < packets->items + packets->count;
	     packet++) {
		struct wm_packet *abi = &packet->abi;
		int8_t *soft = arrival->payload_soft + packet->position;

		if (abi->lane < WM_MAX_SUBSTREAMS && is_dropped(task, abi->lane))
			memset(soft, 0, abi->coded_bits);
		bits_extract(abi->bits, arrival->payload, packet->position, abi->coded_bits);
		abi->soft = soft;
	}
	return true;
}

static int iterate(struct decoder *decoder, struct decode_task *task, struct error *error)
{
	struct instance *const *stages = decoder->pipeline->stages;
	struct buffer *history = find_history(decoder, task);
	struct packets *packets = &decoder->packets;
	int r;

	if (!history || !soften_packets(decoder, task))
		return fail_memory(error);
	task->result.bytes_usable = task->result.bytes_sent;
	r = iterator_decode(decoder->iterator, stages[WM_KIND_FEC], stages[WM_KIND_MRF],
			    packets->list, packets->count, history, &decoder->shape.pictures,
			    error);
	if (task->forget)
		buffer_release(history);
	return r;
}

int decoder_decode(struct decoder *decoder, const struct decoding *decoding,
		   struct decode_task *task, struct error *error)
{
	const struct schedule *schedule = &decoder->arrival.header.schedule;
	int r;

	decoder->pipeline = decoding->pipeline;
	r = open_group(decoder, decoding, task, error);
	if (r < 0)
		return r;
	task->result = (struct decode_result){ .packets = decoder->packets.count,
					       .substreams = schedule->count,
					       .bytes_sent = schedule_source_bytes(schedule) };
	if (pipeline_iterates(decoding->pipeline) && !task->unconcealed)
		return iterate(decoder, task, error);

	r = recover_bytes(decoder, decoding, task, error);
	if (r >= 0)
		r = list_substreams(decoder, task, error);
	if (r < 0)
		return r;
	task->result.reused = matches_memo(decoder, task->memo);
	return task->result.reused ? 0 : reconstruct(decoder, task, error);
}

int decoder_chart(struct decoder *decoder, const struct decoding *decoding, const uint8_t *source,
		  struct chart_task *task, struct error *error)
{
	struct instance *const *stages = decoding->pipeline->stages;
	int r;

	if (!pipeline_iterates(decoding->pipeline))
		return fail(error, ERROR_INCOMPATIBLE,
			    "an EXIT chart needs a source model to iterate with; try --profile "
			    "uncompressed, with --mrf mrf3d or --mrf pixel");
	decoder->pipeline = decoding->pipeline;
	r = open_group(decoder, decoding, &task->decode, error);
	if (r < 0)
		return r;
	if (!soften_packets(decoder, &task->decode))
		return fail_memory(error);
	return chart_measure(&(struct charting){ stages[WM_KIND_FEC], stages[WM_KIND_MRF],
						 decoder->packets.list, decoder->packets.count,
						 &decoder->shape.pictures, source },
			     task, error);
}
