/* The datagram payload: any index and bodies, any damage, and round trips of what comes out. */
#include <string.h>

#include "tests/fuzz/library.h"
#include "tests/fuzz/rig.h"

#define MAX_INDEX  1023
#define MAX_BODIES 65535
#define DURATION   640000
#define TICK	   1000

static struct instance *create(struct rig *rig)
{
	const struct wm_algorithm *algorithm =
		library_find(WM_KIND_PAYLOAD, "datagram", strlen("datagram"));
	struct params params;
	struct error error;

	require(algorithm);
	require_ok(params_parse(algorithm, "", NULL, &params, &error));
	params.values[0].integer = 1 + tape_magnitude(&rig->tape, 65506);
	params.values[1].integer = 1000 + tape_magnitude(&rig->tape, 999999000);
	return rig_create(rig, algorithm, &params);
}

/* The bodies are sent in part, and have one hole. */
static void receive_bodies(struct rig *rig, struct wm_received_rank *bodies)
{
	struct tape *tape = &rig->tape;
	uint8_t *sound;
	uint32_t hole;

	bodies->size = tape_number(tape, MAX_BODIES);
	bodies->sent = bodies->size - tape_magnitude(tape, bodies->size);
	bodies->prefix = bodies->sent - tape_magnitude(tape, bodies->sent);
	hole = tape_magnitude(tape, bodies->sent - bodies->prefix);
	bodies->data = rig_alloc(rig, bodies->sent, 1);
	bodies->sound = sound = memset(rig_alloc(rig, bodies->sent, 1), 1, bodies->sent);
	memset(sound + bodies->prefix, 0, hole);
}

static void require_sound(const struct wm_unpacking *unpacking)
{
	const struct wm_received_rank *bodies = &unpacking->ranks[WM_RANK_KEY];
	uint32_t delivered = 0;
	int64_t time = 0;

	for (uint32_t i = 0; i < unpacking->chunk_count; i++) {
		const struct wm_chunk *chunk = &unpacking->chunks[i];
		const size_t start = chunk->size ? chunk->data - bodies->data : 0;

		require(chunk->time >= time && chunk->time <= DURATION);
		require(start <= bodies->sent && chunk->size <= bodies->sent - start);
		require(!memchr(bodies->sound + start, 0, chunk->size));
		time = chunk->time;
		delivered += chunk->size;
	}
	require(bodies->delivered == delivered && bodies->lost == bodies->size - delivered);
}

static void round_trip(struct rig *rig, struct instance *datagram, const struct wm_chunk *given,
		       uint32_t count)
{
	const struct wm_chunk *chunks =
		memcpy(rig_alloc(rig, count, sizeof(*given)), given, count * sizeof(*given));
	struct wm_packing packing = { .struct_size = sizeof(packing),
				      .chunk_count = count,
				      .chunks = chunks,
				      .duration = count ? chunks[count - 1].time : 0 };
	struct wm_unpacking unpacking = { .struct_size = sizeof(unpacking),
					  .duration = packing.duration };
	struct error error;

	require_ok(CALL(&error, payload, datagram, pack, &packing));
	for (uint32_t i = 0; i < WM_RANKS; i++) {
		struct wm_received_rank *rank = &unpacking.ranks[i];

		rank->size = rank->sent = rank->prefix = packing.ranks[i].size;
		if (rank->size)
			rank->data = memcpy(rig_alloc(rig, rank->size, 1), packing.ranks[i].data,
					    rank->size);
	}
	require_ok(CALL(&error, payload, datagram, unpack, &unpacking));
	require(unpacking.chunk_count == count);
	for (uint32_t i = 0; i < count; i++) {
		const struct wm_chunk *chunk = &unpacking.chunks[i];

		require(chunk->size == chunks[i].size &&
			llabs(chunk->time - chunks[i].time) < TICK);
		require(!memcmp(chunk->data, chunks[i].data, chunk->size));
	}
}

/* The rest of the tape is both the file and the memory. */
static void cut(struct rig *rig, struct instance *datagram)
{
	struct wm_cutting cutting = { .struct_size = sizeof(cutting),
				      .size = rig->tape.size,
				      .data = rig->tape.data,
				      .urgent = 1,
				      .memory = { rig->tape.data, MIN(rig->tape.size, 16) } };
	struct error error;
	size_t covered = 0;

	require_ok(CALL(&error, payload, datagram, cut, &cutting));
	for (uint32_t i = 0; i < cutting.chunk_count; covered += cutting.chunks[i++].size)
		require(cutting.chunks[i].data == cutting.data + covered);
	require(covered == cutting.size);
	round_trip(rig, datagram, cutting.chunks, cutting.chunk_count);
}

static bool run(struct tape tape)
{
	CLEANUP(rig_close) struct rig rig = { 0 };
	struct wm_unpacking unpacking = { .struct_size = sizeof(unpacking), .duration = DURATION };
	struct wm_received_rank *index = &unpacking.ranks[WM_RANK_ESSENTIAL];
	struct instance *datagram;
	struct error error;
	uint8_t *entries;

	rig_open(&rig, (struct tape){ 0 }, false);
	rig.tape = tape;
	index->size = index->sent = index->prefix = tape_number(&rig.tape, MAX_INDEX);
	index->data = entries = rig_alloc(&rig, index->size, 1);
	tape_bytes(&rig.tape, entries, index->size);
	receive_bodies(&rig, &unpacking.ranks[WM_RANK_KEY]);
	datagram = create(&rig);
	require_ok(CALL(&error, payload, datagram, unpack, &unpacking));
	require_sound(&unpacking);
	round_trip(&rig, datagram, unpacking.chunks, unpacking.chunk_count);
	cut(&rig, datagram);
	return unpacking.ranks[WM_RANK_KEY].delivered > 0;
}

/* Entries with a size of two bytes, and then anything. */
static void sow(uint32_t index, FILE *out)
{
	const uint32_t count = 1 + index % 50;

	tape_put(out, 3 * count, MAX_INDEX);
	for (uint32_t i = 0; i < count; i++) {
		fputc(2 * (i % 40) + 1, out);
		fputc(0x80 | (index + 37 * i) % 0x80, out);
		fputc(i % 4, out);
	}
	tape_put(out, 400 * count, MAX_BODIES);
	for (uint32_t i = 0; i < 100; i++)
		fputc((uint8_t)(index * 101 + i * i), out);
}

const struct fuzz_target fuzz_datagram = { run, sow };
