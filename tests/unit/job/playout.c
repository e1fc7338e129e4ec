/* The playout, with groups that the model of the whole chain does not make. */
#include "job/live/playout.h"

#include "tests/unit/job/rig.h"

#define PERIOD	   0.04
#define GOF	   8
#define REPEAT	   UINT32_MAX
#define MAX_GROUPS 128
#define MAX_SHOWN  2048

TestSuite(playout, .timeout = 60);

static struct {
	double time;
	uint32_t picture;
} sender = { .time = 100 }, shown[MAX_SHOWN];

static struct decoded_group groups[MAX_GROUPS];
static double decoded_at[MAX_GROUPS];
static uint32_t group_count, shown_count, repeats, skips;

static void send_groups(uint32_t count, double period)
{
	for (; count; count--, sender.picture += GOF) {
		groups[group_count] = (struct decoded_group){
			.content.unit_seconds = period,
			.picture = sender.picture,
			.count = GOF,
			.restart = !group_count,
			.times = { .due = sender.time, .unit_seconds = period, .is_steady = true }
		};
		decoded_at[group_count++] = sender.time - 0.1;
		sender.time += GOF * period;
	}
}

static struct outlook look_ahead(uint32_t first, double time)
{
	struct outlook outlook = { .cut_at = INFINITY, .is_over = first == group_count };

	outlook.next =
		(struct coming_group){ !outlook.is_over && time >= groups[first].times.due - 1,
				       groups[first].picture, groups[first].times };
	for (uint32_t i = first + 1; i < group_count; i++)
		if (groups[i].times.preempts)
			outlook.cut_at = groups[i].times.due;
	return outlook;
}

/* Plays until the playout has nothing to wait for. The input ends after the last group. */
static void play(void)
{
	struct playout playout = { .is_running = false };
	uint32_t first = 0;

	for (double time = 0; isfinite(time);) {
		const struct decoded_group *group = &groups[first];
		const double news = first < group_count ? decoded_at[first] : INFINITY;
		const struct outlook outlook = look_ahead(first, time);
		const struct playout_action action =
			playout_step(&playout, time >= news ? group : NULL, &outlook, time);

		first += action.verb == PLAYOUT_RELEASE;
		skips += action.verb == PLAYOUT_SKIP;
		repeats += action.verb == PLAYOUT_REPEAT;
		if (action.verb == PLAYOUT_WAIT)
			time = MAX(time, MIN(action.deadline, time < news ? news : INFINITY));
		if (action.verb != PLAYOUT_SHOW && action.verb != PLAYOUT_REPEAT)
			continue;
		cr_assert(shown_count < MAX_SHOWN && action.deadline > time);
		shown[shown_count].time = time;
		shown[shown_count++].picture =
			action.verb == PLAYOUT_SHOW ? group->picture + action.index : REPEAT;
	}
	cr_assert_eq(first, group_count);
}

static double lateness_of(uint32_t group)
{
	for (uint32_t i = 0; i < shown_count; i++)
		if (shown[i].picture == groups[group].picture)
			return shown[i].time - groups[group].times.due;
	return NAN;
}

Test(playout, waits_for_a_late_group_and_then_catches_up)
{
	send_groups(30, PERIOD);
	decoded_at[3] += 0.7;
	play();
	cr_assert(shown_count == 30 * GOF && !repeats && !skips);
	assert_same(lateness_of(3), 0.6);
	assert_same(lateness_of(29), 0);
}

Test(playout, keeps_the_count_of_frames_when_repeats_took_the_place_of_a_very_late_group)
{
	send_groups(60, PERIOD);
	decoded_at[3] += 3;
	play();
	cr_assert_gt(repeats, 0);
	assert_near(shown_count, 60 * GOF, 2);
	assert_near(lateness_of(59), 0, 0.001);
}

Test(playout, shows_nothing_between_the_end_of_a_stream_and_the_next)
{
	send_groups(3, PERIOD);
	sender.time += 5;
	send_groups(3, PERIOD);
	groups[2].last = groups[3].restart = true;
	play();
	cr_assert_eq(repeats, 0);
	assert_same(lateness_of(3), 0);
}

Test(playout, takes_the_numbers_of_a_restart_for_no_gap)
{
	send_groups(3, PERIOD);
	sender.picture = 1000;
	send_groups(3, PERIOD);
	groups[3].restart = true;
	play();
	cr_assert(shown_count == 6 * GOF && !repeats);
}

Test(playout, takes_no_rate_from_a_stray_group_that_it_never_showed)
{
	send_groups(1, 10);
	decoded_at[0] = 90;
	sender.time = 99;
	sender.picture = 500;
	send_groups(10, PERIOD);
	groups[1].restart = groups[1].times.preempts = true;
	play();
	assert_near(lateness_of(1), 0, PERIOD);
	cr_assert_eq(shown_count, 10 * GOF);
}

Test(playout, cuts_a_slow_dead_stream_short_for_a_live_one)
{
	send_groups(3, PERIOD);
	send_groups(1, 10);
	sender.time = groups[3].times.due + 2;
	send_groups(10, PERIOD);
	groups[4].restart = groups[4].times.preempts = true;
	play();
	assert_near(lateness_of(4), 0, PERIOD);
	assert_near(shown_count, 13 * GOF + 2 / PERIOD, 1);
}

Test(playout, plays_a_file_whole_and_evenly_whenever_its_groups_came)
{
	send_groups(10, PERIOD);
	sender.picture += 400;
	send_groups(10, PERIOD);
	for (uint32_t i = 0; i < group_count; i++) {
		groups[i].times.is_steady = false;
		groups[i].times.due = decoded_at[i] = 100;
	}
	play();
	cr_assert(repeats == 400 && shown_count == 400 + 20 * GOF);
	for (uint32_t i = 0; i < shown_count; i++)
		assert_same(shown[i].time, 100 + i * PERIOD);
}
