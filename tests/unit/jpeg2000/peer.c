/* A substream is a codestream that OpenJPEG's own opj_decompress opens. */
#include <stdio.h>

#include "tests/unit/jpeg2000/rig.h"

SCRATCH_SUITE(peer, 600);

/* The squared difference between what it makes of a prefix and `reference`. */
static double peer_error(const struct rig *rig, uint32_t size, const void *reference)
{
	const char *const partial = size < rig->substreams->size ? "-allow-partial" : "";
	const struct wm_format *format = &rig->format;
	size_t first = 0;
	double sum = 0;

	if (run_shell("command -v opj_decompress")->status)
		cr_skip_test("opj_decompress is not installed");
	file_write("a.j2k", rig->substreams->data, size);

	run_expect(run_shell("opj_decompress -i a.j2k -o a.pgx %s", partial), 0);
	for (uint32_t plane = 0; plane < format->planes; plane++) {
		const size_t count = format_plane_samples(format, plane);
		const size_t width = format->depth > 8 ? 2 : 1;
		AUTO_FREE char *file = NULL;
		const uint8_t *at;
		char name[32];
		size_t length;

		snprintf(name, sizeof(name), "a_%u.pgx", plane);
		file = file_read(name, &length);
		at = (const uint8_t *)strchr(file, '\n') + 1;
		cr_assert_eq((const char *)at + count * width, file + length);
		for (size_t i = 0; i < count; i++, at += width) {
			const double difference = (double)(width > 1 ? at[0] << 8 | at[1] : at[0]) -
						  sample_at(format, reference, first + i);

			sum += difference * difference;
		}
		first += count;
	}
	return sum;
}

Test(peer, a_whole_substream_gives_it_the_same_picture)
{
	struct wm_format formats[] = { test_format(200, 150, 1, 8), test_format(131, 67, 1, 12),
				       test_format(90, 70, 3, 8), test_format(1, 1, 1, 8) };

	formats[2].chroma_shift_x = formats[2].chroma_shift_y = 0;
	for (size_t i = 0; i < ARRAY_SIZE(formats); i++) {
		AUTO_RIG struct rig rig = rig_new("jpeg2000", formats[i], 1, 1);
		const uint32_t size = rig_encode(&rig, 0, 2500);

		rig_error(&rig, 0, size);
		cr_assert_eq(peer_error(&rig, size, rig.decoded), 0, "format %zu", i);
	}
}

Test(peer, it_opens_subsampled_colour)
{
	AUTO_RIG struct rig rig = rig_new("jpeg2000", test_format(91, 71, 3, 8), 1, 1);

	if (run_shell("command -v opj_decompress")->status)
		cr_skip_test("opj_decompress is not installed");
	rig_encode(&rig, 0, 2500);
	file_write("a.j2k", rig.substreams->data, rig.substreams->size);
	run_expect(run_shell("opj_decompress -i a.j2k -o a.ppm"), 0);
	cr_assert_gt(file_size("a.ppm"), 3 * 91 * 71);
}

Test(peer, it_opens_a_cut_substream_and_makes_no_more_of_it_than_the_plugin)
{
	AUTO_RIG struct rig rig = rig_new("jpeg2000", test_format(256, 192, 1, 8), 1, 1);
	const uint32_t size = rig_encode(&rig, 0, 6000);
	const double grey = rig.substreams->points[0].distortion;

	for (uint32_t cut = 371; cut < size; cut += 371) {
		const double theirs = peer_error(&rig, cut, rig.source);

		cr_assert_lt(theirs, grey, "at %u", cut);
		cr_assert_leq(rig_error(&rig, 0, cut), theirs, "at %u", cut);
	}
}
