/* Plays the host's part for a channel plugin. */
#include "fixture.h"

#include <math.h>

struct run run_new(uint32_t frames, uint32_t size, uint64_t seed)
{
	const struct run run = {
		.state = { sizeof(run.state), .seed = seed, .code_rate = TEST_CODE_RATE },
		.frames = frames,
		.size = size,
		.bits = calloc(frames, size),
		.soft = calloc(frames, 8 * (size_t)size),
		.lost = calloc(frames, sizeof(bool)),
	};

	cr_assert(run.bits && run.soft && run.lost);
	return run;
}

void run_release(struct run *run)
{
	free(run->bits);
	free(run->soft);
	free(run->lost);
}

void run_through(struct run *run, struct instance *channel, uint32_t batch)
{
	struct wm_link_frame frames[256], *list[ARRAY_SIZE(frames)];
	struct error error;

	cr_assert_leq(batch, ARRAY_SIZE(frames));
	for (size_t first = 0; first < run->frames; first += batch) {
		const uint32_t count = MIN(batch, run->frames - first);

		for (size_t i = 0; i < count; i++) {
			const size_t at = (first + i) * run->size;

			frames[i] = (struct wm_link_frame){ sizeof(frames[i]), run->size,
							    run->bits + at, run->soft + 8 * at, 0 };
			list[i] = &frames[i];
		}
		assert_ok(CALL(&error, channel, channel, damage, &run->state, list, count));
		run->state.position += count;
		for (size_t i = 0; i < count; i++)
			run->lost[first + i] = frames[i].lost;
	}
}

void run_through_spec(struct run *run, const char *spec)
{
	struct instance *channel = test_plugin(WM_KIND_CHANNEL, spec);

	run_through(run, channel, 128);
	test_plugin_free(channel);
}

struct wm_conditions describe(struct instance *channel, uint32_t frames)
{
	struct wm_conditions conditions = { .struct_size = sizeof(conditions) };
	struct error error;

	assert_ok(CALL(&error, channel, channel, describe, frames, TEST_CODE_RATE, &conditions));
	return conditions;
}

struct wm_conditions describe_spec(const char *spec, uint32_t frames)
{
	struct instance *channel = test_plugin(WM_KIND_CHANNEL, spec);
	const struct wm_conditions conditions = describe(channel, frames);

	test_plugin_free(channel);
	return conditions;
}

int trace_try(const char *text, size_t size, struct instance **channel, struct error *error)
{
	const struct named_file files[] = { { "pattern", (const uint8_t *)text, size }, { 0 } };

	return test_plugin_try(WM_KIND_CHANNEL, text ? "trace:file=pattern" : "trace", 0, 1, files,
			       channel, error);
}

void assert_binomial(double count, double trials, double probability)
{
	const double mean = trials * probability;

	cr_assert_leq(fabs(count - mean), 4.5 * sqrt(mean * (1 - probability)),
		      "counted %.0f, expected %.1f", count, mean);
}
