/* The playout, driven as the player drives it, on a made-up clock. */
#include "job/live/playout.h"

#include "tests/unit/job/rig.h"

#define PERIOD	   0.04
#define START	   100.0
#define REPEAT	   UINT32_MAX
#define MAX_GROUPS 256
#define MAX_SHOWN  4096

/* From a group's first link frame to its first picture, as docs/live.md has it. */
#define LATENCY(gof) (1.5 * PERIOD * (gof) + 0.2)

TestSuite(playout, .timeout = 60);

static struct {
	double time;
	uint32_t picture;
} sender = { .time = START }, shown[MAX_SHOWN];

static struct decoded_group groups[MAX_GROUPS];
static double decoded_at[MAX_GROUPS];
static uint32_t group_count, shown_count, repeats;

static void send_groups(uint32_t count, uint32_t gof, double period)
{
	for (; count; count--, sender.picture += gof) {
		groups[group_count] =
			(struct decoded_group){ .content.unit_seconds = period,
						.picture = sender.picture & PICTURE_MASK,
						.count = gof,
						.restart = !group_count,
						.arrival = sender.time };
		decoded_at[group_count++] = sender.time += gof * period;
	}
}

static void lose_pictures(uint32_t count)
{
	sender.picture += count;
	sender.time += count * PERIOD;
}

/* When the group or the outlook next changes. */
static double next_news(uint32_t first, double time)
{
	if (first == group_count || time >= decoded_at[first])
		return INFINITY;
	return time < groups[first].arrival ? groups[first].arrival : decoded_at[first];
}

/* Plays until the playout has nothing to wait for. The input ends after the last group. */
static void play(bool is_paced)
{
	struct playout playout = { .is_paced = is_paced };
	uint32_t first = 0;

	shown_count = repeats = 0;
	for (double time = 0; isfinite(time);) {
		const struct decoded_group *group = &groups[first];
		const bool has_begun = first < group_count && time >= group->arrival;
		const bool is_next = has_begun && !picture_distance(group->picture, playout.next);
		const struct outlook outlook = { .arriving = is_next ? group->count : 0,
						 .is_over = first == group_count };
		const struct playout_action action = playout_step(
			&playout, has_begun && time >= decoded_at[first] ? group : NULL, &outlook,
			time);

		if (action.verb == PLAYOUT_WAIT) {
			time = MAX(time, MIN(action.deadline, next_news(first, time)));
		} else if (action.verb == PLAYOUT_RELEASE) {
			first++;
		} else {
			cr_assert(shown_count < MAX_SHOWN && action.deadline > time);
			repeats += action.verb == PLAYOUT_REPEAT;
			shown[shown_count].time = time;
			shown[shown_count++].picture = action.verb == PLAYOUT_SHOW
							       ? group->picture + action.index
							       : REPEAT;
		}
	}
	cr_assert_eq(first, group_count);
}

static double shown_at(uint32_t picture)
{
	for (uint32_t i = 0; i < shown_count; i++)
		if (shown[i].picture == picture)
			return shown[i].time;
	return NAN;
}

static double latency_of(uint32_t group)
{
	return shown_at(groups[group].picture) - groups[group].arrival;
}

/* In periods. */
static void assert_intervals(double least, double most)
{
	for (uint32_t i = 1; i < shown_count; i++)
		assert_near((shown[i].time - shown[i - 1].time) / PERIOD, (least + most) / 2,
			    (most - least) / 2 + 1e-6);
}

static void assert_all_shown_in_order(void)
{
	uint32_t next = 0;

	for (uint32_t i = 0; i < shown_count; i++)
		cr_assert(shown[i].picture == REPEAT || shown[i].picture == next++);
	cr_assert_eq(next, sender.picture);
}

Test(playout, keeps_its_cadence_and_latency_through_jitter)
{
	uint64_t seed = 1;

	for (uint32_t gof = 1; gof <= 32; gof *= 2) {
		group_count = sender.picture = 0;
		send_groups(20, gof, PERIOD);
		for (uint32_t i = 0; i < group_count; i++)
			decoded_at[i] +=
				(test_random(&seed) % 100) * (gof * PERIOD / 2 + 0.2) / 100;
		play(true);
		assert_same(latency_of(0), LATENCY(gof));
		assert_intervals(1, 1);
		assert_all_shown_in_order();
		cr_assert_eq(repeats, 0);
	}
}

Test(playout, repeats_once_for_each_lost_picture_as_the_numbers_wrap)
{
	sender.picture = PICTURE_MASK + 1 - 32;
	send_groups(3, 8, PERIOD);
	lose_pictures(8);
	send_groups(6, 8, PERIOD);
	groups[5].lost = groups[8].lost = true;
	play(true);
	cr_assert(repeats == 24 && shown_count == 80);
	assert_intervals(1, 1);
	assert_same(latency_of(7), LATENCY(8));
}

Test(playout, repeats_at_the_frame_rate_through_an_outage)
{
	send_groups(3, 8, PERIOD);
	lose_pictures(400);
	send_groups(3, 8, PERIOD);
	play(true);
	cr_assert_eq(repeats, 400);
	assert_intervals(1, 1);
	assert_same(latency_of(3), LATENCY(8));
}

Test(playout, does_not_stop_its_clock_for_a_late_group_once_it_is_repeating)
{
	send_groups(3, 8, PERIOD);
	lose_pictures(16);
	send_groups(3, 8, PERIOD);
	decoded_at[3] += 0.5;
	play(true);
	assert_intervals(0.75, 1);
}

Test(playout, waits_for_a_late_group_and_then_plays_a_little_fast)
{
	send_groups(30, 8, PERIOD);
	decoded_at[3] += 1;
	play(true);
	cr_assert_eq(repeats, 0);
	assert_all_shown_in_order();
	assert_same(shown_at(24), decoded_at[3]);
	assert_intervals(0.75, 25);
	assert_near(latency_of(29), LATENCY(8), 0.2);
}

Test(playout, repeats_for_a_very_late_group_but_still_shows_it)
{
	send_groups(60, 8, PERIOD);
	decoded_at[3] += 2.5;
	play(true);
	cr_assert_gt(repeats, 0);
	assert_all_shown_in_order();
	assert_near(latency_of(59), LATENCY(8), 0.2);
}

Test(playout, plays_a_little_slow_to_keep_its_margin_behind_a_slow_sender)
{
	for (int i = 0; i < 200; i++) {
		send_groups(1, 8, PERIOD);
		sender.time += 0.02 * 8 * PERIOD;
	}
	play(true);
	cr_assert_eq(repeats, 0);
	assert_intervals(1, 1.25);
	assert_near(latency_of(199), LATENCY(8), 0.2);
}

Test(playout, follows_a_restart_without_taking_its_numbers_for_a_gap)
{
	send_groups(3, 8, PERIOD);
	sender.time += 2.01;
	sender.picture = 1000;
	send_groups(3, 8, PERIOD);
	groups[3].restart = true;
	play(true);
	assert_intervals(1, 1);
	assert_near(latency_of(3), LATENCY(8), PERIOD);
}

Test(playout, shows_nothing_between_the_end_of_a_stream_and_the_next)
{
	send_groups(3, 8, PERIOD);
	sender.time += 5;
	send_groups(3, 8, PERIOD);
	groups[2].last = groups[3].restart = true;
	play(true);
	cr_assert_eq(repeats, 0);
	assert_same(latency_of(3), LATENCY(8));
}

Test(playout, repeats_only_for_the_latency_that_a_longer_group_adds)
{
	send_groups(3, 8, PERIOD);
	send_groups(2, 32, PERIOD);
	send_groups(1, 3, PERIOD);
	send_groups(2, 32, PERIOD);
	play(true);
	assert_all_shown_in_order();
	assert_intervals(1, 1);
	assert_near(repeats, (LATENCY(32) - LATENCY(8)) / PERIOD, 1.01);
	assert_near(latency_of(7), LATENCY(32), 1.01 * PERIOD);
}

Test(playout, keeps_the_first_rate_when_that_of_the_stream_changes)
{
	send_groups(4, 8, PERIOD);
	send_groups(4, 8, PERIOD / 2);
	send_groups(4, 8, PERIOD * 2);
	play(false);
	cr_assert_eq(shown_count - repeats, 32 + 32 / 2 + 32 * 2);
	cr_assert_eq(shown[32 + 1].picture - shown[32].picture, 2);
	cr_assert(shown[shown_count - 2].picture == 95 && shown[shown_count - 1].picture == 95);
}

Test(playout, hurries_through_a_burst_of_datagrams_but_not_through_a_file)
{
	send_groups(10, 8, PERIOD);
	lose_pictures(400);
	send_groups(10, 8, PERIOD);
	for (uint32_t i = 0; i < group_count; i++)
		groups[i].arrival = decoded_at[i] = START;
	play(false);
	cr_assert_eq(repeats, 400);
	assert_intervals(1, 1);
	play(true);
	cr_assert_lt(repeats, 100);
	cr_assert_lt(shown_at(79) - shown_at(0), 75 * PERIOD);
}
