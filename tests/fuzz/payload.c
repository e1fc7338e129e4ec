/* The host's whole path for a payload: any bytes as chunks, through any protection, under a header
 * that may lie about the ranks. What nothing has damaged must come back. */
#include <string.h>

#include "link/arrival.h"
#include "pipeline/decoder.h"
#include "pipeline/encoder.h"
#include "pipeline/payload/calls.h"
#include "pipeline/payload/payload.h"
#include "tests/fuzz/rig.h"

#define MAX_CHUNK_BYTES 4095
#define ROOM		(1u << 19)
#define DURATION	20000

struct trip {
	struct chunks sent;
	struct encode_task task;
	uint8_t *ranks, *frames;
	size_t size; /* of the frames */
	bool is_damaged;
};

static bool pick_stages(struct rig *rig)
{
	struct error error;

	rig->granted = WM_TRAIT_EMBEDDED;
	return rig_pick(rig, WM_KIND_PAYLOAD) && rig_pick(rig, WM_KIND_FEC) &&
	       rig_pick(rig, WM_KIND_ERASURE) && rig_pick(rig, WM_KIND_ALLOCATOR) &&
	       !fuzz_refused(pipeline_link(&rig->pipeline, &error), &error);
}

/* A first chunk that is sound, and then whatever the tape holds. */
static struct chunks read_chunks(struct rig *rig)
{
	const uint32_t size = tape_number(&rig->tape, MAX_CHUNK_BYTES);
	const size_t rest = tape_number(&rig->tape, UINT8_MAX), first = chunk_room(size);
	uint8_t *bytes = rig_alloc(rig, size + 1, 1), *all = rig_alloc(rig, first + rest, 1);

	tape_samples(&rig->tape, bytes, size, 1);
	tape_bytes(&rig->tape, chunk_write(all, &(struct wm_chunk){ bytes, size, 0 }), rest);
	return (struct chunks){ all, first + rest };
}

static void pack(struct rig *rig, struct trip *trip)
{
	struct instance *payload = rig->pipeline.stages[WM_KIND_PAYLOAD];
	struct payload_task task = { .size = trip->sent.size,
				     .duration = DURATION,
				     .is_final = true };
	struct error error;

	trip->ranks = rig_alloc(rig, ROOM, 1);
	require_ok(payload_pack(
		payload, &task,
		&(struct payload_buffers){ trip->sent.data, NULL, trip->ranks, ROOM }, &error));
	require(task.result.size + task.result.memory_size <= ROOM);
	trip->task = (struct encode_task){ .content = content_of_payload(payload->algorithm->name),
					   .prefix = { .pictures = 1, .is_newer = true },
					   .budget = tape_magnitude(&rig->tape, 1u << 14) };
	memcpy(trip->task.content.payload.ranks, task.result.sizes, sizeof(task.result.sizes));
	if (tape_number(&rig->tape, 1))
		trip->task.limit = content_max_link_bytes(&trip->task.content, 1);
}

static bool encode(struct rig *rig, struct trip *trip)
{
	static const struct chain clean;
	struct encoder *encoder = NULL;
	struct error error;
	int r = encoder_new(&payload_encoder, &rig->pipeline, &clean,
			    256 << tape_number(&rig->tape, 3), &encoder, &error);

	trip->frames = rig_alloc(rig, encode_task_most(&trip->task) + ENCODER_SKIPPED_SIZE, 1);
	if (r >= 0)
		r = encoder_encode(encoder, &trip->task, 1, trip->ranks, trip->ranks, trip->frames,
				   &error);
	encoder_free(encoder);
	trip->size = trip->task.result.bytes;
	trip->is_damaged =
		trip->task.result.payload_sent < content_payload_size(&trip->task.content);
	require(r < 0 || !trip->task.limit || !trip->is_damaged);
	return !fuzz_declined(r, &error);
}

static void damage(struct rig *rig, struct trip *trip, struct arrival *arrival)
{
	struct group_header *header = &arrival->header;

	if (tape_chance(&rig->tape, 3)) {
		trip->is_damaged = true;
		header->payload.ranks[tape_number(&rig->tape, WM_RANKS - 1)] =
			tape_magnitude(&rig->tape, WM_MAX_PAYLOAD / WM_RANKS);
		if (header_measure(header) <= arrival->packed.size)
			header_pack(header, arrival->packed.data, arrival->packed.size);
	}
	if (tape_chance(&rig->tape, 3)) {
		trip->is_damaged = true;
		trip->frames[trip->size - 1 - tape_number(&rig->tape, MIN(trip->size, 256) - 1)] ^=
			1;
	}
}

static void require_same_bytes(struct rig *rig, struct chunks sent, struct chunks came)
{
	uint8_t *expected = rig_alloc(rig, sent.size + 1, 1), *end = expected;
	struct wm_chunk chunk;

	while (chunks_next(&sent, &chunk))
		end = mempcpy(end, chunk.data, chunk.size);
	for (; chunks_next(&came, &chunk); expected += chunk.size)
		require(chunk.size <= end - expected && !memcmp(expected, chunk.data, chunk.size));
	require(expected == end);
}

static bool decode(struct rig *rig, const struct trip *trip, const struct arrival *arrival,
		   struct decoder *decoder)
{
	const size_t capacity = arrival_output_size(arrival);
	const struct decoding decoding = { .pipeline = &rig->pipeline,
					   .frames = trip->frames,
					   .units = rig_alloc(rig, MAX(capacity, 1), 1),
					   .capacity = capacity };
	struct decode_task task = { .size = trip->size, .header = arrival->packed };
	struct payload_task unpack = { .size = header_payload_sent(&arrival->header),
				       .duration = DURATION };
	uint8_t *out = rig_alloc(rig, ROOM, 1);
	struct error error;

	if (fuzz_declined(decoder_decode(decoder, &decoding, &task, &error), &error))
		return false;
	memcpy(unpack.sizes, arrival->header.payload.ranks, sizeof(unpack.sizes));
	unpack.is_damaged = task.result.payload_is_damaged;
	require_ok(payload_unpack(rig->pipeline.stages[WM_KIND_PAYLOAD], &unpack,
				  &(struct payload_buffers){ decoding.units, NULL, out, ROOM },
				  &error));
	if (!trip->is_damaged)
		require_same_bytes(rig, trip->sent, (struct chunks){ out, unpack.result.size });
	return true;
}

static bool carry(struct rig *rig)
{
	static struct arrival arrival;
	static struct packed_header packed;
	struct decoder *decoder;
	struct trip trip;
	bool came;

	if (!pick_stages(rig))
		return false;
	trip.sent = read_chunks(rig);
	pack(rig, &trip);
	if (!encode(rig, &trip))
		return false;
	require(arrival_open(&arrival, trip.frames, trip.size));
	damage(rig, &trip, &arrival);
	packed = arrival.packed;
	if (!arrival_reopen(&arrival, trip.frames, trip.size, &packed))
		return false;
	decoder = decoder_new(&payload_decoder);
	came = decoder && decode(rig, &trip, &arrival, decoder);
	decoder_free(decoder);
	return came;
}

static bool run(struct tape tape)
{
	struct rig rig;
	bool came;

	rig_open(&rig, tape, true);
	came = carry(&rig);
	rig_close(&rig);
	return came;
}

static void sow(uint32_t index, FILE *out)
{
	rig_sow(1u << WM_KIND_PAYLOAD, index, carry, out);
}

const struct fuzz_target fuzz_payload = { run, sow };
