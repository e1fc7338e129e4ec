/* What a user sees of the timing rules together, in the model of the whole chain. */
#include <stdio.h>

#include "base/timing.h"
#include "link/content.h"
#include "tests/unit/job/chain.h"

#define WEEK	   (7 * 24 * 3600)
#define TWO_FRAMES (2 * PERIOD)

#define for_each_value(name, ...)                                      \
	for (double name, *name##_at = (double[]){ __VA_ARGS__, NAN }; \
	     name = *name##_at, !isnan(*name##_at); name##_at++)
#define for_each_latency(name) for_each_value (name, 0, 0.12, 0.5, 1, 4)

#define check(seen, condition) cr_expect(condition, "%s: %s", #condition, describe(&(seen)))

TestSuite(one_clock, .fini = chain_release, .timeout = 300);

static const char *describe(const struct seen *seen)
{
	static char text[400];

	snprintf(text, sizeof(text),
		 "latency %g, source %d at %+g/%+g, stall %g+%g%s: %u frames, %u repeats, "
		 "%u missing, %.3f to %.3f s late, %.3f to %.3f s apart, %+.3f s over",
		 scenario.latency, scenario.source, scenario.fast, scenario.receiver_fast,
		 scenario.stall.at, scenario.stall.seconds, scenario.has_backlog ? " kept" : "",
		 seen->frames, seen->repeats, seen->missing, seen->latency.least,
		 seen->latency.most, seen->interval.least, seen->interval.most, seen->surplus);
	return text;
}

static struct seen run(struct scenario wanted, double seconds)
{
	chain_start(wanted);
	return chain_run(seconds);
}

static bool is_whole(const struct seen *seen)
{
	return seen->frames && !seen->repeats && !seen->missing && !seen->twice;
}

static bool is_steady(const struct seen *seen)
{
	return is_whole(seen) && seen->latency.most - seen->latency.least <= TWO_FRAMES;
}

/* A receiver whose clock is `ahead` of the source's by a share makes up for that, and only that,
 * with repeats. */
static bool keeps_up_its_rate(const struct seen *seen, double ahead)
{
	return !seen->missing && !seen->twice &&
	       fabs(seen->repeats -
		    MAX(ahead, 0) * seen->frames / (1 + MAX(scenario.receiver_fast, 0))) <= 2;
}

static bool is_even(const struct seen *seen, double share)
{
	const double period = PERIOD / (1 + scenario.receiver_fast);

	return seen->interval.least >= period * (1 - share) &&
	       seen->interval.most <= period * (1 + share);
}

/* Whether all is as if there had never been any trouble. */
static void check_recovered(double latency)
{
	const struct seen seen = chain_run(20);

	check(seen, is_steady(&seen));
	check(seen, fabs(seen.latency.most - latency) <= TWO_FRAMES);
	check(seen, fabs(seen.surplus) <= TWO_FRAMES);
}

Test(one_clock, shows_each_frame_no_later_than_asked_or_within_1_5_s)
{
	for_each_value (latency, 0, 0.12, 0.2, 0.5, 1, 2, 4, 10, 30) {
		const struct seen seen = run((struct scenario){ .latency = latency }, 90);

		check(seen, is_steady(&seen) && is_even(&seen, 0.01));
		check(seen, seen.latency.most <= (latency ?: 1.5));
		check(seen, seen.latency.least >= latency - PERIOD);
	}
}

Test(one_clock, keeps_its_latency_when_coding_takes_a_sixth_of_the_time)
{
	for_each_latency (latency) {
		const double work = MIN(latency ?: 0.64, 0.64) / 6;
		struct seen seen;

		run((struct scenario){ .latency = latency, .coding = work, .decoding = work / 3 },
		    10);
		seen = chain_run(60);
		check(seen, is_whole(&seen) && seen.latency.most <= (latency ?: 1.5));
	}
}

Test(one_clock, is_steady_within_two_frames_when_clocks_differ)
{
	for_each_latency (latency)
		for_each_value (fast, 1e-4, -1e-4, 0.02, -0.02)
			for (int end = 0; end < 2; end++) {
				struct seen seen =
					run((struct scenario){ .latency = latency,
							       .fast = end ? 0 : fast,
							       .receiver_fast = end * fast },
					    20);

				check(seen, !seen.missing && !seen.twice);
				seen = chain_run(test_effort(1000, latency > 0 ? 86400 : WEEK));
				check(seen, keeps_up_its_rate(&seen, end ? fast : -fast));
				check(seen, seen.latency.most - seen.latency.least <= TWO_FRAMES);
				check(seen, is_even(&seen, 0.05));
				check(seen,
				      seen.latency.most <= (latency ?: 1.5) * 1.02 + TWO_FRAMES);
			}
}

Test(one_clock, is_steady_for_a_week_with_three_clocks_and_jitter)
{
	struct seen seen;

	test_plain_build_only();
	run(
		(struct scenario){
			.fast = 0.02, .receiver_fast = -1e-4, .delay = 0.03, .jitter = 0.02 },
		20);
	seen = chain_run(WEEK);
	check(seen, is_steady(&seen));
}

/* A unit is filmed as it ends, and its chunks come out a hold after it is shown. PCRs are at most
 * 0.1 s apart, so units that keep within 10% of their length keep them within 10 ms. */
Test(one_clock, a_payload_keeps_its_spacing_and_its_latency_through_a_day_of_drift)
{
	const double unit = 1.0 / PAYLOAD_UNIT_RATE,
		     hold = HOLD_MARGIN_SHARE * LATENCY_MARGIN_SHARE;

	for_each_value (drift, -1e-4, 1e-4) {
		struct seen seen;

		run((struct scenario){ .is_payload = true,
				       .period = unit,
				       .gof = 32,
				       .latency = 1,
				       .fast = drift,
				       .receiver_fast = drift / 2,
				       .delay = 0.03,
				       .jitter = 0.02 },
		    20);
		seen = chain_run(24 * 3600);
		check(seen, is_steady(&seen));
		check(seen, seen.interval.least >= 0.9 * unit && seen.interval.most <= 1.1 * unit);
		check(seen, fabs(unit + seen.latency.most + hold - scenario.delay - 1) < 0.02);
	}
}

Test(one_clock, a_payload_loses_nothing_of_a_backlog)
{
	struct seen seen = run((struct scenario){ .is_payload = true,
						  .period = 1.0 / PAYLOAD_UNIT_RATE,
						  .latency = 1,
						  .stall = { 10, 2 },
						  .has_backlog = true },
			       120);

	check(seen, seen.repeats && !seen.missing && !seen.twice);
	seen = chain_run(10);
	check(seen, is_whole(&seen) && seen.latency.most < 1);
}

Test(one_clock, shows_the_same_video_through_200_ms_of_jitter_at_a_latency_of_1_s)
{
	const struct seen seen = run((struct scenario){ .latency = 1, .jitter = 0.2 }, 3600);

	check(seen, is_whole(&seen) && !seen.frames_late && is_even(&seen, 0.2));
}

Test(one_clock, fills_a_stall_with_repeats_and_regains_its_latency)
{
	for_each_latency (latency)
		for_each_value (stall, 0.1, 0.4, 1, 5)
			for (int i = 0; i < 8; i++) {
				const struct seen calm = run(
					(struct scenario){ .latency = latency,
							   .stall = { 10 + 0.17 * (i >> 1), stall },
							   .has_backlog = i & 1 },
					9);
				const struct seen seen = chain_run(21);

				check(seen, !seen.twice && seen.interval.most <= 3 * PERIOD);
				check(seen, seen.pace == 0);
				check(seen, seen.missing <= (i & 1 ? stall / PERIOD + 1 : 0));
				check_recovered(calm.latency.most);
			}
}

Test(one_clock, keeps_the_count_of_frames_through_a_stall_in_the_first_seconds)
{
	for_each_latency (latency)
		for_each_value (stall, 0.4, 2)
			for_each_value (at, 0.8, 1.3, 2, 3) {
				run((struct scenario){ .latency = latency,
						       .stall = { at, stall },
						       .has_backlog = true },
				    25);
				check_recovered(latency ?: 1.45);
			}
}

Test(one_clock, gathers_no_delay_from_one_stall_after_another)
{
	for_each_latency (latency)
		for_each_value (every, 1.7, 3.1, 7.3)
			for (int i = 0; i < 2; i++) {
				struct seen seen;

				run((struct scenario){ .latency = latency, .has_backlog = true },
				    10);
				for (int n = 0; n < 20; n++) {
					scenario.stall =
						(struct spell){ 11 + n * every, i ? 0.4 : 0.13 };
					chain_run(every);
				}
				chain_run(15);
				seen = chain_run(20);
				check(seen,
				      is_steady(&seen) && seen.latency.most <= (latency ?: 1.5));
				/* Each stall is rounded to whole frames. */
				check(seen, fabs(seen.surplus) <= 20 * PERIOD / 2 + 0.01);
			}
}

Test(one_clock, catches_up_a_backlog_that_a_source_starts_with)
{
	for_each_latency (latency)
		for_each_value (backlog, 0.3, 1, 2, 4.5) {
			struct seen seen = run((struct scenario){ .latency = latency,
								  .stall = { 0, backlog },
								  .has_backlog = true },
					       40);

			check(seen, !seen.twice && !seen.repeats);
			seen = chain_run(20);
			check(seen, is_steady(&seen) && seen.pace == 0);
			check(seen, seen.latency.most <= (latency ?: 1.5) + PERIOD);
		}
}

Test(one_clock, loses_nothing_of_a_source_that_comes_in_bursts_or_with_jitter)
{
	for_each_latency (latency)
		for_each_value (fast, 0, 1e-4, -1e-4, 0.01, -0.01)
			for (int i = 0; i < 2; i++) {
				struct seen seen;

				run((struct scenario){ .latency = latency,
						       .fast = fast,
						       .burst = i * 0.5,
						       .source_jitter = !i * 0.02 },
				    30);
				seen = chain_run(600);
				check(seen, !seen.missing && !seen.twice && seen.pace == 0);
				/* A slow source's drift may show in steps that are worth repeats.
				 */
				check(seen, seen.repeats <= MAX(-fast, 0) * 600 / PERIOD +
								    MAX(i, fast < 0));
				check(seen, seen.latency.most <=
						    (latency ?: 1.5) + scenario.burst + 0.15);
			}
}

static const struct scenario stored[] = { { .source = STORED_FILE, .fast = 1000 },
					  { .source = PIPE, .fast = 1000 },
					  { .source = PIPE, .fast = 0.5 } };

Test(one_clock, sends_a_stored_source_at_its_nominal_rate)
{
	for_each_latency (latency)
		for (size_t i = 0; i < ARRAY_SIZE(stored); i++) {
			struct scenario wanted = stored[i];
			struct seen seen;

			wanted.latency = latency;
			seen = run(wanted, 600);
			check(seen, is_whole(&seen) && is_even(&seen, 0.01));
			check(seen, fabs(seen.surplus) < 0.01);
		}
}

Test(one_clock, loses_nothing_of_a_stored_source_that_hiccups)
{
	for_each_latency (latency)
		for_each_value (hiccup, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1, 2, 8)
			for_each_value (at, 0.5, 1, 1.5, 2, 3, 20)
				for (size_t i = 0; i < ARRAY_SIZE(stored); i++) {
					struct scenario wanted = stored[i];
					struct seen seen;

					wanted.latency = latency;
					wanted.stall = (struct spell){ at, hiccup };
					seen = run(wanted, 40);
					check(seen, !seen.missing && !seen.twice);
					check(seen, fabs(seen.surplus) <= TWO_FRAMES);
					seen = chain_run(20);
					check(seen, is_whole(&seen) && is_even(&seen, 0.01));
				}
}

Test(one_clock, measures_a_rate_that_is_plainly_wrong_and_no_other)
{
	for_each_latency (latency)
		for_each_value (rate, 15, 30, 50, 24.5, 25, 25.5) {
			const struct seen seen = run((struct scenario){ .latency = latency,
									.fast = rate / 25 - 1,
									.source_jitter = 0.005 },
						     30);

			cr_expect(fabs(seen.pace * 25 - (fabs(rate - 25) > 1 ? rate : 0)) < 1,
				  "%g for %g at %g", seen.pace * 25, rate, latency);
		}
}

Test(one_clock, keeps_the_count_of_frames_through_an_outage)
{
	for_each_latency (latency)
		for_each_value (outage, 0.1, 0.5, 1, 3, 60)
			for_each_value (at, 10, 10.15, 10.3, 10.45) {
				const struct seen calm =
					run((struct scenario){ .latency = latency,
							       .outage = { at, outage } },
					    9);
				const struct seen seen = chain_run(outage + 10);

				check(seen, seen.repeats == seen.missing && !seen.twice);
				check(seen, is_even(&seen, 0.25));
				check(seen, latency < 4 || outage > 1 || is_whole(&seen));
				check_recovered(calm.latency.most);
			}
}

Test(one_clock, shows_nothing_twice_when_a_sender_is_paused)
{
	for_each_latency (latency)
		for (int i = 0; i < 16; i++) {
			const struct spell pause = { 10 + 0.08 * (i >> 1), i & 1 ? 20 : 1.5 };
			const struct seen calm =
				run((struct scenario){ .latency = latency, .pause = pause }, 9);
			const struct seen seen = chain_run(2 * pause.seconds + 20);

			check(seen, !seen.twice);
			check_recovered(calm.latency.most);
		}
}

Test(one_clock, follows_a_change_of_latency_either_way)
{
	for_each_value (from, 0.12, 0.5, 1, 4)
		for_each_value (to, 0.12, 0.5, 1, 4) {
			struct seen seen;

			run((struct scenario){ .latency = from }, 10);
			scenario.latency = to;
			seen = chain_run(25);
			check(seen,
			      !seen.twice && seen.interval.most <= (to < from ? 0.5 : 2 * PERIOD));
			check(seen, seen.missing <= MAX(from - to, 0) / PERIOD + 1);
			seen = chain_run(10);
			check(seen, is_steady(&seen) && seen.latency.most <= to);
			check(seen, seen.latency.least >= to - PERIOD);
			check(seen, to < from || fabs(seen.surplus) <= TWO_FRAMES);
		}
}

Test(one_clock, makes_room_for_slow_coding_and_decoding)
{
	for_each_value (latency, 0, 1, 4) {
		struct seen seen;

		run((struct scenario){ .latency = latency, .coding = 0.25, .decoding = 0.25 }, 20);
		seen = chain_run(60);
		check(seen, is_steady(&seen) && is_even(&seen, 0.01) && !seen.frames_late);
	}
}

Test(one_clock, shows_a_new_channel_within_1_5_s_at_any_phase)
{
	for_each_latency (latency)
		for (int phase = 0; phase < 32; phase++) {
			struct seen seen;

			run((struct scenario){ .latency = latency }, 10 + 0.07 * phase);
			chain_tune((struct scenario){ 0 }, 5 + 0.02 * phase);
			seen = chain_run(10);
			check(seen, seen.first <= 1.5 && !seen.missing && !seen.twice);
			check(seen, seen.interval.most <= 3 * PERIOD);
			check_recovered(1.45);
		}
}

Test(one_clock, lets_a_live_stream_preempt_a_slow_dead_one)
{
	struct seen seen;

	run((struct scenario){ 0 }, 10);
	chain_tune((struct scenario){ .period = 5 }, 0);
	while (isinf(chain_run(1).first))
		continue;
	chain_tune((struct scenario){ 0 }, 5);
	seen = chain_run(10);
	check(seen, seen.first <= 1.5 && is_even(&seen, 0.25));
}

Test(one_clock, keeps_the_rate_of_its_output_when_that_of_the_stream_changes)
{
	for_each_value (rate, 10, 15, 24, 30, 50, 60) {
		struct seen seen;

		run((struct scenario){ .latency = 1 }, 10);
		scenario.period = 1 / rate;
		chain_run(10);
		seen = chain_run(60);
		check(seen, fabs(seen.frames - 60 / PERIOD) <= 1 && is_even(&seen, 0.05));
		check(seen, !seen.repeats && seen.latency.most <= 1 + 1 / rate + PERIOD);
	}
}
