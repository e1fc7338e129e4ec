/* A header's tagged fields, and the time stamps and durations in them. */
#include <math.h>

#include "tests/unit/link/sample.h"

TestSuite(fields, .timeout = 60);

#define SIZE	    200
#define CHECK_SIZE  4
#define TIMING_TAG  1
#define PAYLOAD_TAG 2

/* By wavemend-stream(5): a stamp, then 4 s, 640 ms and 2700 * 2 ms. Two bytes more follow. */
static const uint8_t timing[] = { 0xfe, 0xdc, 0xba, 0x98, 0x0f, 0xa0,
				  0x02, 0x80, 0x1a, 0x8c, 255,	255 };

static uint8_t data[SIZE];
static struct group_header came;

/* A writer at the end of a header's fixed part, which is where a timing field first shows. */
static struct bit_writer start_fields(void)
{
	AUTO_FREE struct group_header *header = sample_header();
	struct bit_writer out = { .data = data, .size = SIZE - CHECK_SIZE };
	uint8_t stamped[SIZE];

	header_pack(header, data, SIZE);
	header->timing.is_set = true;
	header_pack(header, stamped, SIZE);
	while (bit_at(data, out.position) == bit_at(stamped, out.position))
		out.position++;
	return out;
}

static void put_field(struct bit_writer *out, uint32_t tag, bool is_needed, size_t bytes)
{
	bits_put(out, 1, 1);
	bits_put_number(out, tag - 1);
	bits_put(out, is_needed, 1);
	bits_put_number(out, bytes);
	for (size_t i = 0; i < bytes; i++)
		bits_put(out, timing[i], 8);
}

/* As a header with so many bytes before its check. */
static bool unpack(size_t size)
{
	AUTO_FREE uint8_t *copy = memcpy(calloc(1, size + CHECK_SIZE), data, size);

	bits_put(&(struct bit_writer){ .data = copy + size, .size = CHECK_SIZE },
		 crc32c(data, size), 32);
	return header_unpack(copy, size + CHECK_SIZE, &came);
}

static void assert_timing(void)
{
	cr_assert(came.timing.is_set);
	cr_assert_eq(came.timing.stamp, 0xfedcba98);
	cr_assert_float_eq(came.timing.latency, 4, 1e-9);
	cr_assert_float_eq(came.timing.departure, 0.64, 1e-9);
	cr_assert_float_eq(came.timing.spread, 5.4, 1e-9);
}

Test(fields, timing_comes_back_and_does_not_linger_into_a_header_without)
{
	AUTO_FREE struct group_header *sent = sample_header();

	sent->timing = (struct group_timing){ true, 0xfedcba98, 4, 0.64, 5.4 };
	header_pack(sent, data, header_measure(sent));
	cr_assert(header_unpack(data, header_measure(sent), &came));
	assert_timing();
	start_fields();
	cr_assert(unpack(SIZE - CHECK_SIZE));
	cr_assert_not(came.timing.is_set);
}

Test(fields, an_unknown_field_is_skipped_and_is_named_if_it_is_needed)
{
	for (int i = 0; i < 4; i++) {
		struct bit_writer out = start_fields();

		put_field(&out, 65535, i % 2, i / 2 * sizeof(timing));
		put_field(&out, TIMING_TAG, false, 10);
		cr_assert(unpack(DIV_UP(out.position, 8)));
		cr_assert_eq(came.unknown_field, i % 2 ? 65535 : 0);
		assert_timing();
	}
}

Test(fields, a_timing_field_may_grow_but_a_short_one_is_not_read)
{
	for (size_t bytes = 0; bytes <= sizeof(timing); bytes++) {
		struct bit_writer out = start_fields();

		put_field(&out, TIMING_TAG, false, bytes);
		put_field(&out, 9, true, 1);
		cr_assert(unpack(SIZE - CHECK_SIZE));
		cr_assert_eq(came.unknown_field, 9);
		if (bytes < 10)
			cr_assert_not(came.timing.is_set);
		else
			assert_timing();
	}
}

Test(fields, a_header_that_ends_inside_a_field_is_refused)
{
	for (uint32_t tag = TIMING_TAG; tag < 3; tag++) {
		struct bit_writer out = start_fields();
		const size_t first = out.position / 8 + 1;

		put_field(&out, tag, false, sizeof(timing));
		for (size_t size = first; 8 * size < out.position; size++)
			cr_assert_not(unpack(size), "tag %u in %zu bytes", tag, size);
	}
}

Test(fields, a_duration_keeps_a_millisecond_or_twelve_bits_and_saturates)
{
	for (int step = 0; step < 2000; step++) {
		const double seconds = 1e-4 * pow(1.01, step);

		cr_assert_float_eq(duration_of(duration_code(seconds)), seconds,
				   MAX(0.5e-3, seconds / 4095));
	}
	cr_assert_eq(duration_code(-1), 0);
	cr_assert_eq(duration_code(4.0956), 0x1800);
	cr_assert_eq(duration_code(INFINITY), 0xffff);
}

Test(fields, stamps_keep_their_distance_across_the_wrap_and_after_years)
{
	static const double times[] = { -0.01, 0, 0x1p32 / 90000 - 0.01, 1e8 };

	cr_assert_eq(stamp_of(1), 90000);
	for (size_t i = 0; i < ARRAY_SIZE(times); i++) {
		const uint32_t from = stamp_of(times[i]), to = stamp_of(times[i] + 0.04);

		cr_assert_float_eq(stamp_distance(from, to), 0.04, 1.0 / 90000);
		cr_assert_float_eq(stamp_distance(to, from), -0.04, 1.0 / 90000);
	}
}

/* By wavemend-stream(5). The value takes 56 bits. */
static void put_payload(size_t bytes)
{
	struct bit_writer out = start_fields();

	bits_put(&out, 1, 1);
	bits_put_number(&out, PAYLOAD_TAG - 1);
	bits_put(&out, true, 1);
	bits_put_number(&out, bytes);
	bits_put(&out, 0x207, 11); /* 010 000001 1 1: the name "a", revision 1, no parameters */
	bits_put(&out, 148, 16);
	bits_put(&out, 3 << 3 | 5, 8);
	bits_put(&out, 0, 15);
	bits_put(&out, 1 << 1 | 1, 6);
}

Test(fields, a_payload_is_read_as_the_manual_says_and_must_keep_within_its_field)
{
	const uint32_t ranks[WM_RANKS] = { 5, 0, 0, 0, 1 };
	struct content content;

	put_payload(7);
	cr_assert(unpack(SIZE - CHECK_SIZE));
	content = header_content(&came);
	cr_assert(content_has_sound(&content) && !came.unknown_field);
	cr_assert_str_eq(came.algorithms[WM_KIND_PAYLOAD].name, "a");
	cr_assert_float_eq(content.payload.hold, 0.148, 1e-9);
	cr_assert_arr_eq(content.payload.ranks, ranks, sizeof(ranks));
	put_payload(6);
	cr_assert_not(unpack(SIZE - CHECK_SIZE));
	start_fields();
	cr_assert(unpack(SIZE - CHECK_SIZE) && !came.payload.name[0]);
}
