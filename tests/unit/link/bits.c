/* Bit fields, bit copies and the checksum. */
#include "tests/unit/link/sample.h"

LINK_SUITE(bits);

static void set_bit(uint8_t *data, size_t position, unsigned int bit)
{
	data[position / 8] |= bit << (7 - position % 8);
}

/* The buffers have no byte to spare, so that a sanitizer sees any access past the last bit. */
static void check_copies(size_t position, size_t count, uint64_t *seed)
{
	const size_t wide = DIV_UP(position + count, 8), narrow = DIV_UP(count, 8);
	AUTO_FREE uint8_t *field = malloc(narrow), *whole = calloc(wide, 1);
	uint8_t expected[16] = { 0 };

	test_random_bytes(seed, field, narrow);
	for (size_t i = 0; i < position + count; i++) {
		set_bit(expected, i, i < position || bit_at(field, i - position));
		set_bit(whole, i, i < position);
	}
	bits_insert(whole, position, field, count);
	cr_assert_arr_eq(whole, expected, wide, "%zu bits at %zu", count, position);

	test_random_bytes(seed, whole, wide);
	memset(expected, 0, sizeof(expected));
	for (size_t i = 0; i < count; i++)
		set_bit(expected, i, bit_at(whole, position + i));
	bits_extract(field, whole, position, count);
	cr_assert_arr_eq(field, expected, narrow, "%zu bits at %zu", count, position);
}

Test(bits, copies_agree_with_a_loop_over_single_bits)
{
	uint64_t seed = 1;

	for (size_t position = 0; position < 24; position++)
		for (size_t count = 1; count < 80; count++)
			check_copies(position, count, &seed);
}

/* The catalogue's check value, and the first example of RFC 3720, B.4. */
Test(bits, the_checksum_is_crc32c)
{
	cr_assert_eq(crc32c((const uint8_t *)"123456789", 9), 0xe3069283);
	cr_assert_eq(crc32c((const uint8_t[32]){ 0 }, 32), 0x8a9136aa);
}

/* 1 010 011 00100, then 010 011 for +1 and -1: tables 9-2 and 9-3 of H.264. */
Test(bits, numbers_are_exponential_golomb_codes)
{
	uint8_t data[3] = { 0 };
	struct bit_writer out = { .data = data, .size = sizeof(data) };

	for (int value = 0; value < 4; value++)
		bits_put_number(&out, value);
	bits_put_signed(&out, 1);
	bits_put_signed(&out, -1);
	cr_assert_eq(out.position, 18);
	cr_assert_arr_eq(data, "\xa6\x44\xc0", 3);
}

Test(bits, numbers_of_every_length_come_back)
{
	for (int length = 0; length < 62; length++) {
		const int64_t value = (INT64_C(2) << length) - 1;
		uint8_t data[48] = { 0 };
		struct bit_writer out = { .data = data, .size = sizeof(data) };
		struct bit_reader in = { .data = data, .size = sizeof(data) };

		bits_put_number(&out, value);
		bits_put_signed(&out, value);
		bits_put_signed(&out, -value);
		cr_assert_eq(bits_get_number(&in, value), (uint64_t)value);
		cr_assert_eq(bits_get_signed(&in), value);
		cr_assert_eq(bits_get_signed(&in), -value);
		cr_assert(!in.overrun && !out.overrun && in.position == out.position);
	}
}

Test(bits, the_end_an_endless_number_and_one_past_its_limit_are_overruns)
{
	static const uint8_t zeros[32], three[] = { 0x20 };
	struct bit_reader endless = { .data = zeros, .size = sizeof(zeros) };
	struct bit_reader large = { .data = three, .size = 1 }, brief = large;
	struct bit_writer out = { .data = (uint8_t[1]){ 0 }, .size = 1 };

	cr_assert(!bits_get_number(&endless, UINT64_MAX) && endless.overrun);
	cr_assert(!bits_get_number(&large, 2) && large.overrun);
	cr_assert(!bits_get(&brief, 9) && brief.overrun);
	bits_put(&out, 0x1ff, 9);
	cr_assert(out.overrun && out.position == 9);
}

Test(bits, a_negative_soft_value_is_a_one)
{
	for (unsigned int value = 0; value < 256; value++) {
		const uint8_t byte = value;
		int8_t soft[8];
		uint8_t again;

		bits_soften(soft, &byte, 1, 9);
		for (int i = 0; i < 8; i++) {
			cr_assert_eq(soft[i], byte << i & 0x80 ? -9 : 9);
			soft[i] = soft[i] < 0 ? -1 - value / 2 : value / 2;
		}
		bits_harden(&again, soft, 1);
		cr_assert_eq(again, byte);
	}
}
