/* Finding link frames among damage. */
#include "link/reader.h"

#include <stdio.h>
#include <sys/mman.h>

#include "tests/unit/link/sample.h"

LINK_SUITE(reader);

#define SIZE 100 /* of every frame but the sixth and last, which has 30 bytes */
#define ALL  (5 * SIZE + 30)

static struct link_reader reader;
static struct error error;

static uint8_t *put_frame(uint8_t *to, uint32_t index, uint32_t length, bool soft)
{
	const struct prefix prefix = {
		.soft = soft, .pictures = 1, .index = index, .length = length
	};

	prefix_write(&prefix, to);
	/* A body full of false starts. */
	for (size_t i = PREFIX_SIZE; i < frame_size(&prefix); i++)
		to[i] = i % 2 ? 'M' : 'W';
	return to + frame_size(&prefix);
}

static uint8_t *make_stream(void)
{
	static uint8_t stream[2 * ALL];

	for (uint32_t i = 0; i < 6; i++)
		put_frame(stream + i * SIZE, i, (i < 5 ? SIZE : 30) - PREFIX_SIZE, false);
	return stream;
}

static int open_bytes(const void *data, size_t size)
{
	const int fd = memfd_create("stream", 0);

	cr_assert_eq(pwrite(fd, data, size, 0), (ssize_t)size);
	link_reader_init(&reader, fd, "stream");
	return fd;
}

/* The indices of the frames that are found, or the error. */
static const char *read_all(const void *data, size_t size)
{
	AUTO_CLOSE UNUSED int fd = open_bytes(data, size);
	static char found[16];
	struct frame frame;
	size_t count = 0;
	int r;

	while ((r = link_reader_read(&reader, &frame, &error)) > 0 && count + 1 < sizeof(found))
		found[count++] = (char)('0' + frame.prefix.index);
	found[count] = '\0';
	return r < 0 ? error.message : found;
}

Test(reader, a_cut_keeps_every_frame_that_has_a_byte_of_its_body)
{
	for (size_t size = PREFIX_SIZE + 1; size <= ALL; size++) {
		char expected[] = "012345";

		expected[DIV_UP(size - PREFIX_SIZE, SIZE)] = '\0';
		cr_assert_str_eq(read_all(make_stream(), size), expected, "%zu bytes", size);
		cr_assert_eq(reader.parser.cut, size % SIZE >= PREFIX_SIZE && size < ALL);
	}
}

Test(reader, a_cut_soft_frame_keeps_its_whole_bytes)
{
	uint8_t stream[PREFIX_SIZE + 8 * 10];
	AUTO_CLOSE UNUSED int fd = open_bytes(stream, put_frame(stream, 0, 10, true) - stream - 9);
	struct frame frame;

	cr_assert_eq(link_reader_read(&reader, &frame, &error), 1);
	cr_assert_eq(frame.prefix.length, 8);
	cr_assert_eq(link_reader_read(&reader, &frame, &error), 0);
}

Test(reader, a_spoilt_prefix_costs_its_own_frame)
{
	uint8_t *stream = make_stream();

	stream[3] ^= 1;
	stream[2 * SIZE] = 0;
	cr_assert_str_eq(read_all(stream, ALL), "1345");
	cr_assert_eq(reader.parser.skipped, 2 * SIZE);
}

Test(reader, bytes_that_go_missing_from_any_body_cost_no_frame)
{
	for (size_t frame = 0; frame < 5; frame++) {
		for (size_t missing = 1; missing <= SIZE - PREFIX_SIZE; missing++) {
			const size_t next = (frame + 1) * SIZE;
			uint8_t *stream = make_stream();

			/* Nothing looks wrong if the frame seems to end just where the input does.
			 */
			if (next + missing == ALL)
				continue;
			memmove(stream + next - missing, stream + next, ALL - next);
			cr_assert_str_eq(read_all(stream, ALL - missing), "012345",
					 "%zu bytes from frame %zu", missing, frame);
			cr_assert_not(reader.parser.cut);
		}
	}
}

Test(reader, bytes_that_creep_in_are_skipped_and_counted)
{
	for (size_t at = 0; at <= 5 * SIZE; at += SIZE) {
		for (size_t extra = 1; extra < 2 * SIZE; extra += 7) {
			uint8_t *stream = make_stream();

			memmove(stream + at + extra, stream + at, ALL - at);
			memset(stream + at, 'W', extra);
			cr_assert_str_eq(read_all(stream, ALL + extra), "012345");
			cr_assert_eq(reader.parser.skipped, extra);
		}
	}
}

Test(reader, a_pipe_may_bring_a_byte_at_a_time)
{
	const uint8_t *stream = make_stream();
	struct frame frame;
	int ends[2];

	cr_assert_eq(pipe(ends), 0);
	link_reader_init(&reader, ends[0], "pipe");
	for (size_t sent = 1; sent <= ALL; sent++) {
		cr_assert_eq(write(ends[1], stream + sent - 1, 1), 1);
		assert_ok(link_reader_fill(&reader, &error));
		cr_assert_eq(link_parser_next(&reader.parser, &frame),
			     sent % SIZE == 0 || sent == ALL);
	}
	cr_assert(frame.prefix.index == 5 && !reader.parser.skipped);
}

Test(reader, prefixes_within_prefixes_do_not_multiply_the_input)
{
	static uint8_t stream[17 * 40000];
	uint64_t total = 0;
	struct frame frame;

	for (size_t at = 0; at < sizeof(stream); at += 17)
		prefix_write(&(struct prefix){ .soft = true, .pictures = 1, .length = 8000 },
			     stream + at);
	{
		AUTO_CLOSE UNUSED int fd = open_bytes(stream, sizeof(stream));

		while (link_reader_read(&reader, &frame, &error) > 0)
			total += frame_size(&frame.prefix);
	}
	cr_assert(total >= sizeof(stream) / 2 && total <= 3 * sizeof(stream));
}

Test(reader, an_input_without_a_frame_is_named_for_what_it_is)
{
	uint8_t *stream = make_stream();
	struct bit_writer check = { .data = memset(stream + 14, 0, 2), .size = 2 };

	cr_assert(strstr(read_all("", 0), "empty"));
	cr_assert(strstr(read_all("YUV4MPEG2 W2 H2 F25:1\n", 22), "uncompressed video"));
	cr_assert(strstr(read_all("It was a dark and stormy night", 30), "not a wavemend stream"));
	cr_assert(strstr(read_all(stream, 10), "cut off"));
	stream[2] = 0x70;
	bits_put(&check, crc32c(stream, 14), 16);
	cr_assert(strstr(read_all(stream, SIZE), "format version 7"));
}
