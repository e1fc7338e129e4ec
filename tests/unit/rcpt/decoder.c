/* Decoding through the ABI: every size, soft values, noise, and every CPU level. */
#include "common/packing.h"
#include "tests/unit/fec/fixture.h"

TestSuite(rcpt_decoder, .timeout = FEC_TIMEOUT);

#define CODES 14

static uint32_t full_size(struct instance *fec, uint32_t index)
{
	struct wm_code code = { .struct_size = sizeof(code) };

	cr_assert_eq(OPS(fec, fec)->code(fec->self, index, &code), 0);
	return code.packet_size;
}

Test(rcpt_decoder, repairs_a_message_bit_at_every_size)
{
	struct instance *fec[] = { test_plugin(WM_KIND_FEC, "rcpt:packet=864,states=8"),
				   test_plugin(WM_KIND_FEC, "rcpt:packet=864,states=16") };
	uint64_t random = 1;

	for (uint32_t size = 1; size <= full_size(fec[0], 0); size++) {
		struct instance *chosen = fec[test_random(&random) % 2];
		uint32_t code = test_random(&random) % CODES;
		struct wm_packet *packet;

		while (code > 0 && size > full_size(chosen, code))
			code--;
		if (size > full_size(chosen, code))
			chosen = fec[0];
		packet = packet_random(chosen, code, size, &random);
		packed_flip(packet->bits, test_random(&random) % (8 * (size + 4)));
		cr_assert(packet_survives(chosen, packet), "code %u, %u bytes", code, size);
		packet_free(packet);
	}
	test_plugin_free(fec[0]);
	test_plugin_free(fec[1]);
}

/* A third of the bits is within the erasure capacity of rate 1/2. As hard decisions, half of those
 * are wrong, which is far beyond its capacity for errors. */
Test(rcpt_decoder, a_soft_zero_is_an_erasure_whatever_the_scale_of_the_rest)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, "rcpt:rate=1/2");
	const int magnitudes[] = { 4, 32, 127 };
	uint64_t random = 2;

	for (size_t i = 0; i < ARRAY_SIZE(magnitudes); i++) {
		struct wm_packet *packet = packet_random(fec, 0, full_size(fec, 0), &random);
		int8_t *soft = packet_soften(packet, magnitudes[i]);

		for (size_t bit = 0; bit < packet->coded_bits; bit++)
			if (test_random(&random) % 3 == 0)
				soft[bit] = 0;
		packet_harden(packet);
		cr_assert(packet_survives(fec, packet));
		packet->soft = NULL;
		cr_assert_not(packet_survives(fec, packet));
		packet->soft = soft;
		packet_free(packet);
	}
	test_plugin_free(fec);
}

/* Soft values that contradict the hard decisions would mislead the trellis, if it ran. */
Test(rcpt_decoder, a_message_that_arrives_intact_skips_the_trellis)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, "rcpt:rate=2/3");
	uint64_t random = 3;
	struct wm_packet *packet = packet_random(fec, 0, 200, &random);

	packet_soften(packet, -100);
	cr_assert(packet_survives(fec, packet));
	packet_free(packet);
	test_plugin_free(fec);
}

Test(rcpt_decoder, noise_and_constant_input_fail_the_check)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, "rcpt");
	const int constants[] = { 0, INT8_MAX, INT8_MIN };
	uint64_t random = 4;

	for (uint32_t i = 0; i < 4 * CODES; i++) {
		struct wm_packet *packet =
			packet_random(fec, i / 4, full_size(fec, i / 4), &random);
		int8_t *soft = packet_soften(packet, 1);

		test_random_bytes(&random, soft, packet->coded_bits);
		if (i % 4 < ARRAY_SIZE(constants))
			memset(soft, constants[i % 4], packet->coded_bits);
		packet_harden(packet);
		packets_decode(fec, &packet, 1);
		cr_assert_not(packet->intact);
		packet_free(packet);
	}
	test_plugin_free(fec);
}

/* Of any code and size, hard or soft, with up to one bit in eight wrong. */
static struct wm_packet *packet_damaged(struct instance *fec, uint64_t *random)
{
	const uint32_t code = test_random(random) % CODES;
	const uint32_t size = 1 + test_random(random) % full_size(fec, code);
	struct wm_packet *packet = packet_random(fec, code, size, random);
	int8_t *soft = test_random(random) % 2 ? packet_soften(packet, INT8_MAX) : NULL;

	for (uint32_t errors = test_random(random) % (packet->coded_bits / 8); errors; errors--) {
		const uint32_t bit = test_random(random) % packet->coded_bits;

		packed_flip(packet->bits, bit);
		if (soft)
			soft[bit] = (int8_t)test_random(random);
	}
	if (soft)
		packet_harden(packet);
	return packet;
}

#define BATCH 24

/* Each packet alone on the scalar reference, and then all at once. */
static void compare_with_reference(const char *spec, uint32_t cpu, uint64_t *random)
{
	struct instance *reference = test_plugin_on(WM_KIND_FEC, spec, 0, 1);
	struct instance *fec = test_plugin_on(WM_KIND_FEC, spec, cpu, 3);
	struct wm_packet *packets[BATCH];
	uint8_t data[BATCH][500];
	uint32_t intact[BATCH], survivors = 0;

	for (size_t i = 0; i < BATCH; i++) {
		packets[i] = packet_damaged(reference, random);
		packets_decode(reference, &packets[i], 1);
		memcpy(data[i], packets[i]->data, packets[i]->size);
		survivors += intact[i] = packets[i]->intact;
	}
	cr_assert(survivors > 0 && survivors < BATCH);
	packets_decode(fec, packets, BATCH);
	for (size_t i = 0; i < BATCH; i++) {
		cr_assert_eq(packets[i]->intact, intact[i]);
		cr_assert_arr_eq(packets[i]->data, data[i], packets[i]->size);
		packet_free(packets[i]);
	}
	test_plugin_free(reference);
	test_plugin_free(fec);
}

Test(rcpt_decoder, a_mixed_batch_decodes_alike_at_every_cpu_level_and_on_any_threads)
{
	uint64_t random = 5;

	for (uint32_t i = 0; i < test_effort(4, 200); i++)
		compare_with_reference(i % 2 ? "rcpt:iterations=5" : "rcpt:iterations=5,states=8",
				       test_cpu() & (i / 2 % 2 ? ~0U : WM_CPU_SSE2 | WM_CPU_NEON),
				       &random);
}
