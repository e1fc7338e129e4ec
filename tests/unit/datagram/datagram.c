/* The datagram payload: boundaries, times, what survives damage, and the pace of a file. */
#include <string.h>

#include "tests/support/support.h"

#define CHUNKS	 500
#define BYTES	 (6 << 20)
#define DURATION 320000

static struct instance *sender, *receiver;
static uint8_t *bytes;
static struct wm_chunk chunks[CHUNKS];
static struct wm_packing packing;
static struct wm_unpacking unpacking;
static struct error error;

static void set_up(void)
{
	uint64_t seed = 1;

	sender = test_plugin(WM_KIND_PAYLOAD, "datagram:size=1000,rate=3000000");
	receiver = test_plugin(WM_KIND_PAYLOAD, "datagram");
	bytes = malloc(BYTES);
	test_random_bytes(&seed, bytes, BYTES);
}

static void tear_down(void)
{
	test_plugin_free(sender);
	test_plugin_free(receiver);
	free(bytes);
}

TestSuite(datagram, .init = set_up, .fini = tear_down, .timeout = 120);

/* Every ninth is empty, unless all have one size. */
static void make_chunks(uint32_t least, uint32_t most)
{
	uint64_t seed = most;

	for (uint32_t i = 0, offset = 0; i < CHUNKS; offset += chunks[i++].size) {
		const uint32_t size = least + test_random(&seed) % (most - least + 1);

		chunks[i] = (struct wm_chunk){ bytes + offset, i % 9 || least == most ? size : 0,
					       (int64_t)DURATION * i * i / CHUNKS / CHUNKS };
	}
}

/* Leaves `unpacking` with the whole group. */
static void pack(uint32_t count)
{
	packing = (struct wm_packing){ .struct_size = sizeof(packing),
				       .chunk_count = count,
				       .chunks = chunks,
				       .duration = DURATION };
	assert_ok(CALL(&error, payload, sender, pack, &packing));
	cr_assert_eq(packing.memory.size, 0);
	unpacking = (struct wm_unpacking){ .struct_size = sizeof(unpacking), .duration = DURATION };
	for (uint32_t i = 0; i < WM_RANKS; i++) {
		const uint32_t size = packing.ranks[i].size;

		unpacking.ranks[i] = (struct wm_received_rank){
			.size = size, .sent = size, .prefix = size, .data = packing.ranks[i].data
		};
	}
}

static void assert_same(const struct wm_chunk *got, const struct wm_chunk *sent)
{
	cr_assert_eq(got->size, sent->size);
	cr_assert(!memcmp(got->data, sent->data, sent->size));
	cr_assert_lt(llabs(got->time - sent->time), 1000);
}

Test(datagram, chunks_from_nothing_to_megabytes_keep_their_boundaries_and_times)
{
	make_chunks(1, 2000);
	chunks[7] = (struct wm_chunk){ bytes, BYTES, chunks[7].time };
	chunks[CHUNKS - 1].time = DURATION;
	for (uint32_t count = 0; count <= CHUNKS; count = count < 2 ? count + 1 : count + 249) {
		pack(count);
		assert_ok(CALL(&error, payload, receiver, unpack, &unpacking));
		cr_assert_eq(unpacking.chunk_count, count);
		for (uint32_t i = 0; i < count; i++)
			assert_same(&unpacking.chunks[i], &chunks[i]);
	}
}

Test(datagram, the_format_is_as_documented_and_a_steady_stream_costs_a_byte_a_datagram)
{
	static const uint8_t index[] = { 0x05, 0xa4, 0x0a, 0x00, 0x81, 0x01, 0x00 };

	chunks[0] = chunks[1] = (struct wm_chunk){ bytes, 1316, 2999 };
	chunks[2] = (struct wm_chunk){ bytes, 0, 66000 };
	pack(3);
	cr_assert_eq(packing.ranks[WM_RANK_ESSENTIAL].size, sizeof(index));
	cr_assert_arr_eq(packing.ranks[WM_RANK_ESSENTIAL].data, index, sizeof(index));

	make_chunks(1316, 1316);
	pack(CHUNKS);
	cr_assert_eq(packing.ranks[WM_RANK_ESSENTIAL].size, CHUNKS + 2);
	cr_assert_eq(packing.ranks[WM_RANK_KEY].size, CHUNKS * 1316);
	cr_assert_arr_eq(packing.ranks[WM_RANK_KEY].data, bytes, CHUNKS * 1316);
}

Test(datagram, just_the_datagrams_whose_bytes_are_all_sound_are_delivered)
{
	struct wm_received_rank *bodies = &unpacking.ranks[WM_RANK_KEY];
	AUTO_FREE uint8_t *sound = malloc(BYTES);
	uint32_t count = 0, delivered = 0;
	uint64_t seed = 1;

	make_chunks(1, 40);
	pack(CHUNKS);
	bodies->sent -= 1000;
	for (uint32_t i = 0; i < bodies->size; i++)
		sound[i] = i < 100 || (i > 100 && test_random(&seed) % 30);
	bodies->sound = sound;
	bodies->prefix = 100;
	assert_ok(CALL(&error, payload, receiver, unpack, &unpacking));
	for (const struct wm_chunk *chunk = chunks; chunk < chunks + CHUNKS; chunk++) {
		const size_t start = chunk->data - bytes;
		bool whole = true;

		for (size_t i = start; i < start + chunk->size; i++)
			whole &= i < bodies->sent && sound[i];
		if (!whole)
			continue;
		cr_assert_lt(count, unpacking.chunk_count);
		assert_same(&unpacking.chunks[count++], chunk);
		delivered += chunk->size;
	}
	cr_assert(count == unpacking.chunk_count && count > CHUNKS / 3 && count < 2 * CHUNKS / 3);
	cr_assert_eq(bodies->delivered, delivered);
	cr_assert_eq(bodies->lost, bodies->size - delivered);
}

Test(datagram, an_index_that_breaks_off_gives_the_datagrams_before_the_break)
{
	uint32_t before = 0;

	make_chunks(100, 300);
	pack(40);
	for (uint32_t prefix = 0; prefix <= packing.ranks[WM_RANK_ESSENTIAL].size; prefix++) {
		unpacking.ranks[WM_RANK_ESSENTIAL].prefix = prefix;
		assert_ok(CALL(&error, payload, receiver, unpack, &unpacking));
		cr_assert_leq(unpacking.chunk_count - before, 1);
		before = unpacking.chunk_count;
		for (uint32_t i = 0; i < before; i++)
			assert_same(&unpacking.chunks[i], &chunks[i]);
	}
	cr_assert_eq(before, 40);
}

Test(datagram, a_file_is_cut_at_its_size_and_rate_without_drift)
{
	struct wm_cutting cutting = { .struct_size = sizeof(cutting) };
	uint64_t done = 0, seed = 1;

	for (uint32_t end = 0; !cutting.urgent;) {
		end += test_random(&seed) % 5000;
		cutting.urgent = end >= BYTES;
		cutting.data = bytes + done;
		cutting.size = MIN(end, BYTES) - done;
		assert_ok(CALL(&error, payload, sender, cut, &cutting));
		for (uint32_t i = 0; i < cutting.chunk_count; done += cutting.chunks[i++].size) {
			cr_assert_eq(cutting.chunks[i].size, MIN(1000, BYTES - done));
			cr_assert_eq(cutting.chunks[i].time, (int64_t)(done * 8 / 3));
		}
	}
	cr_assert_eq(done, BYTES);
}

Test(datagram, tiny_datagrams_grow_rather_than_pass_the_limit_of_a_call)
{
	struct instance *tiny = test_plugin(WM_KIND_PAYLOAD, "datagram:size=1");
	struct wm_cutting cutting = { .struct_size = sizeof(cutting),
				      .size = WM_MAX_CHUNKS + 1,
				      .data = bytes,
				      .urgent = 1 };
	const struct wm_chunk *last;

	assert_ok(CALL(&error, payload, tiny, cut, &cutting));
	cr_assert_leq(cutting.chunk_count, WM_MAX_CHUNKS);
	last = &cutting.chunks[cutting.chunk_count - 1];
	cr_assert_eq(last->data + last->size, bytes + cutting.size);
	test_plugin_free(tiny);
}
