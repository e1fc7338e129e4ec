/* The codes that rcpt offers, and the bits that it sends. */
#include <stdio.h>

#include "common/packing.h"
#include "tests/unit/fec/fixture.h"

TestSuite(rcpt_code, .timeout = FEC_TIMEOUT);

static void expect_rates(const char *spec, const char *expected)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, spec);
	struct wm_code code = { .struct_size = sizeof(code) };
	char names[256] = "";
	size_t length = 0;

	for (uint32_t i = 0; OPS(fec, fec)->code(fec->self, i, &code) == 0; i++)
		length += snprintf(names + length, sizeof(names) - length, " %s", code.name);
	cr_expect_str_eq(names + 1, expected);
	test_plugin_free(fec);
}

Test(rcpt_code, offers_the_papers_two_sets_every_rate_or_one)
{
	expect_rates("rcpt:rate=high", "8/9 4/5 8/11 2/3");
	expect_rates("rcpt:rate=low", "4/9 8/19 2/5 8/21 4/11 1/3");
	expect_rates("rcpt", "8/9 16/19 4/5 16/21 8/11 2/3 4/7 1/2 4/9 8/19 2/5 8/21 4/11 1/3");
	expect_rates("rcpt:rate=8/19", "8/19");
}

/* Beyond its rate, a packet may spend bits on its tails and on the parity of under 64 bits of
 * filler. A full one may also have room for almost the next longer block. */
static void check_costs(struct instance *fec, uint32_t index, const struct wm_code *code,
			uint32_t channel_size)
{
	char *slash;
	const double numerator = strtod(code->name, &slash);
	const double expansion = strtod(slash + 1, NULL) / numerator;
	uint32_t last = 0;

	for (uint32_t size = 1; size <= code->packet_size; size++) {
		const uint32_t bits = OPS(fec, fec)->coded_bits(fec->self, index, size);
		const double ideal = 8 * (size + 4) * expansion;

		cr_assert(bits > last && bits > ideal && bits <= ideal + 24 + 64 * (expansion - 1),
			  "%s: %u bits for %u bytes", code->name, bits, size);
		last = bits;
	}
	cr_assert_eq(last, 8 * channel_size);
}

Test(rcpt_code, a_full_packet_fills_the_channel_packet_and_any_packet_costs_about_its_rate)
{
	const uint32_t channel_sizes[] = { 32, 188, 500, 864 };

	for (size_t i = 0; i < 2 * ARRAY_SIZE(channel_sizes); i++) {
		struct wm_code code = { .struct_size = sizeof(code) };
		struct instance *fec;
		char spec[64];

		snprintf(spec, sizeof(spec), "rcpt:packet=%u,states=%d", channel_sizes[i / 2],
			 i % 2 ? 16 : 8);
		fec = test_plugin(WM_KIND_FEC, spec);
		for (uint32_t index = 0; OPS(fec, fec)->code(fec->self, index, &code) == 0; index++)
			check_costs(fec, index, &code, channel_sizes[i / 2]);
		test_plugin_free(fec);
	}
}

/* 155 bytes and the CRC leave 8 bits of filler in the block of 3GPP TS 36.212 that has these. */
#define SIZE	155
#define MESSAGE (8 * (SIZE + 4))
#define BLOCK	1280
#define F1	199
#define F2	240

/* Polynomials in D, from the constant term. */
struct generator {
	const char *spec;
	uint32_t memory;
	uint8_t feedback[5];
	uint8_t forward[5];
};

/* A shift register, straight from the polynomials. `input` gains the tail. */
static void convolve(const struct generator *generator, uint8_t *input, uint8_t *parity)
{
	uint8_t cells[5] = { 0 };

	for (size_t i = 0; i < BLOCK + generator->memory; i++) {
		uint8_t feedback = 0;

		for (size_t k = generator->memory; k > 0; k--) {
			cells[k] = cells[k - 1];
			feedback ^= cells[k] & generator->feedback[k];
		}
		if (i >= BLOCK)
			input[i] = feedback;
		cells[0] = input[i] ^ feedback;
		parity[i] = 0;
		for (size_t k = 0; k <= generator->memory; k++)
			parity[i] ^= cells[k] & generator->forward[k];
	}
}

static void check_mother_code(const struct generator *generator, const uint8_t *bits)
{
	const uint8_t phases[2][16] = {
		{ 0, 8, 4, 12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15 },
		{ 5, 13, 9, 1, 7, 15, 11, 3, 6, 14, 10, 2, 8, 0, 12, 4 },
	};
	uint8_t input[2][BLOCK + 4] = { 0 }, parity[2][BLOCK + 4];
	size_t at = 0;

	for (; at < (size_t)MESSAGE; at++)
		input[0][at] = packed_bit(bits, at);
	for (size_t i = 0; i < BLOCK; i++)
		input[1][i] = input[0][(F1 * i + F2 * i * i) % BLOCK];
	for (size_t encoder = 0; encoder < 2; encoder++) {
		convolve(generator, input[encoder], parity[encoder]);
		for (size_t i = BLOCK; i < BLOCK + generator->memory; i++, at += 2)
			cr_assert(packed_bit(bits, at) == input[encoder][i] &&
				  packed_bit(bits, at + 1) == parity[encoder][i]);
	}
	for (size_t column = 0; column < 32; column++)
		for (size_t i = phases[column % 2][column / 2]; i < BLOCK; i += 16, at++)
			cr_assert_eq(packed_bit(bits, at), parity[column % 2][i]);
}

Test(rcpt_code, rate_one_third_is_what_two_shift_registers_give)
{
	const struct generator generators[] = {
		{ "rcpt:rate=1/3,states=8", 3, { 1, 0, 1, 1 }, { 1, 1, 0, 1 } },
		{ "rcpt:rate=1/3,states=16", 4, { 1, 1, 0, 0, 1 }, { 1, 0, 1, 1, 1 } },
	};
	uint64_t random = 1;

	for (size_t i = 0; i < ARRAY_SIZE(generators); i++) {
		struct instance *fec = test_plugin(WM_KIND_FEC, generators[i].spec);
		struct wm_packet *packet = packet_random(fec, 0, SIZE, &random);

		cr_assert_eq(packet->coded_bits, MESSAGE + 2 * BLOCK + 4 * generators[i].memory);
		cr_assert_arr_eq(packet->bits, packet->data, SIZE);
		check_mother_code(&generators[i], packet->bits);
		packet_free(packet);
		test_plugin_free(fec);
	}
}

Test(rcpt_code, a_weaker_codes_packet_is_the_start_of_a_stronger_ones)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, "rcpt");
	uint64_t random = 2;
	struct wm_packet *weaker = packet_random(fec, 0, 100, &random);

	for (uint32_t code = 1; code < 14; code++) {
		struct wm_packet *stronger = packet_encoded(fec, code, weaker->data, weaker->size);

		cr_assert_gt(stronger->coded_bits, weaker->coded_bits);
		for (size_t i = 0; i < weaker->coded_bits; i++)
			cr_assert_eq(packed_bit(stronger->bits, i), packed_bit(weaker->bits, i));
		packet_free(weaker);
		weaker = stronger;
	}
	packet_free(weaker);
	test_plugin_free(fec);
}

Test(rcpt_code, refuses_a_packet_that_its_settings_do_not_offer)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, "rcpt:rate=1/2");
	uint64_t random = 3;
	struct wm_packet *packet = packet_random(fec, 0, 10, &random);
	struct wm_packet wrong[] = { *packet, *packet, *packet };
	struct error error;

	wrong[0].code = 1;
	wrong[1].size = 500;
	wrong[2].coded_bits--;
	for (size_t i = 0; i < ARRAY_SIZE(wrong); i++) {
		struct wm_packet *const batch[] = { packet, &wrong[i] };

		cr_assert_lt(CALL(&error, fec, fec, encode, batch, 2), 0);
		cr_assert_lt(CALL(&error, fec, fec, decode, batch, 2), 0);
	}
	packet_free(packet);
	test_plugin_free(fec);
}
