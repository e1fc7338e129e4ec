/* The crc plugin, against published check values and long division. */
#include "common/packing.h"
#include "fixture.h"

TestSuite(crc, .timeout = FEC_TIMEOUT);

static void assert_check(struct instance *fec, const void *data, uint32_t size, const char *check)
{
	struct wm_packet *packet = packet_encoded(fec, 0, data, size);

	cr_assert_eq(packet->coded_bits, 8 * size + 32);
	cr_assert_arr_eq(packet->bits, data, size);
	cr_assert_arr_eq(packet->bits + size, check, 4);
	packet_free(packet);
}

/* The usual check string, and two examples from RFC 3720, appendix B.4. */
Test(crc, crc32c_gives_the_published_values_at_every_level)
{
	const uint32_t levels[] = { 0, test_cpu() };
	uint8_t zeros[32] = { 0 }, rising[32];

	for (size_t i = 0; i < sizeof(rising); i++)
		rising[i] = i;
	for (size_t i = 0; i < ARRAY_SIZE(levels); i++) {
		struct instance *fec = test_plugin_on(WM_KIND_FEC, "crc", levels[i], 1);

		assert_check(fec, "123456789", 9, "\x83\x92\x06\xe3");
		assert_check(fec, zeros, sizeof(zeros), "\xaa\x36\x91\x8a");
		assert_check(fec, rising, sizeof(rising), "\x4e\x79\xdd\x46");
		test_plugin_free(fec);
	}
}

Test(crc, the_fast_crc32c_matches_the_reference_at_every_length)
{
	struct instance *reference = test_plugin_on(WM_KIND_FEC, "crc", 0, 1);
	struct instance *fast = test_plugin(WM_KIND_FEC, "crc");
	uint64_t random = 1;

	for (uint32_t size = 1; size <= 1316; size++) {
		struct wm_packet *packet = packet_random(reference, 0, size, &random);

		cr_assert(packet_survives(fast, packet), "%u bytes", size);
		packet_free(packet);
	}
	test_plugin_free(reference);
	test_plugin_free(fast);
}

Test(crc, a_16_bit_packet_is_a_multiple_of_the_papers_polynomial)
{
	const uint32_t polynomial =
		1 << 16 | 1 << 14 | 1 << 12 | 1 << 11 | 1 << 8 | 1 << 5 | 1 << 4 | 1 << 2 | 1;
	struct instance *fec = test_plugin(WM_KIND_FEC, "crc:bits=16");
	uint64_t random = 2;

	for (uint32_t size = 1; size <= 40; size++) {
		struct wm_packet *packet = packet_random(fec, 0, size, &random);
		uint32_t remainder = 0;

		/* A register that starts as all ones inverts the first sixteen bits. */
		for (uint32_t i = 0; i < packet->coded_bits; i++) {
			remainder = remainder << 1 | (packed_bit(packet->bits, i) ^ (i < 16));
			remainder ^= remainder >> 16 ? polynomial : 0;
		}
		cr_assert_eq(remainder, 0, "%u bytes", size);
		packet_free(packet);
	}
	test_plugin_free(fec);
}

Test(crc, any_flipped_bit_and_a_wiped_packet_are_detected)
{
	const char *const specs[] = { "crc:bits=16", "crc:bits=32" };
	uint64_t random = 3;

	for (size_t s = 0; s < ARRAY_SIZE(specs); s++) {
		struct instance *fec = test_plugin(WM_KIND_FEC, specs[s]);
		struct wm_packet *packet = packet_random(fec, 0, 25, &random);

		for (uint32_t i = 0; i < packet->coded_bits; i++) {
			packed_flip(packet->bits, i);
			packets_decode(fec, &packet, 1);
			cr_assert_not(packet->intact);
			cr_assert_arr_eq(packet->data, packet->bits, packet->size);
			packed_flip(packet->bits, i);
		}
		memset(packet->bits, 0, packet->coded_bits / 8);
		packets_decode(fec, &packet, 1);
		cr_assert_not(packet->intact);
		packet_free(packet);
		test_plugin_free(fec);
	}
}

Test(crc, no_check_costs_nothing_and_passes_everything)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, "crc:bits=0");
	struct wm_packet *packet = packet_encoded(fec, 0, "abc", 3);

	cr_assert_eq(packet->coded_bits, 24);
	packet->bits[1] = 'x';
	packets_decode(fec, &packet, 1);
	cr_assert(packet->intact);
	cr_assert_arr_eq(packet->data, "axc", 3);
	packet_free(packet);
	test_plugin_free(fec);
}

Test(crc, impossible_settings_are_refused_with_what_would_work)
{
	assert_refused("crc:bits=8", "0, 16, 32");
	assert_refused("crc:packet=100", "use 96 or 104");
}
