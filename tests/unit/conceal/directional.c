/* Directional concealment: what it gains, what it must leave alone, and that it is safe. */
#include <fcntl.h>
#include <math.h>
#include <stdio.h>

#include "media/video.h"
#include "tests/unit/conceal/rig.h"

#define FINE_STEP 16

TestSuite(directional, .timeout = 600);

static struct rig rig;

/* Substreams in the mask `damaged` get `step`. */
static void set_steps(uint32_t damaged, uint32_t step)
{
	for (uint32_t s = 0; s < RIG_SUBSTREAMS; s++)
		rig.steps[s] = damaged >> s & 1 ? step : FINE_STEP;
}

static double gain_over_mean(const uint8_t *video)
{
	return rig_psnr(&rig, video, "directional") - rig_psnr(&rig, video, "mean");
}

static int32_t *copy_coefficients(void)
{
	int32_t *copy = malloc(rig.samples * sizeof(*copy));

	cr_assert_not_null(copy);
	return memcpy(copy, rig.coefficients, rig.samples * sizeof(*copy));
}

Test(directional, beats_the_mean_on_moving_shapes_in_colour)
{
	static const char *const setups[][2] = { { "cdf97", "erc" },
						 { "legall53", "erc" },
						 { "cdf97", "erc:cell=2" } };
	const struct wm_format format = test_format(75, 61, 3, 8);
	AUTO_FREE uint8_t *video = test_video(&format, 7, 1);

	for (uint32_t k = 0; k < ARRAY_SIZE(setups); k++) {
		rig_start(&rig, setups[k][0], setups[k][1], format, 7);
		set_steps(1 << 1, WM_STEP_UNKNOWN);
		cr_expect_gt(gain_over_mean(video), 2.4, "setup %u, one lost", k);
		set_steps(0x0ff0, WM_STEP_UNKNOWN);
		cr_expect_gt(gain_over_mean(video), 1.55, "setup %u, half lost", k);
		set_steps(0x0111, 16 * FINE_STEP);
		cr_expect_gt(gain_over_mean(video), 1.3, "setup %u, three cut", k);
		rig_end(&rig);
	}
}

Test(directional, continues_an_edge_through_a_hole)
{
	uint8_t picture[64 * 64];

	for (int32_t y = 0; y < 64; y++)
		for (int32_t x = 0; x < 64; x++)
			picture[y * 64 + x] = (uint8_t)(128 + 90 * tanh((x - y - 3) / 2.0));
	rig_start(&rig, "cdf97:levels=2", "erc", test_format(64, 64, 1, 8), 1);
	set_steps(0x0421, WM_STEP_UNKNOWN);
	cr_expect_gt(gain_over_mean(picture), 8.5);
	rig_end(&rig);
}

/* Noise cannot be interpolated, so any gain has come from other frames. */
Test(directional, finds_lost_texture_where_it_has_moved_to)
{
	enum {
		SIDE = 64,
		FRAMES = 8,
		SPEED = 2,
		SPAN = SIDE + SPEED * FRAMES
	};
	static uint8_t texture[SIDE + 1][SPAN + 1], video[FRAMES][SIDE][SIDE];
	uint64_t seed = 1;

	test_random_bytes(&seed, texture, sizeof(texture));
	for (uint32_t t = 0; t < FRAMES; t++)
		for (uint32_t y = 0; y < SIDE; y++)
			for (uint32_t x = 0; x < SIDE; x++) {
				const uint8_t *at = &texture[y][x + SPEED * t];
				const uint8_t *below = &texture[y + 1][x + SPEED * t];

				video[t][y][x] = (at[0] + at[1] + below[0] + below[1]) / 4;
			}
	rig_start(&rig, "cdf97:levels=2", "erc", test_format(SIDE, SIDE, 1, 8), FRAMES);
	set_steps(1 << 1, WM_STEP_UNKNOWN);
	cr_expect_gt(gain_over_mean((const uint8_t *)video), 4.2);
	rig_end(&rig);
}

static uint8_t *read_clip(const char *name, uint32_t *frames, struct wm_format *format)
{
	AUTO_CLOSE int fd = open(footage_path(name), O_RDONLY | O_CLOEXEC);
	const struct video_hints hints = { 0 };
	struct video_reader *reader;
	struct video_tags tags;
	struct error error;
	uint8_t *video;
	int count;

	assert_ok(video_reader_open(fd, name, &hints, &reader, &error));
	*format = *video_reader_format(reader);
	video = malloc(format_frame_size(format) * *frames);
	cr_assert_not_null(video);
	assert_ok(count = video_reader_read(reader, video, *frames, &tags, &error));
	video_reader_free(reader);
	*frames = count;
	return video;
}

Test(directional, never_does_worse_than_the_mean_or_nothing_on_footage)
{
	static const char *const clips[] = { "football.y4m", "akiyo.y4m", "foreman.y4m", "hall.y4m",
					     "stefan.y4m",   "susie.y4m", "baboon.pgm" };
	static const uint32_t damage[][2] = { { 0x0002, WM_STEP_UNKNOWN },
					      { 0x1111, 4 * FINE_STEP },
					      { 0xfefe, WM_STEP_UNKNOWN },
					      { 0x00ff, 64 * FINE_STEP } };

	for (uint32_t c = 0; c < test_effort(2, ARRAY_SIZE(clips)); c++) {
		uint32_t frames = test_effort(2, 16);
		struct wm_format format;
		AUTO_FREE uint8_t *video = read_clip(clips[c], &frames, &format);

		rig_start(&rig, "cdf97", "erc", format, frames);
		for (uint32_t k = 0; k < ARRAY_SIZE(damage); k++) {
			set_steps(damage[k][0], damage[k][1]);
			const double psnr = rig_psnr(&rig, video, "directional") + 0.02;

			cr_expect_gt(psnr, rig_psnr(&rig, video, "mean"), "%s, %u", clips[c], k);
			cr_expect_gt(psnr, rig_psnr(&rig, video, "none"), "%s, %u", clips[c], k);
		}
		rig_end(&rig);
	}
}

Test(directional, changes_nothing_when_all_substreams_are_about_as_good)
{
	const struct wm_format format = test_format(64, 48, 3, 8);
	AUTO_FREE uint8_t *video = test_video(&format, 4, 1);

	rig_start(&rig, "cdf97", "erc", format, 4);
	set_steps(0x5555, 2 * FINE_STEP);
	rig_receive(&rig, video);
	AUTO_FREE int32_t *decoded = copy_coefficients();

	rig_conceal(&rig, "directional");
	cr_assert(!memcmp(decoded, rig.coefficients, rig.samples * sizeof(*decoded)));
	rig_end(&rig);
}

/* Any shape, any steps and any bits. The same seed gives the same. */
static void start_at_random(uint64_t seed)
{
	static const uint32_t steps[] = { 0, 1, 8, 8, 100, 4096, 1u << 31, WM_STEP_UNKNOWN };
	const uint32_t width = 1 + test_random(&seed) % (test_random(&seed) % 4 ? 50 : 3);
	const uint32_t height = 1 + test_random(&seed) % (test_random(&seed) % 4 ? 40 : 3);
	const uint32_t planes = test_random(&seed) & 1 ? 3 : 1, shift = test_random(&seed) % 4 * 10;
	const uint32_t levels = test_random(&seed) % 6, temporal = test_random(&seed) % 6;
	const uint32_t frames = 1 + test_random(&seed) % (test_random(&seed) % 8 ? 5 : 32);
	const char *name = test_random(&seed) & 1 ? "cdf97" : "legall53";
	char spec[64];

	snprintf(spec, sizeof(spec), "%s:levels=%u,temporal=%u", name, levels, temporal);
	rig_start(&rig, spec, test_random(&seed) & 1 ? "erc" : "sttp",
		  test_format(width, height, planes, 8), frames);
	for (uint32_t s = 0; s < RIG_SUBSTREAMS; s++)
		rig.steps[s] = steps[test_random(&seed) % ARRAY_SIZE(steps)];
	for (size_t i = 0; i < rig.samples; i++)
		rig.coefficients[i] =
			test_random(&seed) & 1 ? (int32_t)test_random(&seed) >> shift : 0;
}

Test(directional, any_volume_stays_consistent_with_what_was_decoded)
{
	for (uint32_t trial = 0; trial < test_effort(60, 3000); trial++) {
		start_at_random(trial);
		AUTO_FREE int32_t *decoded = copy_coefficients();

		rig_conceal(&rig, "directional");
		for (size_t i = 0; i < rig.samples; i++) {
			const int64_t step = rig_step(&rig, i);
			const int64_t change = llabs((int64_t)rig.coefficients[i] - decoded[i]);

			if (change > (decoded[i] ? step / 2 : MAX(step - 1, 0)))
				cr_assert_fail("trial %u: %d became %d", trial, decoded[i],
					       rig.coefficients[i]);
		}
		rig_end(&rig);
	}
}

Test(directional, every_cpu_level_and_thread_count_gives_the_same_bits)
{
	for (uint32_t trial = 0; trial < test_effort(20, 500); trial++) {
		start_at_random(trial);
		rig_conceal_on(&rig, "directional", 0, 1);
		AUTO_FREE int32_t *expected = copy_coefficients();

		rig_end(&rig);
		start_at_random(trial);
		rig_conceal_on(&rig, "directional", test_cpu(), 3);
		cr_assert(!memcmp(expected, rig.coefficients, rig.samples * sizeof(*expected)));
		rig_end(&rig);
	}
}
