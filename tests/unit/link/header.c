/* Prefixes and group headers, packed and unpacked. */
#include <math.h>

#include "tests/unit/link/sample.h"

LINK_SUITE(header);

static const struct prefix example = { .soft = true,
				       .final = true,
				       .stream = 0xab,
				       .picture = 0x123456,
				       .source = 9,
				       .pictures = 16,
				       .strength = 21,
				       .index = 0x2c0de,
				       .length = 1300,
				       .header_size = 1040 };

/* Worked out from wavemend-stream(5). */
Test(header, a_prefix_has_the_documented_bits)
{
	static const uint8_t expected[] = { 0x57, 0x4d, 0x1a, 0xab, 0x12, 0x34, 0x56,
					    0x97, 0xd6, 0xc0, 0xde, 0x14, 0x52, 0x01 };
	uint8_t data[PREFIX_SIZE];

	prefix_write(&example, data);
	cr_assert_arr_eq(data, expected, sizeof(expected));
	cr_assert_eq(data[14] << 8 | data[15], crc32c(expected, sizeof(expected)) & 0xffff);
}

Test(header, every_field_of_a_prefix_comes_back)
{
	uint64_t seed = 1;

	for (int trial = 0; trial < 1000; trial++) {
		const uint32_t flags = test_random(&seed);
		const uint32_t size = random_between(&seed, 0, HEADER_MAX_SIZE);
		const struct prefix sent = {
			.soft = flags & 1,
			.last = flags & 2,
			.final = flags & 4,
			.lead = flags & 8,
			.overlaps = flags & 16,
			.is_newer = (flags & 48) == 32,
			.source = random_between(&seed, 0, LINK_MAX_SOURCES - 1),
			.stream = flags >> 8,
			.pictures = random_between(&seed, 1, WM_MAX_FRAMES),
			.strength = random_between(&seed, 0, LINK_STRENGTHS - 1),
			.picture = random_between(&seed, 0, PICTURE_MASK),
			.index = random_between(&seed, 0, GROUP_MAX_FRAMES - 1),
			.length = random_between(&seed, 0, FRAME_MAX_SIZE - PREFIX_SIZE),
			.header_size = header_size_round(size),
		};
		uint8_t data[PREFIX_SIZE];
		struct prefix came;

		cr_assert(sent.header_size >= size && sent.header_size < size + 16);
		prefix_write(&sent, data);
		cr_assert_eq(prefix_read(data, &came), flags & 48 ? 2 : 1);
		cr_assert(frame_same_group(&came, &sent) && came.soft == sent.soft &&
			  came.last == sent.last && came.final == sent.final &&
			  came.overlaps == sent.overlaps && came.is_newer == sent.is_newer &&
			  came.index == sent.index && came.length == sent.length);
	}
}

Test(header, a_prefix_with_a_wrong_bit_or_too_long_a_body_is_refused)
{
	uint8_t data[PREFIX_SIZE];
	struct prefix came;

	for (int bit = 0; bit < 8 * PREFIX_SIZE; bit++) {
		prefix_write(&example, data);
		data[bit / 8] ^= 1 << bit % 8;
		cr_assert_eq(prefix_read(data, &came), 0, "bit %d", bit);
	}
	prefix_write(&(struct prefix){ .pictures = 1, .length = FRAME_MAX_SIZE - 15 }, data);
	cr_assert_eq(prefix_read(data, &came), 0);
}

Test(header, picture_distances_cross_the_wrap)
{
	cr_assert_eq(picture_distance(0xfffff0, 0x10), 32);
	cr_assert_eq(picture_distance(0x10, 0xfffff0), -32);
}

/* Uses every field, most of them at a limit. */
static struct group_header *full_header(void)
{
	struct group_header *header = sample_header();
	struct header_algorithm *fec = &header->algorithms[WM_KIND_FEC];
	struct schedule *schedule = &header->schedule;

	header->format = (struct wm_format){
		sizeof(struct wm_format), 16384, 1, 3, 2, 0, 16, UINT32_MAX, 7
	};
	header->tags = (struct video_tags){ 3, { 1, 0, 255 } };
	*fec = (struct header_algorithm){ .name = "az09-_az09-_az09-_az09-_az09-_a",
					  .revision = UINT32_MAX,
					  .param_count = 2 };
	fec->params[0] = (struct header_param){ .index = 0, .integer = -(INT64_C(1) << 53) };
	fec->params[1] = (struct header_param){ .index = 31, .is_real = 1, .real = 0.1 };
	header->frame_size = FRAME_MAX_SIZE;
	header->bytes = GROUP_MAX_FRAMES * FRAME_MAX_SIZE;
	schedule->count = WM_MAX_SUBSTREAMS + 1;
	schedule->leading = 1;
	schedule->sizes[WM_MAX_SUBSTREAMS] = 1 << 29;
	schedule->code = WM_MAX_CODES - 1;
	schedule->run_count = 3;
	schedule->runs[0] = (struct wm_run){ 0, 4, 1 };
	schedule->runs[1] = (struct wm_run){ 0, 0, UINT32_MAX };
	schedule->runs[2] = (struct wm_run){ WM_MAX_SUBSTREAMS, 9, 2 };
	return header;
}

Test(header, every_field_comes_back_whatever_the_padding)
{
	AUTO_FREE struct group_header *sent = full_header();
	uint8_t data[HEADER_MAX_SIZE];

	for (size_t size = header_measure(sent); size < header_measure(sent) + 16; size++) {
		AUTO_FREE struct group_header *came = calloc(1, sizeof(*came));

		header_pack(sent, data, size);
		cr_assert(header_unpack(data, size, came));
		cr_assert_arr_eq(came, sent, sizeof(*sent));
		data[size / 2] ^= 4;
		cr_assert_not(header_unpack(data, size, came));
	}
}

static void assert_within_arrays(const struct group_header *header)
{
	const struct schedule *schedule = &header->schedule;
	bool sound = header->tags.size <= VIDEO_MAX_TAGS && header->frame_size >= FRAME_MIN_SIZE &&
		     header->frame_size <= FRAME_MAX_SIZE &&
		     DIV_UP((uint64_t)header->bytes, header->frame_size) <= GROUP_MAX_FRAMES &&
		     schedule->count <= ARRAY_SIZE(schedule->sizes) &&
		     schedule->run_count <= HEADER_MAX_RUNS &&
		     schedule->layer_count <= WM_MAX_LAYERS && schedule->code < WM_MAX_CODES;

	for (uint32_t i = 0; sound && i < schedule->run_count; i++)
		sound = schedule->runs[i].substream < schedule->count &&
			schedule->runs[i].code < WM_MAX_CODES;
	for (int kind = 0; sound && kind < KIND_COUNT; kind++) {
		const struct header_algorithm *algorithm = &header->algorithms[kind];

		sound = algorithm->param_count <= WM_MAX_PARAMS && !algorithm->name[WM_MAX_NAME] &&
			!strpbrk(algorithm->name, "/.:,+ ");
		for (uint32_t i = 0; sound && i < algorithm->param_count; i++)
			sound = algorithm->params[i].index < WM_MAX_PARAMS &&
				isfinite(algorithm->params[i].real);
	}
	cr_assert(sound);
}

Test(header, a_mutant_with_a_good_check_is_refused_or_within_its_arrays)
{
	AUTO_FREE struct group_header *plain = sample_header(), *full = full_header();
	AUTO_FREE struct group_header *came = malloc(sizeof(*came));
	const uint32_t trials = test_effort(10000, 1000000);
	uint32_t accepted = 0;
	uint64_t seed = 1;

	for (uint32_t trial = 0; trial < trials; trial++) {
		const struct group_header *sent = trial % 2 ? plain : full;
		const size_t size = header_measure(sent) + trial % 40, body = size - 4;
		AUTO_FREE uint8_t *data = malloc(size);
		struct bit_writer check = { .data = data + body, .size = 4 };

		header_pack(sent, data, size);
		test_random_bytes(&seed, data + size - 4 - trial % 40, trial % 40);
		for (uint32_t n = random_between(&seed, 1, 3); n; n--)
			data[test_random(&seed) % body] ^= 1 << test_random(&seed) % 8;
		if (trial % 5 == 0)
			memset(data + test_random(&seed) % (body - 8), 0, trial / 5 % 9);
		memset(check.data, 0, 4);
		bits_put(&check, crc32c(data, body), 32);
		if (header_unpack(data, size, came)) {
			assert_within_arrays(came);
			accepted++;
		}
	}
	cr_assert(accepted > trials / 20 && accepted < trials - trials / 20, "%u", accepted);
}
