/* The wavelet transforms: their filters, their scale, and that every path gives the same bits. */
#include <math.h>
#include <stdio.h>

#include "tests/unit/transform/trial.h"

TestSuite(wavelets, .timeout = 300);

static const char *const names[] = { "cdf97", "legall53" };

/* The same `seed` gives the same settings and shape. Small and thin pictures are common. */
static void random_trial(struct transform_trial *trial, const char *name, uint64_t seed,
			 uint32_t cpu, uint32_t threads)
{
	static const uint32_t sides[] = { 1, 3, 20, 70, 140 };
	const uint32_t width = 1 + test_random(&seed) % (2 * sides[test_random(&seed) % 5]);
	const uint32_t height = 1 + test_random(&seed) % sides[test_random(&seed) % 5];
	const uint32_t planes = test_random(&seed) & 1 ? 3 : 1;
	const int levels = (int)(test_random(&seed) % 10) - 1;
	const int temporal = (int)(test_random(&seed) % 7) - 1;
	struct wm_format format = test_format(width, height, planes, 1 + test_random(&seed) % 16);
	char spec[64];

	format.chroma_shift_x &= test_random(&seed);
	format.chroma_shift_y &= test_random(&seed);
	snprintf(spec, sizeof(spec), "%s:levels=%d,temporal=%d", name, levels, temporal);
	trial_start(trial, test_plugin_on(WM_KIND_TRANSFORM, spec, cpu, threads), format,
		    1 + test_random(&seed) % WM_MAX_FRAMES);
}

Test(wavelets, any_shape_comes_back_exactly)
{
	for (uint64_t i = 0; i < test_effort(160, 4000); i++) {
		uint64_t seed = i;
		struct transform_trial trial;

		random_trial(&trial, names[i & 1], i, test_cpu(), 2);
		AUTO_FREE void *video = trial_random_video(&trial, &seed);

		trial_forward(&trial, video);
		trial_inverse(&trial);
		cr_assert(!memcmp(video, trial.output, trial.bytes), "trial %d", (int)i);
		trial_end(&trial);
	}
}

/* Forwards on noise, then backwards on any bits at all. */
static void run_both_ways(struct transform_trial *trial, uint64_t seed, int32_t **coefficients)
{
	AUTO_FREE void *video = trial_random_video(trial, &seed);
	const size_t size = trial->samples * sizeof(int32_t);
	const uint32_t shift = test_random(&seed) & 1 ? 0 : 29 - trial->format.depth;

	trial_forward(trial, video);
	*coefficients = malloc(size);
	cr_assert_not_null(*coefficients);
	memcpy(*coefficients, trial->coefficients, size);
	for (size_t k = 0; k < trial->samples; k++)
		trial->coefficients[k] = (int32_t)test_random(&seed) >> shift;
	trial->coefficients[0] = shift ? 0 : INT32_MIN;
	trial_inverse(trial);
}

Test(wavelets, every_cpu_level_and_thread_count_gives_the_same_bits)
{
	const uint32_t levels[] = { test_cpu() & (WM_CPU_SSE2 | WM_CPU_NEON), test_cpu() };

	for (uint64_t i = 0; i < test_effort(60, 2000); i++) {
		AUTO_FREE int32_t *expected = NULL;
		struct transform_trial reference, trial;
		int32_t brightest = 0;

		random_trial(&reference, names[i & 1], i, 0, 1);
		run_both_ways(&reference, i, &expected);
		for (size_t k = 0; k < reference.samples; k++)
			brightest |= trial_sample(&reference, reference.output, k);
		cr_assert_lt(brightest, 1 << reference.format.depth);

		for (uint32_t k = 0; k < ARRAY_SIZE(levels); k++) {
			AUTO_FREE int32_t *actual = NULL;

			random_trial(&trial, names[i & 1], i, levels[k], 2 + k);
			run_both_ways(&trial, i, &actual);
			cr_assert(!memcmp(expected, actual, trial.samples * sizeof(*actual)));
			cr_assert(!memcmp(reference.output, trial.output, trial.bytes));
			trial_end(&trial);
		}
		trial_end(&reference);
	}
}

/* The analysis filters from their centres outwards, as ITU-T T.800 tabulates them. */
static const double taps[2][2][5] = {
	{ { 0.602949018236, 0.266864118443, -0.078223266529, -0.016864118443, 0.026748757411 },
	  { 1.115087052457, -0.591271763114, -0.057543526229, 0.091271763114 } },
	{ { 0.75, 0.25, -0.125 }, { 1, -0.5 } },
};

static double convolve(const double filter[5], const uint16_t *signal, int32_t count, int32_t at)
{
	double sum = 0;

	for (int32_t k = -4; k <= 4; k++) {
		const int32_t i = abs(at + k) % (2 * count - 2);

		sum += filter[abs(k)] * (signal[i < count ? i : 2 * count - 2 - i] - 32768);
	}
	return sum;
}

/* Each band may have any one scale; with that taken out, it has to be the filter's output. */
static void check_band(const double filter[5], const uint16_t *signal, int32_t count, int32_t first,
		       const int32_t *band)
{
	double cross = 0, energy = 0;

	for (int32_t i = first, k = 0; i < count; i += 2, k++) {
		cross += band[k] * convolve(filter, signal, count, i);
		energy += pow(convolve(filter, signal, count, i), 2);
	}
	cr_assert_gt(cross, 0);
	for (int32_t i = first, k = 0; i < count; i += 2, k++) {
		const double actual = band[k];

		cr_assert_float_eq(actual * energy / cross, convolve(filter, signal, count, i), 2);
	}
}

Test(wavelets, one_level_is_the_standard_filters_on_a_mirrored_signal)
{
	uint64_t seed = 1;

	for (uint32_t i = 0; i < 4 * 30; i++) {
		const uint32_t w = i & 1, count = 9 + i / 4;
		struct transform_trial trial;
		char spec[32];

		snprintf(spec, sizeof(spec), "%s:levels=1", names[w]);
		trial_start(&trial, test_plugin(WM_KIND_TRANSFORM, spec),
			    i & 2 ? test_format(count, 1, 1, 16) : test_format(1, count, 1, 16), 1);
		AUTO_FREE uint16_t *signal = trial_random_video(&trial, &seed);

		trial_forward(&trial, signal);
		check_band(taps[w][0], signal, (int32_t)count, 0, trial.coefficients);
		check_band(taps[w][1], signal, (int32_t)count, 1,
			   trial.coefficients + (count + 1) / 2);
		trial_end(&trial);
	}
}

Test(wavelets, a_still_scene_has_only_temporal_low_frames)
{
	const struct wm_format format = test_format(24, 20, 1, 8);
	const size_t size = format_frame_samples(&format);
	AUTO_FREE uint8_t *video = test_video(&format, WM_MAX_FRAMES, 1);

	for (uint32_t t = 1; t < WM_MAX_FRAMES; t++)
		memcpy(video + t * size, video, size);
	for (uint32_t i = 0; i < 2 * WM_MAX_FRAMES; i++) {
		struct transform_trial trial;

		trial_start(&trial, test_plugin(WM_KIND_TRANSFORM, names[i & 1]), format,
			    1 + i / 2);
		trial_forward(&trial, video);
		for (uint32_t t = 0; t < trial.frames; t++) {
			int32_t any = 0;

			for (size_t k = 0; k < size; k++)
				any |= trial.coefficients[t * size + k];
			cr_assert_eq(any != 0, t < wm_low_size(trial.frames,
							       trial.volume.abi.temporal_levels));
		}
		trial_end(&trial);
	}
}

/* The pictures' squared error over what `unit` promises, for random errors in one band. */
static double band_gain(struct transform_trial *trial, uint32_t index, uint64_t *seed)
{
	const struct wm_plane *plane = &trial->volume.planes[0];
	const struct wm_band band = wm_plane_band(plane, index);
	const int32_t error = 4096;
	uint32_t errors = 0;
	double actual = 0;

	for (uint32_t round = 0; round < 100 && errors < 300; round++) {
		memset(trial->coefficients, 0, trial->samples * sizeof(int32_t));
		for (size_t t = 0; t < trial->frames; t++)
			for (size_t y = band.y; y < band.y + band.height; y++)
				for (size_t x = band.x; x < band.x + band.width; x++, errors++)
					trial->coefficients[t * plane->frame_stride +
							    y * plane->width + x] =
						test_random(seed) & 1 ? error : -error;
		trial_inverse(trial);
		for (size_t i = 0; i < trial->samples; i++)
			actual += pow(trial_sample(trial, trial->output, i) - 32768, 2);
	}
	return errors ? actual / errors / pow(error * trial->volume.abi.unit, 2) : 1;
}

Test(wavelets, an_error_costs_the_same_in_every_band_even_of_short_and_odd_axes)
{
	static const uint32_t shapes[][3] = { { 1, 1, 1 },   { 1, 1, 17 }, { 2, 3, 5 },
					      { 33, 1, 3 },  { 17, 9, 2 }, { 5, 65, 1 },
					      { 40, 36, 16 } };
	static const char *const specs[] = { "cdf97:levels=8", "legall53:levels=8" };
	static const double slack[] = { 1.3, 2.3 }; /* a shift is up to half a bit out */
	uint64_t seed = 1;

	for (uint32_t i = 0; i < 2 * ARRAY_SIZE(shapes); i++) {
		const uint32_t *shape = shapes[i / 2];
		struct transform_trial trial;

		trial_start(&trial, test_plugin(WM_KIND_TRANSFORM, specs[i & 1]),
			    test_format(shape[0], shape[1], 1, 16), shape[2]);
		for (uint32_t index = 0; index <= 3 * trial.volume.planes[0].levels; index++) {
			const double gain = band_gain(&trial, index, &seed);

			cr_expect(gain < slack[i & 1] && gain > 1 / slack[i & 1],
				  "%s, shape %u, band %u: %g", specs[i & 1], i / 2, index, gain);
		}
		trial_end(&trial);
	}
}

Test(wavelets, legall53_ignores_a_midpoint_in_its_zero_bits)
{
	const struct wm_format format = test_format(50, 41, 1, 8);
	AUTO_FREE uint8_t *video = test_video(&format, 7, 1);
	struct transform_trial trial;
	const struct wm_plane *plane = &trial.volume.planes[0];

	trial_start(&trial, test_plugin(WM_KIND_TRANSFORM, "legall53"), format, 7);
	trial_forward(&trial, video);
	cr_assert_gt(plane->zero_bits[0][0], 1);
	for (uint32_t i = 0; i < trial.frames * (1 + 3 * plane->levels); i++) {
		const uint32_t t = i % trial.frames, index = i / trial.frames;
		const struct wm_band band = wm_plane_band(plane, index);
		const int32_t step = 1 << plane->zero_bits[t][index];

		for (size_t k = 0; k < (size_t)band.width * band.height; k++) {
			int32_t *value = trial.coefficients + t * plane->frame_stride + band.x +
					 (band.y + k / band.width) * plane->width + k % band.width;

			cr_assert_eq(*value % step, 0);
			*value += *value < 0 ? -step / 2 : step / 2;
		}
	}
	trial_inverse(&trial);
	cr_assert(!memcmp(video, trial.output, trial.bytes));
	trial_end(&trial);
}

Test(wavelets, the_deepest_pyramid_of_the_deepest_samples_stays_in_range)
{
	static const char *const specs[] = { "cdf97:levels=8,temporal=5",
					     "legall53:levels=8,temporal=5" };

	for (uint32_t w = 0; w < 2; w++) {
		struct transform_trial trial;

		trial_start(&trial, test_plugin(WM_KIND_TRANSFORM, specs[w]),
			    test_format(256, 256, 1, 16), WM_MAX_FRAMES);
		AUTO_FREE void *black = calloc(1, trial.bytes);

		/* No picture makes a coefficient four times as large as a flat one does. */
		trial_forward(&trial, black);
		cr_assert_lt(trial.coefficients[0], 0);
		cr_assert_gt(trial.coefficients[0], -(1 << 28));
		trial_end(&trial);
	}
}

Test(wavelets, levels_suit_the_picture_and_are_capped_by_it)
{
	static const struct {
		const char *spec;
		uint32_t width, height, frames, levels, temporal;
	} cases[] = {
		{ "cdf97", 352, 240, 8, 3, 3 },
		{ "cdf97", 352, 288, 2, 3, 1 },
		{ "cdf97", 1920, 1080, 1, 5, 0 },
		{ "cdf97", 1, 1, 1, 0, 0 },
		{ "cdf97:levels=8,temporal=5", 5, 2, 3, 3, 2 },
		{ "legall53:levels=0,temporal=0", 64, 64, 16, 0, 0 },
	};

	for (uint32_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct transform_trial trial;

		trial_start(&trial, test_plugin(WM_KIND_TRANSFORM, cases[i].spec),
			    test_format(cases[i].width, cases[i].height, 1, 8), cases[i].frames);
		cr_expect_eq(trial.volume.planes[0].levels, cases[i].levels, "case %u", i);
		cr_expect_eq(trial.volume.abi.temporal_levels, cases[i].temporal, "case %u", i);
		trial_end(&trial);
	}
}
