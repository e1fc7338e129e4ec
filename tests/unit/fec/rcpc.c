/* The rcpc plugin through the ABI: its codes, and decoding on every path. */
#include <stdio.h>

#include "common/packing.h"
#include "fixture.h"

TestSuite(rcpc, .timeout = FEC_TIMEOUT);

/* Hagenauer's memory-6 family. */
static const struct {
	const char *name;
	uint8_t rows[3];
	uint32_t free_distance;
} family[] = {
	{ "8/9", { 0xf7, 0x88, 0x00 }, 3 },   { "4/5", { 0xff, 0x88, 0x00 }, 4 },
	{ "2/3", { 0xff, 0xaa, 0x00 }, 6 },   { "4/7", { 0xff, 0xee, 0x00 }, 7 },
	{ "1/2", { 0xff, 0xff, 0x00 }, 10 },  { "4/9", { 0xff, 0xff, 0x88 }, 10 },
	{ "4/10", { 0xff, 0xff, 0xcc }, 11 }, { "4/11", { 0xff, 0xff, 0xee }, 12 },
	{ "1/3", { 0xff, 0xff, 0xff }, 14 },
};

#define RATES ARRAY_SIZE(family)

Test(rcpc, auto_offers_every_rate_weakest_first_and_a_fixed_rate_only_itself)
{
	struct instance *all = test_plugin(WM_KIND_FEC, "rcpc:rate=auto");
	struct instance *one = test_plugin(WM_KIND_FEC, "rcpc");
	struct wm_code code = { .struct_size = sizeof(code) };

	for (uint32_t i = 0; i < RATES; i++) {
		cr_assert_eq(OPS(fec, all)->code(all->self, i, &code), 0);
		cr_assert_str_eq(code.name, family[i].name);
	}
	cr_assert_eq(OPS(fec, all)->code(all->self, RATES, &code), -ENOENT);
	cr_assert_eq(OPS(fec, one)->code(one->self, 1, &code), -ENOENT);
	cr_assert_eq(OPS(fec, one)->code(one->self, 0, &code), 0);
	cr_assert_str_eq(code.name, "2/3");
	cr_assert_eq(code.packet_size, 25);
	cr_assert_eq(OPS(fec, one)->coded_bits(one->self, 0, 25), (200 + 16 + 6) * 3 / 2);
	test_plugin_free(all);
	test_plugin_free(one);
}

/* `message` is the crc plugin's packet: the source and its check. */
static void assert_shift_register_agrees(const struct wm_packet *message,
					 const struct wm_packet *coded)
{
	const uint32_t generators[] = { 0133, 0171, 0145 };
	uint32_t shifted = 0, at = 0, wrong = 0;

	for (uint32_t step = 0; step < message->coded_bits + 6; step++) {
		const uint32_t bit = step < message->coded_bits && packed_bit(message->bits, step);

		shifted = shifted >> 1 | bit << 6;
		for (int g = 0; g < 3; g++)
			if (packed_bit(&family[coded->code].rows[g], step % 8))
				wrong += packed_bit(coded->bits, at++) ^
					 __builtin_parity(shifted & generators[g]);
	}
	cr_assert_eq(at, coded->coded_bits);
	for (; at % 8; at++)
		wrong += packed_bit(coded->bits, at);
	cr_assert_eq(wrong, 0, "rate %s, %u bytes", family[coded->code].name, coded->size);
}

Test(rcpc, the_encoder_is_a_punctured_shift_register_after_the_right_crc)
{
	const char *const pairs[][2] = { { "rcpc:rate=auto,packet=240", "crc:bits=16" },
					 { "rcpc:rate=auto,packet=248", "crc:bits=32" } };
	uint64_t random = 1;

	for (size_t p = 0; p < ARRAY_SIZE(pairs); p++) {
		struct instance *fec = test_plugin(WM_KIND_FEC, pairs[p][0]);
		struct instance *crc = test_plugin(WM_KIND_FEC, pairs[p][1]);

		for (uint32_t i = 0; i < 30 * RATES; i++) {
			struct wm_packet *coded =
				packet_random(fec, i % RATES, 1 + i / RATES, &random);
			struct wm_packet *message =
				packet_encoded(crc, 0, coded->data, coded->size);

			assert_shift_register_agrees(message, coded);
			packet_free(coded);
			packet_free(message);
		}
		test_plugin_free(fec);
		test_plugin_free(crc);
	}
}

/* The weight of the coded bits that each byte sends after each state. */
static void measure_weights(struct instance *fec, uint32_t code, uint8_t weights[64][256])
{
	const uint32_t period = OPS(fec, fec)->coded_bits(fec->self, code, 2) -
				OPS(fec, fec)->coded_bits(fec->self, code, 1);

	for (uint32_t state = 0; state < 64; state++) {
		uint8_t data[512];
		struct wm_packet *packet;

		for (size_t byte = 0; byte < 256; byte++) {
			data[2 * byte] = state;
			data[2 * byte + 1] = byte;
		}
		packet = packet_encoded(fec, code, data, sizeof(data));
		memset(weights[state], 0, 256);
		for (uint32_t i = 0; i < 256 * period; i++)
			weights[state][i / period] +=
				packed_bit(packet->bits, i + (i / period + 1) * period);
		packet_free(packet);
	}
}

/* The lightest path that leaves state 0 and comes back, by Bellman and Ford over whole periods. */
static uint32_t free_distance(uint8_t weights[64][256])
{
	uint32_t distances[64];
	bool changed = true;

	for (uint32_t state = 0; state < 64; state++)
		distances[state] = 1000;
	for (uint32_t byte = 1; byte < 256; byte++)
		distances[byte % 64] = MIN(distances[byte % 64], weights[0][byte]);
	while (TAKE(changed, false)) {
		for (uint32_t i = 256; i < 64 * 256; i++) {
			const uint32_t distance = distances[i / 256] + weights[i / 256][i % 256];

			changed |= distance < distances[i % 64];
			distances[i % 64] = MIN(distances[i % 64], distance);
		}
	}
	return distances[0];
}

Test(rcpc, free_distances_recomputed_from_the_output_are_the_familys)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, "rcpc:rate=auto,packet=4096");
	uint8_t weights[64][256];

	for (uint32_t code = 0; code < RATES; code++) {
		measure_weights(fec, code, weights);
		cr_expect_eq(free_distance(weights), family[code].free_distance, "rate %s",
			     family[code].name);
	}
	test_plugin_free(fec);
}

Test(rcpc, errors_and_erasures_within_the_free_distance_are_always_corrected)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, "rcpc:rate=auto,list=1");
	uint64_t random = 2;

	for (uint32_t i = 0; i < test_effort(200, 5000) * RATES; i++) {
		const uint32_t room = family[i % RATES].free_distance - 1;
		struct wm_packet *packet = packet_random(fec, i % RATES, 1 + i % 25, &random);
		const uint32_t erasures = i % 2 ? test_random(&random) % (room + 1) : 0;
		const uint32_t start = test_random(&random) % (packet->coded_bits - 20);
		int8_t *soft = i % 2 ? packet_soften(packet, 127) : NULL;

		for (uint32_t k = 0; k < (room - erasures) / 2; k++)
			packed_flip(packet->bits, start + test_random(&random) % 20);
		for (uint32_t k = 0; soft && k < packet->coded_bits; k++)
			soft[k] = packed_bit(packet->bits, k) ? -127 : 127;
		for (uint32_t k = 0; soft && k < erasures; k++)
			soft[start + test_random(&random) % 20] = 0;
		if (soft)
			packet_harden(packet);
		cr_assert(packet_survives(fec, packet), "case %u", i);
		packet_free(packet);
	}
	test_plugin_free(fec);
}

/* From nothing to pure noise, hard and soft, with the extremes that strain the metrics. */
static void damage(struct wm_packet *packet, uint64_t *random)
{
	const uint32_t percents[] = { 0, 1, 3, 10, 50 };
	const uint32_t percent = percents[test_random(random) % ARRAY_SIZE(percents)];
	const uint32_t style = test_random(random) % 3;
	int8_t *soft;

	for (uint32_t i = 0; i < packet->coded_bits; i++)
		if (test_random(random) % 100 < percent)
			packed_flip(packet->bits, i);
	if (style == 0)
		return;
	soft = packet_soften(packet, 127);
	for (uint32_t i = 0; i < packet->coded_bits; i++)
		soft[i] = (int8_t)(style == 1 ? soft[i] - (soft[i] < 0)
					      : soft[i] / 127 * (int)(test_random(random) % 128));
	packet_harden(packet);
}

/* The same seed gives the same batch, of mixed codes and sizes. */
static void decode_batch(struct instance *fec, uint32_t size, struct wm_packet **packets,
			 uint32_t count)
{
	uint64_t random = size;

	for (uint32_t i = 0; i < count; i++) {
		const uint32_t code = count < 100 ? RATES - 1 : test_random(&random) % RATES;

		packets[i] = packet_random(fec, code,
					   i % 3 ? size : 1 + test_random(&random) % size, &random);
		damage(packets[i], &random);
	}
	packets_decode(fec, packets, count);
}

static void assert_levels_agree(uint32_t size, uint32_t list, uint32_t count)
{
	const uint32_t levels[] = { 0, test_cpu() & (WM_CPU_SSE2 | WM_CPU_NEON), test_cpu() };
	struct wm_packet *packets[ARRAY_SIZE(levels)][700];
	char spec[64];

	snprintf(spec, sizeof(spec), "rcpc:rate=auto,packet=%u,list=%u", 8 * size, list);
	for (uint32_t level = 0; level < ARRAY_SIZE(levels); level++) {
		struct instance *fec = test_plugin_on(WM_KIND_FEC, spec, levels[level], 1 + level);

		decode_batch(fec, size, packets[level], count);
		test_plugin_free(fec);
	}
	for (uint32_t i = 0; i < count; i++) {
		for (uint32_t level = 1; level < ARRAY_SIZE(levels); level++) {
			const struct wm_packet *reference = packets[0][i];

			cr_assert_eq(packets[level][i]->intact, reference->intact);
			cr_assert_arr_eq(packets[level][i]->data, reference->data, reference->size,
					 "%s, level %u, packet %u", spec, level, i);
			packet_free(packets[level][i]);
		}
		packet_free(packets[0][i]);
	}
}

Test(rcpc, every_level_and_thread_count_decodes_as_the_scalar_reference_does)
{
	assert_levels_agree(25, 1, 700);
	assert_levels_agree(25, 100, 700);
	assert_levels_agree(2048, 1, 20);
	assert_levels_agree(2048, 1000, 5);
}

Test(rcpc, a_packet_wiped_by_a_lost_frame_is_never_intact)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, "rcpc:rate=auto,list=1000");
	uint64_t random = 3;

	for (uint32_t i = 0; i < 25 * RATES; i++) {
		struct wm_packet *packet = packet_random(fec, i % RATES, 1 + i / RATES, &random);

		packet_soften(packet, 0);
		packet_harden(packet);
		packets_decode(fec, &packet, 1);
		cr_assert_not(packet->intact, "case %u", i);
		packet_free(packet);
	}
	test_plugin_free(fec);
}

Test(rcpc, packets_and_settings_that_it_cannot_serve_are_refused)
{
	struct instance *all = test_plugin(WM_KIND_FEC, "rcpc:rate=auto,packet=400");
	struct instance *one = test_plugin(WM_KIND_FEC, "rcpc:rate=8/9,packet=320");
	uint64_t random = 4;
	struct wm_packet *packets[] = { packet_random(all, 1, 40, &random),
					packet_random(all, 0, 50, &random) };
	struct error error;

	for (size_t i = 0; i < ARRAY_SIZE(packets); i++) {
		cr_assert_lt(CALL(&error, fec, one, encode, &packets[i], 1), 0);
		cr_assert_lt(CALL(&error, fec, one, decode, &packets[i], 1), 0);
		packet_free(packets[i]);
	}
	assert_refused("rcpc:packet=201", "use 200 or 208");
	test_plugin_free(all);
	test_plugin_free(one);
}

/* The trellis reads the soft values, which here say nothing at all. */
Test(rcpc, hard_decisions_that_are_a_codeword_skip_the_trellis)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, "rcpc:rate=2/3,packet=200");
	uint64_t random = 1;

	for (uint32_t size = 5; size <= 25; size += 10) {
		struct wm_packet *packet = packet_random(fec, 0, size, &random);

		packet_soften(packet, 0);
		cr_assert(packet_survives(fec, packet));
		packet->bits[1] ^= 1;
		cr_assert_not(packet_survives(fec, packet));
		packet_free(packet);
	}
	test_plugin_free(fec);
}
