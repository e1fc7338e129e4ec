/* cdf97 in 16 bits: how closely it follows real arithmetic, and that every path agrees. */
#include <math.h>
#include <stdio.h>

#include "tests/unit/transform/trial.h"

TestSuite(fixed_point, .timeout = 300);

static void fixed_trial(struct transform_trial *trial, uint64_t seed, uint32_t cpu,
			uint32_t threads)
{
	const uint32_t width = 1 + test_random(&seed) % 300, height = 1 + test_random(&seed) % 80;
	char spec[64];

	snprintf(spec, sizeof(spec), "cdf97:fixed=yes,levels=%u", test_random(&seed) % 7);
	trial_start(trial, test_plugin_on(WM_KIND_TRANSFORM, spec, cpu, threads),
		    test_format(width, height, seed & 1 ? 3 : 1, 8), 1 + test_random(&seed) % 17);
	cr_assert_eq(trial->volume.abi.sample, WM_SAMPLE_I16);
}

/* Forwards on noise, then backwards on any bits at all. Returns the first's coefficients. */
static void *run_fixed(struct transform_trial *trial, uint64_t seed)
{
	AUTO_FREE void *video = trial_random_video(trial, &seed);
	void *coefficients = malloc(2 * trial->samples);

	cr_assert_not_null(coefficients);
	trial_forward(trial, video);
	memcpy(coefficients, trial->coefficients, 2 * trial->samples);
	if (seed & 2)
		test_random_bytes(&seed, trial->coefficients, 2 * trial->samples);
	trial_inverse(trial);
	return coefficients;
}

Test(fixed_point, it_gives_the_same_bits_at_every_cpu_level)
{
	const uint32_t sse = WM_CPU_SSE2 | WM_CPU_SSE42;
	const uint32_t caps[] = { sse | WM_CPU_NEON, sse | WM_CPU_AVX2, UINT32_MAX };

	for (uint64_t i = 0; i < test_effort(20, 1000); i++) {
		struct transform_trial reference, trial;

		fixed_trial(&reference, i, 0, 1);
		AUTO_FREE void *expected = run_fixed(&reference, i);

		for (uint32_t k = 0; k < ARRAY_SIZE(caps); k++) {
			fixed_trial(&trial, i, test_cpu() & caps[k], 1 + k);
			AUTO_FREE void *actual = run_fixed(&trial, i);

			cr_assert(!memcmp(expected, actual, 2 * trial.samples), "trial %d", (int)i);
			cr_assert(!memcmp(reference.output, trial.output, trial.bytes), "trial %d",
				  (int)i);
			trial_end(&trial);
		}
		trial_end(&reference);
	}
}

/* A group this large is written past the caches, from rows that start anywhere in a line. */
Test(fixed_point, a_large_group_comes_back)
{
	struct transform_trial trial;
	uint64_t seed = 1;
	double error = 0;

	trial_start(&trial, test_plugin_on(WM_KIND_TRANSFORM, "cdf97:fixed=yes", test_cpu(), 2),
		    test_format(1027, 515, 1, 8), 16);
	AUTO_FREE uint8_t *video = trial_random_video(&trial, &seed);

	trial_forward(&trial, video);
	trial_inverse(&trial);
	for (size_t i = 0; i < trial.samples; i++)
		error += pow(video[i] - trial.output[i], 2);
	cr_assert_lt(error, 0.65 * trial.samples, "below 50 dB: %g", error / trial.samples);
	trial_end(&trial);
}

/* Black and white at every scale and in every mix of axes, which is what could overflow. */
Test(fixed_point, it_follows_real_arithmetic_on_the_harshest_patterns)
{
	const struct wm_format format = test_format(96, 96, 1, 8);
	struct transform_trial fixed, real;

	trial_start(&fixed, test_plugin(WM_KIND_TRANSFORM, "cdf97:fixed=yes,levels=5"), format, 16);
	trial_start(&real, test_plugin(WM_KIND_TRANSFORM, "cdf97:levels=5"), format, 16);
	AUTO_FREE uint8_t *video = malloc(fixed.bytes);

	cr_assert_not_null(video);
	for (uint32_t pattern = 0; pattern < 6 * 5 * 2; pattern++) {
		const uint32_t space = pattern % 6, time = pattern / 6 % 5, both = pattern / 30;
		double drift = 0, error = 0;

		for (size_t i = 0; i < fixed.samples; i++)
			video[i] =
				((i % 96 ^ i / 96 % 96 * both) >> space ^ i / 96 / 96 >> time) & 1
					? 0
					: 255;
		trial_forward(&fixed, video);
		trial_forward(&real, video);
		for (size_t i = 0; i < fixed.samples; i++)
			drift += pow(((int16_t *)fixed.volume.planes[0].data)[i] *
						     fixed.volume.abi.unit -
					     real.coefficients[i] * real.volume.abi.unit,
				     2);
		trial_inverse(&fixed);
		for (size_t i = 0; i < fixed.samples; i++)
			error += pow(video[i] - fixed.output[i], 2);
		cr_assert(drift < 0.65 * fixed.samples && error < 0.65 * fixed.samples,
			  "pattern %u is below 50 dB: %g, %g", pattern, drift / fixed.samples,
			  error / fixed.samples);
	}
	trial_end(&fixed);
	trial_end(&real);
}

Test(fixed_point, it_gives_way_where_16_bits_are_too_few)
{
	struct transform_trial deep, tall;

	trial_start(&deep, test_plugin(WM_KIND_TRANSFORM, "cdf97:fixed=yes"),
		    test_format(64, 64, 1, 10), 2);
	trial_start(&tall, test_plugin(WM_KIND_TRANSFORM, "cdf97:fixed=yes,levels=7"),
		    test_format(128, 128, 1, 8), 16);
	cr_assert(deep.volume.abi.sample == WM_SAMPLE_I32 &&
		  tall.volume.abi.sample == WM_SAMPLE_I32);
	trial_end(&deep);
	trial_end(&tall);
}
