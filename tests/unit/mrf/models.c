/* What both source models promise, on generated video. */
#include <string.h>

#include "tests/unit/mrf/rig.h"

TestSuite(models, .timeout = 600);

static const char *const models[] = { "mrf3d", "pixel" };

#define FOR_EACH_MODEL(model) \
	for (const char *const *(model) = models; (model) < models + ARRAY_SIZE(models); (model)++)

Test(models, gain_the_papers_ten_decibels_in_colour_and_at_any_depth)
{
	const struct wm_format formats[] = { test_format(61, 45, 3, 8), test_format(61, 45, 1, 10),
					     test_format(61, 45, 1, 16),
					     test_format(61, 45, 1, 5) };

	for (const struct wm_format *format = formats; format < formats + ARRAY_SIZE(formats);
	     format++) {
		AUTO_FREE void *clip = test_video(format, 2, 1);
		const double alone = rig_psnr("none", format, clip, 2, 0);
		const double paper = rig_psnr("mrf3d", format, clip, 2, 0);
		const double ours = rig_psnr("pixel", format, clip, 2, 0);

		cr_expect(paper > alone + 10 && ours > paper + 3, "%u bits: %g, %g, %g",
			  format->depth, alone, paper, ours);
	}
}

Test(models, a_clean_channel_is_lossless_even_on_noise)
{
	const struct wm_format formats[] = { test_format(37, 21, 3, 8), test_format(37, 21, 1, 16),
					     test_format(1, 1, 3, 8) };
	uint8_t clip[2 * 2 * 37 * 21];
	uint64_t state = 1;

	test_random_bytes(&state, clip, sizeof(clip));
	FOR_EACH_MODEL (model)
		for (size_t i = 0; i < ARRAY_SIZE(formats); i++)
			cr_expect_eq(rig_psnr(*model, &formats[i], clip, 2, 12), LOSSLESS);
}

Test(models, do_no_harm_to_noise)
{
	const struct wm_format format = test_format(96, 64, 1, 8);
	uint8_t clip[2 * 96 * 64];
	uint64_t state = 2;

	test_random_bytes(&state, clip, sizeof(clip));
	for (int ebn0 = 0; ebn0 <= 3; ebn0 += 3) {
		const double alone = rig_psnr("none", &format, clip, 2, ebn0);

		FOR_EACH_MODEL (model)
			cr_expect_gt(rig_psnr(*model, &format, clip, 2, ebn0), alone - 0.2,
				     "%s at %d dB", *model, ebn0);
	}
}

Test(models, flat_frames_gain_twenty_decibels_even_after_their_opposites)
{
	const struct wm_format format = test_format(64, 48, 1, 8);
	static const uint8_t levels[] = { 128, 127, 0, 255 };
	uint8_t clip[ARRAY_SIZE(levels)][64 * 48];
	double alone;

	for (size_t t = 0; t < ARRAY_SIZE(levels); t++)
		memset(clip[t], levels[t], sizeof(clip[t]));
	alone = rig_psnr("none", &format, clip, ARRAY_SIZE(levels), 0);
	FOR_EACH_MODEL (model) {
		AUTO_FREE void *output =
			rig_run(*model, test_cpu(), 1, &format, clip, ARRAY_SIZE(levels), 0);

		for (uint32_t t = 0; t < ARRAY_SIZE(levels); t++)
			cr_expect_gt(frame_psnr(&format, clip, output, t), alone + 20,
				     "%s, frame %u: %g", *model, t,
				     frame_psnr(&format, clip, output, t));
	}
}

/* The second frame's PSNR, with the first one in memory or without it. */
static double second_psnr(const char *model, const struct wm_format *format, const uint8_t *clip,
			  bool remember)
{
	struct instance *fec = test_plugin(WM_KIND_FEC, "rsc"),
			*mrf = test_plugin(WM_KIND_MRF, model);
	AUTO_FREE uint8_t *output = malloc(2 * format_frame_size(format));
	struct buffer memory = { 0 };
	struct error error;

	cr_assert_not_null(output);
	for (uint32_t t = !remember; t < 2; t++) {
		struct reception reception = rig_send(format, clip, t, 1, WM_MAX_PACKET, 0);

		assert_ok(rig_try(fec, mrf, &reception, &memory,
				  output + t * format_frame_size(format), &error));
		reception_release(&reception);
	}
	buffer_release(&memory);
	test_plugin_free(fec);
	test_plugin_free(mrf);
	return frame_psnr(format, clip, output, 1);
}

Test(models, a_scene_cut_is_no_worse_than_a_first_frame)
{
	const struct wm_format format = test_format(128, 96, 1, 8);
	const size_t size = format_frame_size(&format);
	AUTO_FREE uint8_t *clip = test_video(&format, 2, 3);

	for (size_t i = 0; i < size; i++) /* the second frame on its side, and inverted */
		clip[i] = 255 - clip[size + i % 128 % 96 * 128 + i / 128];
	FOR_EACH_MODEL (model)
		cr_expect_gt(second_psnr(*model, &format, clip, true),
			     second_psnr(*model, &format, clip, false) - 0.5, "%s", *model);
}

/* Blocks of 2 by 2 have too little in space to be mended by it alone. */
Test(models, follow_a_fast_pan)
{
	enum {
		WIDTH = 128,
		HEIGHT = 96,
		DX = 13,
		DY = 6
	};
	const struct wm_format format = test_format(WIDTH, HEIGHT, 1, 8);
	uint8_t scene[HEIGHT][WIDTH], clip[2][HEIGHT][WIDTH];
	uint64_t state = 4;

	test_random_bytes(&state, scene, sizeof(scene));
	for (size_t t = 0; t < 2; t++)
		for (size_t y = 0; y < HEIGHT; y++)
			for (size_t x = 0; x < WIDTH; x++)
				clip[t][y][x] = scene[(y + t * DY) / 2][(x + t * DX) / 2];
	FOR_EACH_MODEL (model)
		cr_expect_gt(second_psnr(*model, &format, &clip[0][0][0], true),
			     second_psnr(*model, &format, &clip[0][0][0], false) + 2, "%s", *model);
}

Test(models, both_terms_beat_either_and_the_mean_beats_the_sign)
{
	static const char *const lesser[] = { "mrf3d:terms=spatial", "mrf3d:terms=temporal",
					      "mrf3d:output=sign", "mrf3d:iterations=1" };
	const struct wm_format format = test_format(80, 60, 1, 8);
	AUTO_FREE void *clip = test_video(&format, 3, 5);
	const double alone = rig_psnr("none", &format, clip, 3, 0);
	const double full = rig_psnr("mrf3d", &format, clip, 3, 0);

	for (size_t i = 0; i < ARRAY_SIZE(lesser); i++) {
		const double psnr = rig_psnr(lesser[i], &format, clip, 3, 0);

		cr_expect(psnr > alone + 1 && psnr < full, "%s: %g, %g, %g", lesser[i], alone, psnr,
			  full);
	}
}

Test(models, pictures_depend_on_neither_cpu_nor_threads)
{
	const struct wm_format format = test_format(70, 37, 3, 10);
	AUTO_FREE void *clip = test_video(&format, 2, 6);

	FOR_EACH_MODEL (model) {
		AUTO_FREE void *plain = rig_run(*model, 0, 1, &format, clip, 2, -1);
		AUTO_FREE void *fast = rig_run(*model, test_cpu(), 3, &format, clip, 2, -1);

		cr_expect_arr_eq(fast, plain, 2 * format_frame_size(&format), "%s", *model);
	}
}
