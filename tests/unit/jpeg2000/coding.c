/* Formats, demands, rate-distortion points, and codestreams that are cut or spoilt. */
#include <math.h>

#include "tests/unit/jpeg2000/rig.h"

TestSuite(coding, .timeout = 600);

static double decibels(double a, double b)
{
	return 10 * log10((a + 1) / (b + 1));
}

static double promised(const struct wm_substream *substream, uint32_t bytes)
{
	const struct wm_rd_point *point = substream->points;

	while (point[1].bytes < bytes)
		point++;
	return point->distortion + (point[1].distortion - point->distortion) *
					   (double)(bytes - point->bytes) /
					   (double)(point[1].bytes - point->bytes);
}

static void check_lossless(struct wm_format format, bool noise)
{
	AUTO_RIG struct rig rig = rig_new("jpeg2000", format, 1, 1);
	const struct wm_substream *substream = rig.substreams;
	uint64_t state = format.width;

	for (size_t i = 0; noise && i < format_frame_samples(&format); i++)
		sample_set(&format, rig.source, i, test_random(&state) >> (32 - format.depth));
	rig_encode(&rig, 0, UNLIMITED);
	cr_assert(substream->complete);
	cr_assert_eq(rig_error(&rig, 0, substream->size), 0, "%ux%u, %u planes of %u bits",
		     format.width, format.height, format.planes, format.depth);
	cr_assert_eq(substream->points[substream->point_count - 1].distortion, 0);
}

Test(coding, with_room_to_spare_every_format_comes_back_exactly)
{
	static const uint32_t sizes[][2] = { { 1, 1 },	 { 2, 1 },   { 1, 300 },
					     { 301, 2 }, { 17, 15 }, { 131, 67 } };
	static const uint32_t depths[] = { 1, 2, 7, 8, 10, 16 };
	static const uint32_t layouts[][3] = { { 1, 0, 0 }, { 3, 0, 0 }, { 3, 1, 1 }, { 3, 2, 0 } };

	for (size_t s = 0; s < ARRAY_SIZE(sizes); s++) {
		for (size_t d = 0; d < ARRAY_SIZE(depths); d++) {
			for (size_t k = 0; k < test_effort(1, ARRAY_SIZE(layouts)); k++) {
				const size_t l = (s + d + k) % ARRAY_SIZE(layouts);
				struct wm_format format = test_format(sizes[s][0], sizes[s][1],
								      layouts[l][0], depths[d]);

				format.chroma_shift_x = layouts[l][1];
				format.chroma_shift_y = layouts[l][2];
				check_lossless(format, (s + k) % 2);
			}
		}
	}
}

Test(coding, noise_of_one_bit_fits_although_it_grows)
{
	check_lossless(test_format(400, 300, 1, 1), true);
}

Test(coding, the_lossy_wavelet_ends_within_one_sample_value_at_any_size_and_depth)
{
	static const uint32_t cases[][3] = { { 1, 1, 8 },    { 1, 90, 8 },  { 90, 3, 12 },
					     { 99, 77, 16 }, { 16, 16, 8 }, { 200, 120, 10 } };

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct wm_format format =
			test_format(cases[i][0], cases[i][1], 3, cases[i][2]);
		AUTO_RIG struct rig rig = rig_new("jpeg2000:wavelet=9/7", format, 1, 1);
		const uint32_t size = rig_encode(&rig, 0, UNLIMITED);

		cr_assert_leq(rig_error(&rig, 0, size), format_frame_samples(&format), "case %zu",
			      i);
	}
}

Test(coding, a_flat_picture_needs_little_more_than_its_headers)
{
	AUTO_RIG struct rig rig = rig_new("jpeg2000", test_format(320, 240, 1, 8), 1, 1);

	for (int value = 0; value < 256; value += 64) {
		memset(rig.source, value, format_frame_size(&rig.format));
		cr_assert_leq(rig_encode(&rig, 0, 5000), 200);
		cr_assert(rig.substreams->complete);
		cr_assert_eq(rig_error(&rig, 0, rig.substreams->size), 0);
	}
}

Test(coding, a_cut_at_any_byte_gives_the_error_that_the_points_promise)
{
	AUTO_RIG struct rig rig = rig_new("jpeg2000:block=16", test_format(75, 50, 3, 8), 1, 1);
	const uint32_t size = rig_encode(&rig, 0, 1500);
	double before = rig_error(&rig, 0, 0);
	uint32_t gains = 0;

	cr_assert(rig_is_grey(&rig) && rig.step == WM_STEP_UNKNOWN);
	cr_assert_eq(before, rig.substreams->points[0].distortion);
	for (uint32_t cut = 1; cut <= size; cut++) {
		const double error = rig_error(&rig, 0, cut);

		cr_assert_leq(decibels(error, before), 0.05, "byte %u makes it worse", cut);
		if (cut > size / 3)
			cr_assert_leq(fabs(decibels(error, promised(rig.substreams, cut))), 0.15,
				      "at byte %u", cut);
		gains += error < before;
		before = error;
	}
	cr_assert_neq(rig.step, WM_STEP_UNKNOWN);
	cr_assert_geq(gains, size / 25, "only %u steps in %u bytes", gains, size);
}

Test(coding, on_footage_the_points_are_within_a_tenth_of_a_decibel)
{
	static const char *const names[] = { "lena.pgm", "peppers.pgm", "goldhill.pgm",
					     "baboon.pgm" };
	AUTO_RIG struct rig rig = rig_new("jpeg2000", test_format(512, 512, 1, 8), 1, 1);
	const size_t samples = format_frame_samples(&rig.format);

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		size_t size;
		AUTO_FREE char *file = file_read(footage_path(names[i]), &size);

		memcpy(rig.source, file + size - samples, samples);
		rig_encode(&rig, 0, 40000);
		for (uint32_t cut = 3000; cut < 40000; cut += cut / test_effort(5, 50)) {
			const double off =
				decibels(rig_error(&rig, 0, cut), promised(rig.substreams, cut));

			cr_assert_leq(fabs(off), 0.1, "%s at %u: %.3f dB", names[i], cut, off);
		}
	}
}

Test(coding, frames_are_coded_to_the_demand_and_the_harder_one_further)
{
	AUTO_RIG struct rig rig = rig_new("jpeg2000", test_format(176, 144, 1, 8), 3, 1);
	const size_t samples = format_frame_samples(&rig.format);
	uint64_t bytes;

	for (size_t i = 0; i < samples; i++)
		rig.source[i] = 112 + rig.source[i] / 8;
	bytes = rig_encode(&rig, 0, 6000);
	cr_assert(bytes >= 6000 && bytes < 12000, "%ju bytes", (uintmax_t)bytes);
	cr_assert_lt(2 * rig.substreams[0].size, rig.substreams[1].size);
	cr_assert_not(rig.substreams[1].complete);

	rig_encode(&rig, 2000, 6000);
	for (uint32_t i = 0; i < rig.frames; i++)
		cr_assert_geq(rig.substreams[i].size, 2000);
}

Test(coding, neither_threads_nor_earlier_groups_change_the_bytes)
{
	AUTO_RIG struct rig one = rig_new("jpeg2000", test_format(96, 80, 3, 8), 5, 1);
	AUTO_RIG struct rig many = rig_new("jpeg2000", one.format, one.frames, 3);

	rig_encode(&many, 0, UNLIMITED);
	cr_assert_eq(rig_encode(&one, 0, 7000), rig_encode(&many, 0, 7000));
	for (uint32_t i = 0; i < one.frames; i++) {
		const struct wm_substream *a = &one.substreams[i], *b = &many.substreams[i];

		cr_assert(a->size == b->size && a->point_count == b->point_count);
		cr_assert_arr_eq(a->data, b->data, a->size);
		cr_assert_arr_eq(a->points, b->points, a->point_count * sizeof(*a->points));
	}
}

Test(coding, a_codestream_of_another_picture_gives_grey)
{
	AUTO_RIG struct rig rig = rig_new("jpeg2000", test_format(64, 48, 1, 8), 1, 1);
	const uint32_t size = rig_encode(&rig, 0, 800);
	AUTO_FREE uint8_t *bytes = malloc(size);

	/* In the SIZ segment: the width, the height, the tile's width, the components, the depth.
	 */
	static const uint32_t offsets[] = { 8, 13, 27, 41, 42 };

	for (size_t i = 0; i < ARRAY_SIZE(offsets); i++) {
		memcpy(bytes, rig.substreams->data, size);
		bytes[offsets[i]] = 0x0f;
		rig_decode(&rig, 0, bytes, size);
		cr_assert(rig_is_grey(&rig) && rig.step == WM_STEP_UNKNOWN, "at %u", offsets[i]);
	}
}

Test(coding, spoilt_bytes_always_decode_to_a_picture)
{
	AUTO_RIG struct rig rig = rig_new("jpeg2000:block=16", test_format(70, 37, 3, 10), 1, 1);
	const uint32_t size = rig_encode(&rig, 0, 900), rounds = test_effort(2000, 100000);
	AUTO_FREE uint8_t *bytes = malloc(size);
	uint32_t pictures = 0;
	uint64_t state = 1;

	for (uint32_t round = 0; round < rounds; round++) {
		const uint32_t at = test_random(&state) % size;

		memcpy(bytes, rig.substreams->data, size);
		if (round % 4 == 0)
			test_random_bytes(&state, bytes + at, size - at);
		else if (round % 4 == 1)
			memset(bytes + at, round % 8 == 1 ? 0xff : 0, size - at);
		else
			bytes[round % 4 == 2 ? at : at % 128] ^= 1 << test_random(&state) % 8;
		rig_decode(&rig, 0, bytes, size - test_random(&state) % (size / 2));
		pictures += !rig_is_grey(&rig);
	}
	cr_assert_gt(pictures, rounds / 2, "too few got past the headers");
}
