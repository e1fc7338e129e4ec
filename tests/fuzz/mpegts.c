/* The mpegts payload: any bytes come back exactly, and damaged ranks and memories do no harm. */
#include <string.h>

#include "tests/fuzz/library.h"
#include "tests/fuzz/rig.h"

#define PACKET	   188
#define GROUPS	   4
#define DURATION   320000
#define MAX_CHUNKS 16  /* in a group */
#define CHOICES	   256 /* bytes of the tape; the rest is the stream */

struct trial {
	struct rig *rig;
	struct instance *mpegts;
	const uint8_t *data;
	uint32_t size;
	bool garbles; /* memories and ranks are changed behind the checks' back */
};

static uint8_t *copy(struct rig *rig, const uint8_t *data, uint32_t size)
{
	uint8_t *bytes = rig_alloc(rig, size, 1);

	return size ? memcpy(bytes, data, size) : bytes;
}

static const uint8_t *pass_on(const struct trial *trial, const uint8_t *data, uint32_t size)
{
	struct tape *tape = &trial->rig->tape;
	uint8_t *bytes = copy(trial->rig, data, size);

	for (uint32_t i = trial->garbles && size ? tape_number(tape, 3) : 0; i; i--)
		bytes[tape_magnitude(tape, size - 1)] = tape_number(tape, 255);
	return bytes;
}

static void keep(const struct trial *trial, struct wm_memory *memory)
{
	memory->data = pass_on(trial, memory->data, memory->size);
}

static void cut(const struct trial *trial)
{
	struct wm_cutting cutting = { .struct_size = sizeof(cutting) };
	uint32_t done = 0;
	struct error error;
	int64_t time = 0;

	for (uint32_t call = 1; call <= GROUPS; call++) {
		const uint32_t start = done, end = (uint64_t)trial->size * call / GROUPS;

		cutting.size = end - start;
		cutting.data = copy(trial->rig, trial->data + start, cutting.size);
		cutting.urgent = call == GROUPS || tape_chance(&trial->rig->tape, 2);
		require_ok(CALL(&error, payload, trial->mpegts, cut, &cutting));
		if (trial->garbles)
			time = 0;
		for (uint32_t i = 0; i < cutting.chunk_count; i++) {
			require(cutting.chunks[i].data == cutting.data + done - start);
			require(cutting.chunks[i].time >= time);
			time = cutting.chunks[i].time;
			done += cutting.chunks[i].size;
		}
		require(cutting.urgent ? done == end : done <= end);
		keep(trial, &cutting.memory);
	}
}

static void pack(const struct trial *trial, uint32_t group, struct wm_packing *packing)
{
	struct tape *tape = &trial->rig->tape;
	struct wm_chunk *chunks = rig_alloc(trial->rig, MAX_CHUNKS, sizeof(*chunks));
	const uint32_t end = (uint64_t)trial->size * (group + 1) / GROUPS;
	uint32_t at = (uint64_t)trial->size * group / GROUPS;
	struct error error;
	int64_t time = 0;

	packing->chunks = chunks;
	packing->chunk_count = 1 + tape_number(tape, MAX_CHUNKS - 1) % MAX_CHUNKS;
	packing->last = group + 1 == GROUPS;
	for (uint32_t i = 0; i < packing->chunk_count; at += chunks[i++].size) {
		chunks[i].size = (end - at) / (packing->chunk_count - i);
		chunks[i].data = copy(trial->rig, trial->data + at, chunks[i].size);
		chunks[i].time = time;
		time += (DURATION - time) >> (1 + at % 7);
	}
	require_ok(CALL(&error, payload, trial->mpegts, pack, packing));
	keep(trial, &packing->memory);
}

/* Returns the bytes that came out, and sets `size` to their number. */
static const uint8_t *unpack(const struct trial *trial, const struct wm_packing *packing,
			     bool loses, struct wm_unpacking *unpacking, uint32_t *size)
{
	struct tape *tape = &trial->rig->tape;
	int64_t time = INT64_MIN;
	struct error error;
	uint8_t *out;

	unpacking->gap = loses && tape_chance(tape, 8);
	for (uint32_t i = 0; i < WM_RANKS; i++) {
		struct wm_received_rank *rank = &unpacking->ranks[i];

		rank->size = rank->sent = unpacking->gap ? 0 : packing->ranks[i].size;
		if (loses && tape_chance(tape, i ? 3 : 8))
			rank->sent = tape_number(tape, rank->size);
		rank->prefix = rank->sent;
		rank->data = pass_on(trial, packing->ranks[i].data, rank->sent);
	}
	require_ok(CALL(&error, payload, trial->mpegts, unpack, unpacking));
	*size = 0;
	for (uint32_t i = 0; i < unpacking->chunk_count; time = unpacking->chunks[i++].time) {
		require(unpacking->chunks[i].time >= time && unpacking->chunks[i].time <= DURATION);
		*size += unpacking->chunks[i].size;
	}
	out = rig_alloc(trial->rig, *size, 1);
	for (uint32_t i = 0, at = 0; i < unpacking->chunk_count; at += unpacking->chunks[i++].size)
		memcpy(out + at, unpacking->chunks[i].data, unpacking->chunks[i].size);
	keep(trial, &unpacking->memory);
	return out;
}

/* One receiver gets everything, and one does not. Returns whether the stream had any pictures. */
static bool carry(const struct trial *trial)
{
	struct wm_packing packing = { .struct_size = sizeof(packing), .duration = DURATION };
	struct wm_unpacking whole = { .struct_size = sizeof(whole),
				      .duration = DURATION,
				      .hold = DURATION * tape_number(&trial->rig->tape, 7) / 4 };
	struct wm_unpacking lossy = whole;
	const uint32_t join = tape_chance(&trial->rig->tape, 3);
	uint32_t done = 0, size;
	bool ranked = false;

	for (uint32_t group = 0; group < GROUPS; group++) {
		const uint8_t *out;

		pack(trial, group, &packing);
		ranked |= packing.ranks[WM_RANK_KEY].weight > 0;
		if (group >= join)
			unpack(trial, &packing, true, &lossy, &size);
		if (trial->garbles)
			continue;
		out = unpack(trial, &packing, false, &whole, &size);
		require(size <= trial->size - done && !memcmp(out, trial->data + done, size));
		done += size;
	}
	require(trial->garbles || done == trial->size);
	return ranked;
}

static bool run(struct tape tape)
{
	const struct wm_algorithm *algorithm =
		library_find(WM_KIND_PAYLOAD, "mpegts", strlen("mpegts"));
	const uint32_t choices = MIN(tape.size, CHOICES);
	CLEANUP(rig_close) struct rig rig = { 0 };
	struct trial trial = { &rig, NULL, tape.data + choices, tape.size - choices, false };
	struct params params;
	struct error error;
	bool ranked;

	require(algorithm);
	rig_open(&rig, (struct tape){ 0 }, false);
	require_ok(params_parse(algorithm, "", NULL, &params, &error));
	trial.mpegts = rig_create(&rig, algorithm, &params);
	rig.tape = (struct tape){ tape.data, choices };
	cut(&trial);
	ranked = carry(&trial);

	trial.garbles = true;
	rig.tape = tape;
	cut(&trial);
	carry(&trial);
	return ranked;
}

#define START(text)                    \
	{                              \
		text, sizeof(text) - 1 \
	}
#define PES  "\x00\x00\x01\xe0\x00\x00\x80\x80\x05\x21\x00\x01\x00\x01"
#define CODE "\x00\x00\x01"

static const struct start {
	const char *bytes;
	size_t size;
} pictures[][3] = {
	{ START(PES CODE "\xb3" CODE "\x00\x00\x0f" CODE "\xb5\x8f\xff\xf1" CODE "\x01"),
	  START(PES CODE "\x00\x00\x17" CODE "\xb5\x8f\xff\xf2" CODE "\x01"),
	  START(PES CODE "\x00\x00\x5f" CODE "\x01") },
	{ START(PES CODE "\x67\x64\x00\x1e\xac\xe5\xc4" CODE "\x06\x06\x01\x80" CODE "\x41\x88\x85"),
	  START(PES CODE "\x41\x9a\x19"), START(PES CODE "\x01\x9e\x41") },
	{ START(PES CODE "\x46\x01\x10" CODE "\x42\x01\x03" CODE "\x2a\x01\x80"),
	  START(PES CODE "\x12\x01\x80"), START(PES CODE "\x00\x02\x80") },
}, others[] = {
	START("\x00\x00\x01\xc0\x01\x00\x80\x80\x05\x21\x00\x01\x00\x01"),
	START("\x02\x11\x22\x4e\x00\x01\x33\x4e\x01\x00"),
	START("\x00\x02\xb0\x18\x00\x01\xc1\x00\x00\xe1\x00\xf0\x00\x06\xe1\x01\xf0\x06\x09\x04\x0b\x00\xe1\x05\x50\x6c\x56\x00"),
};

/* Video with PCRs, sound, sections, a PMT and null packets, in turn. */
static void sow_packet(uint32_t index, uint32_t i, FILE *out)
{
	static const uint16_t pids[] = { 0x100, 0x101, 0x12, 0x20, 0x1fff };
	const uint32_t kind = i % ARRAY_SIZE(pids), turn = i / ARRAY_SIZE(pids);
	uint8_t packet[PACKET] = { 0x47, pids[kind] >> 8, pids[kind], 0x10 | turn % 16 };
	uint8_t *payload = memset(packet + 4, kind % 2 ? 0xff : 0x55 + kind * turn, PACKET - 4);

	if (!kind) {
		packet[3] |= 0x20;
		payload = mempcpy(payload, (uint8_t[]){ 7, 0x10, 0, 0, 4 * turn, 0, 0x7e, 0 }, 8);
	}
	if (turn % 2 == 0 && kind <= ARRAY_SIZE(others)) {
		const struct start *start =
			kind ? &others[kind - 1] : &pictures[index / 3 % 3][turn / 2 % 3];

		packet[1] |= 0x40;
		memcpy(payload, start->bytes, start->size);
	}
	fwrite((uint8_t[]){ 0, 0, i, index }, 1, index % 3 == 1 ? 4 : 0, out);
	fwrite(packet, 1, PACKET, out);
	fwrite(packet + 1, 1, index % 3 == 2 ? 16 : 0, out);
}

static void sow(uint32_t index, FILE *out)
{
	for (uint32_t i = 0; i < CHOICES; i++)
		fputc((uint8_t)((index + 1) * (i + 7) * (i + 11) * 2654435761u >> 24), out);
	for (uint32_t i = 0; i < 30 + index % 23; i++)
		sow_packet(index, i, out);
}

const struct fuzz_target fuzz_mpegts = { run, sow };
