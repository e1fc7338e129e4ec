/* erasure and trace: what they drop, and whether their descriptions match it. */
#include <math.h>
#include <stdio.h>

#include "fixture.h"

#define FRAMES 400000
#define GROUP  100

TestSuite(frame_loss, .timeout = 120);

struct moments {
	double mean;
	double variance;
};

/* Of the number lost from a group, as the description predicts it. */
static struct moments predicted(const struct wm_conditions *conditions, double frames)
{
	double total = 0, mean = 0, square = 0;

	cr_assert(conditions->loss_count >= 1 && conditions->loss_count <= WM_MAX_LOSSES);
	for (uint32_t i = 0; i < conditions->loss_count; i++) {
		const struct wm_loss loss = conditions->losses[i];

		cr_assert(loss.rate >= 0 && loss.rate <= 1 && loss.weight >= 0);
		total += loss.weight;
		mean += loss.weight * frames * loss.rate;
		square += loss.weight * frames * loss.rate * (1 + (frames - 1) * loss.rate);
	}
	cr_assert_float_eq(total, 1, 1e-9);
	return (struct moments){ mean, square - mean * mean };
}

static struct moments measured(const struct run *run, uint32_t frames)
{
	const uint32_t groups = run->frames / frames;
	double mean = 0, square = 0;

	for (uint32_t group = 0; group < groups; group++) {
		double lost = 0;

		for (uint32_t i = 0; i < frames; i++)
			lost += run->lost[group * frames + i];
		mean += lost / groups;
		square += lost * lost / groups;
	}
	return (struct moments){ mean, square - mean * mean };
}

static double mean_burst(const struct run *run)
{
	double lost = 0, bursts = 0;

	for (uint32_t i = 0; i < run->frames; i++) {
		lost += run->lost[i];
		bursts += run->lost[i] && (i == 0 || !run->lost[i - 1]);
	}
	return lost / bursts;
}

Test(frame_loss, erasure_is_independent_by_default)
{
	const struct wm_conditions conditions = describe_spec("erasure:loss=0.3", GROUP);
	AUTO_RUN run = run_new(FRAMES, 1, 1);

	run_through_spec(&run, "erasure:loss=0.3");
	assert_binomial(measured(&run, FRAMES).mean, FRAMES, 0.3);
	cr_assert_float_eq(mean_burst(&run), 1 / 0.7, 0.015);
	cr_assert_eq(conditions.loss_count, 1);
	cr_assert_float_eq(conditions.losses[0].rate, 0.3, 1e-12);
}

Test(frame_loss, bursts_have_their_length_and_are_described_with_their_spread)
{
	const char *spec = "erasure:loss=0.2,burst=8";
	const struct wm_conditions conditions = describe_spec(spec, GROUP);
	const struct moments expected = predicted(&conditions, GROUP);
	AUTO_RUN run = run_new(FRAMES, 1, 2);

	run_through_spec(&run, spec);
	cr_assert_float_eq(mean_burst(&run), 8, 0.3);
	cr_assert_float_eq(measured(&run, GROUP).mean, 0.2 * GROUP, 1);
	cr_assert_float_eq(measured(&run, GROUP).variance / expected.variance, 1, 0.1);
}

Test(frame_loss, descriptions_keep_the_mean_at_every_extreme)
{
	const double losses[] = { 1e-6, 0.01, 0.5, 0.99, 1 }, bursts[] = { 1, 1.5, 30, 1e6 };
	const uint32_t groups[] = { 1, 2, 100, 1000000 };

	for (size_t i = 0; i < ARRAY_SIZE(losses) * ARRAY_SIZE(bursts) * ARRAY_SIZE(groups); i++) {
		const uint32_t frames = groups[i % ARRAY_SIZE(groups)];
		const size_t setting = i / ARRAY_SIZE(groups);
		const double loss = losses[setting / ARRAY_SIZE(bursts)];
		struct wm_conditions conditions;
		char spec[64];

		snprintf(spec, sizeof(spec), "erasure:loss=%g,burst=%g", loss,
			 bursts[setting % ARRAY_SIZE(bursts)]);
		conditions = describe_spec(spec, frames);
		cr_assert_float_eq(predicted(&conditions, frames).mean / frames / loss, 1, 1e-6,
				   "%s over %u frames", spec, frames);
	}
}

Test(frame_loss, an_unknown_rate_is_described_as_an_even_spread_with_both_ends)
{
	const struct wm_conditions conditions = describe_spec("erasure:loss=0,upto=0.6", GROUP);

	cr_assert_gt(conditions.loss_count, 10);
	for (uint32_t i = 0; i < conditions.loss_count; i++) {
		cr_assert_float_eq(conditions.losses[i].rate, 0.6 * i / (conditions.loss_count - 1),
				   1e-12);
		cr_assert_float_eq(conditions.losses[i].weight * conditions.loss_count, 1, 1e-12);
	}
}

Test(frame_loss, the_sure_end_of_a_range_is_the_channel_without_the_range)
{
	static const char *const specs[][2] = {
		{ "erasure:loss=0.03,upto=0.3", "erasure:loss=0.03" },
		{ "erasure:loss=0.1,upto=0.6,tail=0.2,burst=5", "erasure:loss=0.1,burst=5" },
	};
	const struct wm_conditions from_clean = describe_spec("erasure:loss=0,upto=0.6", GROUP);

	for (size_t i = 0; i < ARRAY_SIZE(specs); i++) {
		const struct wm_conditions range = describe_spec(specs[i][0], GROUP);
		const struct wm_conditions alone = describe_spec(specs[i][1], GROUP);

		cr_assert(range.sure_count == alone.loss_count && !alone.sure_count);
		for (uint32_t k = 0; k < range.sure_count; k++) {
			cr_assert_float_eq(range.sure[k].rate, alone.losses[k].rate, 1e-9);
			cr_assert_float_eq(range.sure[k].weight, alone.losses[k].weight, 1e-9);
		}
	}
	cr_assert(from_clean.sure_count == 1 && from_clean.sure[0].rate == 0);
}

Test(frame_loss, an_older_host_is_not_told_of_the_sure_end)
{
	struct instance *channel = test_plugin(WM_KIND_CHANNEL, "erasure:loss=0.03,upto=0.3");
	struct wm_conditions conditions = { .struct_size =
						    offsetof(struct wm_conditions, sure_count) };
	struct error error;

	assert_ok(CALL(&error, channel, channel, describe, GROUP, TEST_CODE_RATE, &conditions));
	cr_assert(conditions.loss_count && !conditions.sure_count);
	test_plugin_free(channel);
}

Test(frame_loss, an_unknown_rate_is_drawn_once_for_each_run)
{
	const uint32_t runs = 100, frames = 8000;
	uint32_t low = 0;

	for (uint32_t seed = 0; seed < runs; seed++) {
		AUTO_RUN run = run_new(frames, 1, seed);
		struct moments half;

		run_through_spec(&run, "erasure:loss=0.2,upto=0.6");
		half = measured(&run, frames / 2);
		cr_assert_float_eq(2 * half.mean / frames, 0.4, 0.22);
		cr_assert_lt(2 * sqrt(fabs(half.variance)) / frames, 0.025);
		low += 2 * half.mean / frames < 0.3;
	}
	assert_binomial(low, runs, 0.25);
}

Test(frame_loss, only_the_tail_of_the_links_loses_more_than_usual)
{
	const char *spec = "erasure:loss=0,upto=0.6,tail=0.25";
	const struct wm_conditions conditions = describe_spec(spec, GROUP);
	const uint32_t runs = 200, frames = 2000;
	uint32_t lossy = 0;

	cr_assert_float_eq(predicted(&conditions, GROUP).mean / GROUP, 0.25 * 0.3, 1e-12);
	for (uint32_t seed = 0; seed < runs; seed++) {
		AUTO_RUN run = run_new(frames, 1, seed);

		run_through_spec(&run, spec);
		lossy += measured(&run, frames / 2).mean > 0.3 * frames / 2;
	}
	assert_binomial(lossy, runs, 0.25 / 2);
}

Test(frame_loss, a_trace_is_replayed_in_a_cycle_whatever_its_layout)
{
	const char text[] =
		"\xef\xbb\xbf# taken at 10:01, caf\xc3\xa9\r\n0,1, 1\r\n\r\n\t00 # 111\r1 0";
	const char pattern[] = "0110010";
	AUTO_RUN run = run_new(50, 1, 1);
	struct instance *channel;
	struct error error;

	assert_ok(trace_try(text, strlen(text), &channel, &error));
	run_through(&run, channel, 3);
	for (uint32_t i = 0; i < run.frames; i++)
		cr_assert_eq(run.lost[i], pattern[i % 7] == '1', "frame %u", i);
	test_plugin_free(channel);
}

/* Of the 8 places where two frames of 00000111 can start, 4 lose none, 2 one and 2 both. */
Test(frame_loss, a_trace_is_described_by_the_spread_of_its_windows)
{
	struct wm_conditions conditions;
	struct instance *channel;
	struct error error;

	assert_ok(trace_try("00000111", 8, &channel, &error));
	conditions = describe(channel, 2);
	cr_assert_float_eq(predicted(&conditions, 2).mean, 0.75, 1e-9);
	cr_assert_float_eq(predicted(&conditions, 2).variance, 10.0 / 8 - 0.75 * 0.75, 1e-9);
	conditions = describe(channel, 80);
	cr_assert_eq(conditions.loss_count, 1);
	cr_assert_eq(conditions.losses[0].rate, 0.375);
	test_plugin_free(channel);
}

Test(frame_loss, a_missing_or_malformed_trace_is_refused_with_the_cause)
{
	static const struct {
		const char *text;
		size_t size;
		const char *complaint;
	} cases[] = {
		{ NULL, 0, "trace:file=FILE" },	 { "", 0, "no pattern" },
		{ "# 0101\n", 7, "no pattern" }, { "01\n02\n", 6, "line 2 of the file has '2'" },
		{ "0\0001\0", 4, "0x00" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct instance *channel;
		struct error error;

		cr_assert_eq(trace_try(cases[i].text, cases[i].size, &channel, &error),
			     ERROR_OPTION);
		cr_assert_not_null(strstr(error.message, cases[i].complaint), "%s", error.message);
	}
}
