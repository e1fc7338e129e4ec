/* The plugin mctf: that it undoes itself, follows motion, weights rightly and survives damage. */
#include <math.h>
#include <stdio.h>

#include "tests/support/support.h"

TestSuite(transform, .timeout = 300);

#define WIDTH  112
#define HEIGHT 80
#define FRAMES 16
#define AREA   ((size_t)WIDTH * HEIGHT)
#define BUDGET (AREA * FRAMES / 16)

/* A group, and what a transform made of it. */
struct filtered_group {
	struct instance *transform;
	struct wm_format format;
	uint32_t frames;
	size_t samples;
	void *video;
	struct volume volume;
	int32_t *coefficients;
	struct wm_side side;
};

/* A texture that slides by a speed in samples a frame, and gives way to another at frame `cut`. */
struct shot {
	double speed_x;
	double speed_y;
	uint32_t cut;
};

static const struct shot pan = { 2.25, -0.75, FRAMES };

/* From 0 to 1. */
static double texture(uint32_t scene, double x, double y)
{
	double sum = 0;

	for (uint32_t k = 1; k <= 6; k++) {
		const double angle = 2.4 * k + 0.9 * scene, frequency = (0.03 * k + 0.04) * k;

		sum += sin(frequency * (x * cos(angle) + y * sin(angle)) + k * k);
	}
	return 0.5 + sum / 12;
}

static void *film(const struct wm_format *format, uint32_t frames, struct shot shot)
{
	uint8_t *video = malloc(format_frame_size(format) * frames);
	struct volume pictures = { 0 };

	cr_assert_not_null(video);
	volume_wrap(&pictures, format, frames, video);
	for (uint32_t p = 0; p < format->planes; p++) {
		const struct wm_plane *plane = &pictures.planes[p];

		for (uint32_t t = 0; t < frames; t++)
			for (uint32_t i = 0; i < plane->width * plane->height; i++) {
				const uint32_t x = i % plane->width
						   << (p ? format->chroma_shift_x : 0);
				const uint32_t y = i / plane->width
						   << (p ? format->chroma_shift_y : 0);
				const long value =
					lround(((1 << format->depth) - 1) *
					       texture(t >= shot.cut, x + shot.speed_x * t,
						       y + shot.speed_y * t));

				if (format->depth > 8)
					((uint16_t *)plane->data)[t * plane->frame_stride + i] =
						value;
				else
					((uint8_t *)plane->data)[t * plane->frame_stride + i] =
						value;
			}
	}
	return video;
}

static void trial_start(struct filtered_group *trial, struct instance *transform,
			struct wm_format format, uint32_t frames, struct shot shot, uint64_t budget)
{
	struct volume pictures = { 0 };
	struct error error;

	*trial = (struct filtered_group){ .transform = transform,
					  .format = format,
					  .frames = frames,
					  .samples = format_frame_samples(&format) * frames,
					  .video = film(&format, frames, shot),
					  .side = { .struct_size = sizeof(trial->side),
						    .budget = budget } };
	assert_ok(volume_describe(&trial->volume, transform, &format, frames, &error));
	assert_ok(volume_allocate(&trial->volume, &error));
	trial->coefficients = trial->volume.planes[0].data;
	volume_wrap(&pictures, &trial->format, frames, trial->video);
	assert_ok(CALL(&error, transform, transform, forward, &pictures.abi, &trial->volume.abi,
		       &trial->side));
}

static void grey_trial(struct filtered_group *trial, const char *spec, struct shot shot,
		       uint64_t budget)
{
	trial_start(trial, test_plugin(WM_KIND_TRANSFORM, spec), test_format(WIDTH, HEIGHT, 1, 8),
		    FRAMES, shot, budget);
}

static void trial_end(struct filtered_group *trial)
{
	volume_release(&trial->volume);
	free(trial->video);
	test_plugin_free(trial->transform);
}

static double sample(const struct filtered_group *trial, const void *video, size_t i)
{
	return trial->format.depth > 8 ? ((const uint16_t *)video)[i] : ((const uint8_t *)video)[i];
}

/* The mean squared error of the inverse, given `size` bytes of `data` as side information. */
static double error_with(struct filtered_group *trial, const uint8_t *data, uint32_t size)
{
	const struct wm_side side = { .struct_size = sizeof(side),
				      .size = size,
				      .data = data,
				      .lost = size < trial->side.size ? trial->side.size - size
								      : 0 };
	AUTO_FREE void *output = malloc(format_frame_size(&trial->format) * trial->frames);
	AUTO_FREE int32_t *kept = malloc(trial->samples * sizeof(*kept));
	struct volume pictures = { 0 };
	struct error error;
	double sum = 0;

	cr_assert(output && kept);
	memcpy(kept, trial->coefficients, trial->samples * sizeof(*kept));
	volume_wrap(&pictures, &trial->format, trial->frames, output);
	assert_ok(CALL(&error, transform, trial->transform, inverse, &trial->volume.abi, &side,
		       &pictures.abi));
	memcpy(trial->coefficients, kept, trial->samples * sizeof(*kept));
	for (size_t i = 0; i < trial->samples; i++)
		sum += pow(sample(trial, output, i) - sample(trial, trial->video, i), 2);
	return sum / (double)trial->samples;
}

static double trial_error(struct filtered_group *trial)
{
	return error_with(trial, trial->side.data, trial->side.size);
}

/* The same `seed` gives the same settings and shape. Small and thin pictures are common. */
static void random_trial(struct filtered_group *trial, uint64_t seed, uint32_t cpu,
			 uint32_t threads)
{
	static const uint32_t sides[] = { 3, 20, 40, 70, 140 };
	const uint32_t width = 1 + test_random(&seed) % sides[test_random(&seed) % 5];
	const uint32_t height = 1 + test_random(&seed) % sides[test_random(&seed) % 5];
	const uint32_t planes = test_random(&seed) & 1 ? 3 : 1;
	const uint32_t frames =
		1 + test_random(&seed) % (test_random(&seed) % 4 ? 9 : WM_MAX_FRAMES);
	const int levels = (int)(test_random(&seed) % 10) - 1;
	const int temporal = (int)(test_random(&seed) % 7) - 1;
	struct wm_format format = test_format(width, height, planes, 4 + test_random(&seed) % 13);
	const struct shot shot = { 1.3, 2.1, test_random(&seed) % (2 * frames) };
	char spec[64];

	format.chroma_shift_x *= test_random(&seed) % 3;
	format.chroma_shift_y *= test_random(&seed) % 3;
	snprintf(spec, sizeof(spec), "mctf:levels=%d,temporal=%d,effort=%u", levels, temporal,
		 1 + test_random(&seed) % 2);
	trial_start(trial, test_plugin_on(WM_KIND_TRANSFORM, spec, cpu, threads), format, frames,
		    shot, width * height * frames / 8);
}

Test(transform, any_shape_comes_back_and_is_the_same_on_any_cpu_and_threads)
{
	const uint32_t rounds = test_effort(50, 1500);
	uint32_t moving = 0;

	for (uint32_t seed = 0; seed < rounds; seed++) {
		struct filtered_group plain, fast;

		random_trial(&plain, seed, 0, 1);
		random_trial(&fast, seed, test_cpu() & (seed & 1 ? ~0u : ~WM_CPU_AVX2),
			     1 + seed % 5);
		cr_assert_eq(fast.side.size, plain.side.size, "seed %u", seed);
		if (fast.side.size)
			cr_assert_arr_eq(fast.side.data, plain.side.data, fast.side.size);
		cr_assert_arr_eq(fast.coefficients, plain.coefficients,
				 fast.samples * sizeof(int32_t));
		cr_assert_lt(trial_error(&fast), 0.01, "seed %u", seed);
		moving += fast.side.size > 0;
		trial_end(&plain);
		trial_end(&fast);
	}
	cr_assert_gt(moving, rounds / 3);
}

/* How many coefficients a quantiser with a step of eight grey levels would keep. */
static size_t count_significant(const char *spec, struct shot shot)
{
	struct filtered_group trial;
	size_t count = 0;

	grey_trial(&trial, spec, shot, BUDGET);
	for (size_t i = 0; i < trial.samples; i++)
		count += abs(trial.coefficients[i]) * trial.volume.abi.unit >= 8;
	trial_end(&trial);
	return count;
}

Test(transform, a_pan_by_quarter_samples_takes_a_fraction_of_the_plain_wavelets_coefficients)
{
	cr_assert_lt(4 * count_significant("mctf", pan), count_significant("cdf97", pan));
}

Test(transform, a_scene_cut_costs_about_one_more_picture_wherever_it_falls)
{
	const size_t one_scene = count_significant("mctf", pan);
	const size_t one_picture = count_significant("cdf97:temporal=0", pan) / FRAMES;

	for (uint32_t cut = 1; cut < FRAMES; cut += 3) {
		const size_t count =
			count_significant("mctf", (struct shot){ pan.speed_x, pan.speed_y, cut });

		cr_assert_lt(count, one_scene + 2 * one_picture,
			     "cut at %u: %zu against %zu and %zu", cut, count, one_scene,
			     one_picture);
	}
}

Test(transform, a_still_group_is_exactly_that_of_cdf97)
{
	const struct shot still = { 0, 0, FRAMES };
	struct filtered_group ours, plain;

	grey_trial(&ours, "mctf", still, BUDGET);
	grey_trial(&plain, "cdf97", still, BUDGET);
	cr_assert_eq(ours.side.size, 0);
	cr_assert_arr_eq(ours.coefficients, plain.coefficients, ours.samples * sizeof(int32_t));
	cr_assert_eq(trial_error(&ours), 0);
	trial_end(&ours);
	trial_end(&plain);
}

Test(transform, a_smaller_budget_buys_less_motion)
{
	struct filtered_group rich, poor;

	grey_trial(&rich, "mctf", pan, BUDGET);
	grey_trial(&poor, "mctf", pan, BUDGET / 16);
	cr_assert_gt(poor.side.size, 0);
	cr_assert_lt(poor.side.size, rich.side.size * 2 / 3);
	trial_end(&rich);
	trial_end(&poor);
}

/* With the weights of a group that has no cut, the first frame's would be out by a factor of 5. */
Test(transform, an_error_in_any_frame_of_coefficients_costs_what_the_unit_says)
{
	const int32_t noise = 64;
	uint64_t seed = 1;

	for (uint32_t cut = 3; cut <= FRAMES; cut += FRAMES - 3)
		for (uint32_t frame = 0; frame < FRAMES; frame += 1 + frame / 4) {
			struct filtered_group trial;
			double ratio;

			grey_trial(&trial, "mctf", (struct shot){ 2, -1, cut }, BUDGET);
			cr_assert_gt(trial.side.size, 0);
			for (size_t i = 0; i < AREA; i++)
				trial.coefficients[frame * AREA + i] +=
					test_random(&seed) & 1 ? noise : -noise;
			ratio = trial_error(&trial) * FRAMES /
				pow(noise * trial.volume.abi.unit, 2);
			cr_assert(ratio > 0.7 && ratio < 1.3, "cut %u, frame %u: %.2f", cut, frame,
				  ratio);
			trial_end(&trial);
		}
}

/* Mid-grey would have an error of 1350. */
Test(transform, the_picture_fades_as_motion_is_lost)
{
	struct filtered_group trial;
	double last = 0;

	grey_trial(&trial, "mctf", (struct shot){ 0.25, 0, FRAMES }, BUDGET);
	cr_assert_gt(trial.side.size, 0);
	for (uint32_t quarters = 4; quarters--;) {
		const double error =
			error_with(&trial, trial.side.data, trial.side.size * quarters / 4);

		cr_assert_geq(error, last);
		cr_assert_lt(error, quarters ? 100 : 1000, "%u quarters: %.1f", quarters, error);
		last = error;
	}
	trial_end(&trial);
}

Test(transform, any_bytes_and_any_coefficients_make_pictures_and_leave_no_trace)
{
	for (uint64_t round = 0, seed = 9; round < test_effort(40, 1500); round++) {
		const uint32_t size = test_random(&seed) % 3000;
		uint8_t noise[3000];
		struct filtered_group trial;
		double before;

		random_trial(&trial, 5000 + round, test_cpu(), 1 + round % 3);
		before = trial_error(&trial);
		test_random_bytes(&seed, noise, size);
		if (round % 4 == 0)
			memset(noise, round & 4 ? UINT8_MAX : 0, size);
		error_with(&trial, noise, size);
		cr_assert_eq(trial_error(&trial), before);

		for (size_t i = 0; i < trial.samples; i++)
			trial.coefficients[i] =
				test_random(&seed) & 1 ? (1 << 30) - 1 : 1 - (1 << 30);
		cr_assert_lt(error_with(&trial, noise, size), pow(4, trial.format.depth));
		trial_end(&trial);
	}
}
