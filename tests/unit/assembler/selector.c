/* Which sender is followed, among rivals, strays and restarts, and what is said of it. */
#include "base/timing.h"
#include "tests/unit/assembler/scenario.h"

TestSuite(selector, .timeout = 60);

#define SLOWEST 10.0 /* seconds for a picture */

static const struct sender usual[] = {
	{ .stream = 7, 1, 0, 12, 16, 8 },
	{ .stream = 7, 1, 0, 40, 4, 1 },
	{ .stream = 7, 1, 0, 12, 16, 12, .latency = 4, .spread = 2.7 },
};

#define for_each_usual(sender)                                                            \
	for (const struct sender *(sender) = usual; (sender) < usual + ARRAY_SIZE(usual); \
	     (sender)++)

/* The sender's groups are as whole, as prompt and as punctual as if it were alone. */
static void assert_undisturbed(const struct sender *sender, int which)
{
	const double length = sender->gof * PERIOD, spread = sender->spread ?: length;

	cr_assert_eq(scene.taken_count, sender->groups, "case %d: %s", which, taken_text());
	assert_whole(0, *sender);
	for (uint32_t i = 0; i < sender->groups; i++) {
		const struct taken *t = &scene.taken[i];
		const double end = sender->start + i * length + spread;

		if (t->time > end + TRACKER_STALL || fabs(t->times.end - end) > 1e-3 ||
		    t->times.unit_seconds != PERIOD)
			cr_assert_fail("case %d: group %u at %g, for %g", which, i, t->time, end);
	}
	cr_assert_eq(scene.receptions, 1 << RECEPTION_NONE | 1 << RECEPTION_GOOD, "case %d", which);
}

/* Leaves the first frame of a group. */
static void stray(struct sender sender)
{
	struct event *first = schedule(sender);

	for (uint32_t i = 1; i < sender.frames; i++)
		lose(&first[i]);
}

Test(selector, a_stray_with_a_very_low_frame_rate_costs_nothing)
{
	static const uint32_t pictures[] = { 0, 48, 53, 80, 5000 };

	for_each_usual (sender)
		for (int i = 0; i < 160; i++) {
			scene_reset(i & 1 || sender->spread > 0);
			schedule(*sender);
			stray(SENDER(i & 2 ? 7 : 9, i & 4 ? 0.9 : 2.901, pictures[i / 32], 1,
				     i & 8 ? 1 : 32, i & 16 ? 1 : 2, .period = SLOWEST));
			run_datagrams();
			assert_undisturbed(sender, i);
		}
}

Test(selector, a_stray_with_the_same_number_and_a_later_picture_costs_nothing)
{
	static const uint32_t pictures[] = { 64, 65, 80, 96, 111, 128, 100000 };

	for_each_usual (sender)
		for (int i = 0; i < 56; i++) {
			scene_reset(i & 1 || sender->spread > 0);
			schedule(*sender);
			stray(SENDER(7, 2.901 + (sender->spread > 0), pictures[i / 8] + 32, 1,
				     sender->gof, i & 2 ? sender->frames : 1, i & 4));
			run_datagrams();
			assert_undisturbed(sender, i);
		}
}

Test(selector, a_stray_that_looks_like_the_senders_own_costs_at_most_one_group)
{
	for (uint64_t round = 0; round < test_effort(100, 3000); round++) {
		const struct sender *sender = &usual[round % ARRAY_SIZE(usual)];
		uint64_t seed = round + 1;
		struct sender twin = *sender;
		struct event *first;
		uint32_t whole = 0;

		scene_reset(round % 2 || sender->spread > 0);
		schedule(*sender);
		twin.groups = 1;
		twin.picture = test_random(&seed) % 8 * sender->gof;
		twin.period = test_random(&seed) % 2 ? PERIOD : SLOWEST;
		twin.epoch = test_random(&seed) % 3 * 100.0 - 100;
		first = schedule(twin);
		for (uint32_t i = 0; i < twin.frames; i++)
			lose(&first[i]);
		first[test_random(&seed) % twin.frames].time =
			0.5 + test_random(&seed) % 4000 * 1e-3;
		run_datagrams();
		for (const struct taken *t = scene.taken; t < scene.taken + scene.taken_count; t++)
			whole += t->count == sender->frames && t->time <= t->times.due &&
				 t->times.due < 1 + t->prefix.picture * PERIOD + 4;
		if (whole + 1 < sender->groups || scene.taken_count > sender->groups + 1)
			cr_assert_fail("round %d: %u of %s", (int)round, whole, taken_text());
	}
}

Test(selector, a_stray_notice_costs_nothing_even_if_doubled_and_a_rival_waits)
{
	for_each_usual (sender)
		for (int i = 0; i < 120; i++) {
			static const uint32_t pictures[] = { 40, 48, 50, 64, 100 };

			scene_reset(i & 1 || sender->spread > 0);
			schedule(*sender);
			schedule(SENDER(9, 2, 0, 20, 4, 4));
			announce(NOTICE_IDLE + i / 8 % 3, 7, pictures[i / 24], i & 2 ? 2.86 : 2.5,
				 i & 4 ? 2 : 1);
			run_datagrams();
			assert_undisturbed(sender, i);
		}
}

Test(selector, a_stray_during_a_stall_costs_nothing)
{
	for_both_senders () {
		schedule(usual[0]);
		pause_at(2.9, 3);
		for (int i = 0; i < 14; i++)
			announce(NOTICE_IDLE, 7, 48, 3.1 + SENDER_IDLE * i, 2);
		stray(SENDER(7, 5, 80, 1, 16, 1));
		run_datagrams();
		assert_whole(0, usual[0]);
	}
}

Test(selector, whole_groups_of_other_senders_cost_nothing_even_in_a_flood)
{
	for_each_usual (sender) {
		scene_reset(true);
		schedule(*sender);
		schedule(SENDER(8, 0.5, 0, 1, 32, 4, .period = SLOWEST, .drift = -0.9999));
		schedule(SENDER(9, 2, 0, 1, 16, 8, true));
		schedule(SENDER(7, 2, 5000, 1, 16, 8, true));
		schedule(SENDER(10, 3.01, 0, 500, 1, 1, .drift = -0.9999));
		run_datagrams();
		assert_undisturbed(sender, 0);
	}
}

Test(selector, a_live_stream_preempts_a_dead_one)
{
	const struct sender live = SENDER(9, 1.5, 0, 12, 16, 8);

	for_both_senders () {
		schedule(SENDER(7, 1, 0, 1, 16, 8));
		outage_at(1.3, 1);
		schedule(live);
		run_datagrams();
		assert_whole(1, live);
		cr_assert(scene.taken[1].times.preempts);
		cr_assert_lt(scene.taken[1].time, scene.taken[1].times.due);
	}
}

Test(selector, a_rival_is_ignored_until_the_followed_sender_ends)
{
	for_both_senders () {
		schedule(SENDER(7, 1, 0, 3, 8, 4, true));
		schedule(SENDER(9, 1.41, 0, 4, 8, 4));
		run_datagrams();
		assert_taken("7:0/4 8/4 16/4 9:8/4 16/4 24/4");
	}
}

Test(selector, a_rival_does_not_slip_in_while_another_source_has_the_link)
{
	for_both_senders () {
		struct event *first = schedule(SENDER(7, 1, 0, 3, 32, 4, true));

		for (size_t i = 0; i < 12; i++)
			first[i].time = first[i - i % 4].time + 0.01 * (double)(i % 4);
		schedule(SENDER(9, 1.1, 0, 60, 1, 1));
		run_datagrams();
		assert_taken("7:0/4 32/4 64/4");
	}
}

/* A full link frame every 0.64 s is 16 kbit/s. */
Test(selector, a_rival_never_takes_over_from_a_slow_sender)
{
	static const struct sender slow[] = { { .stream = 7, 1, 0, 20, 16, 1 },
					      { .stream = 7, 1, 0, 10, 32, 2 },
					      { .stream = 7, 1, 0, 14, 1, 1, .period = 1 },
					      { .stream = 7, 1, 0, 2, 16, 8, .period = 1 } };

	for (size_t i = 0; i < ARRAY_SIZE(slow); i++)
		for_both_senders () {
			schedule(slow[i]);
			schedule(SENDER(9, 3.1, 0, 50, 4, 4));
			run_datagrams();
			assert_whole(0, slow[i]);
			cr_assert_not(scene.receptions & 1 << RECEPTION_LOST);
		}
}

Test(selector, a_sender_that_restarts_at_once_loses_none_of_its_new_groups)
{
	const struct sender second = SENDER(9, 1 + 48 * PERIOD, 0, 60, 1, 3, true);

	for_both_senders () {
		schedule(SENDER(7, 1, 0, 2, 32, 4));
		outage_at(2.9, 1);
		schedule(second);
		run_datagrams();
		assert_whole(2, second);
	}
}

Test(selector, a_sender_that_draws_the_same_number_again_is_followed_after_a_pause)
{
	for_both_senders () {
		struct event *second;

		schedule(SENDER(7, 1, 0, 3, 4, 2));
		second = schedule(SENDER(7, 3, 0, 3, 4, 2));
		second[0].time = second[2].time + 0.01;
		second[1].time = second[2].time + 0.02;
		run_datagrams();
		assert_taken("7:0/2 4/2 8/2 7:0/2 4/2 8/2");
	}
}

Test(selector, a_restart_after_a_stop_an_end_or_a_pause_loses_nothing)
{
	static const enum notice farewells[] = { NOTICE_NONE, NOTICE_STOP, NOTICE_END };

	for (int i = 0; i < 24; i++) {
		const enum notice notice = farewells[i / 8];
		const uint32_t groups = i & 4 ? 2 : 20;
		const double end = 1 + groups * 32 * PERIOD;
		const struct sender second =
			SENDER(i & 2 ? 7 : 9, end + (notice ? 0.1 : 1), 0, 99, 2, 3);

		scene_reset(i & 1);
		schedule(SENDER(7, 1, 0, groups, 32, 8));
		announce(notice, 7, 32 * groups, end, notice ? 4 : 0);
		schedule(second);
		run_datagrams();
		assert_whole(groups + (notice == NOTICE_END), second);
	}
}

Test(selector, an_end_is_passed_on_once_even_before_any_group_has_been)
{
	for_both_senders () {
		lose(schedule(SENDER(7, 1, 0, 1, 4, 3)));
		for (int i = 0; i < 20; i++)
			announce(NOTICE_END, 7, 4, 1.16 + 0.05 * i, 1);
		run_datagrams();
		assert_taken("7:0/2 4/0");
	}
}

Test(selector, an_end_is_known_before_the_last_group_has_been_shown)
{
	for_each_usual (sender) {
		const uint32_t last = sender->groups - 1;
		const double length = sender->gof * PERIOD;

		scene_reset(true);
		schedule(*sender);
		announce(NOTICE_END, 7, sender->groups * sender->gof,
			 1 + last * length + (sender->spread ?: length), 4);
		run_datagrams();
		cr_assert_eq(scene.taken_count, sender->groups + 1);
		cr_assert_lt(scene.taken[last + 1].time, scene.taken[last].times.due + length);
	}
}

Test(selector, a_stream_of_one_frame_is_shown_if_it_ends)
{
	for (int i = 0; i < 4; i++) {
		scene_reset(i & 1);
		schedule(SENDER(7, 1, 0, 1, 1, 1, i & 2));
		announce(NOTICE_END, 7, 1, 1.04, 4);
		run_datagrams();
		assert_taken(i & 2 ? "7:0/1" : "7:0/1 1/0");
		cr_assert_eq(scene.reception, RECEPTION_ENDED);
	}
}

Test(selector, only_a_silence_that_was_not_announced_is_a_loss)
{
	static const enum reception outcomes[] = { [NOTICE_NONE] = RECEPTION_LOST,
						   [NOTICE_IDLE] = RECEPTION_LOST,
						   [NOTICE_STOP] = RECEPTION_STOPPED,
						   [NOTICE_END] = RECEPTION_ENDED };

	for (enum notice notice = NOTICE_NONE; notice <= NOTICE_END; notice++)
		for_both_senders () {
			schedule(SENDER(7, 1, 0, 6, 16, 8));
			pause_at(2.9, 20);
			for (int i = 0; i < 99; i++)
				announce(NOTICE_IDLE, 7, 48, 3.1 + SENDER_IDLE * i, 2);
			announce(notice, 7, 96, 24.84, notice ? 4 : 0);
			announce(NOTICE_IDLE, 7, 96, 24.9, 1);
			run_datagrams();
			cr_assert_eq(scene.taken_count, 6 + (notice == NOTICE_END));
			cr_assert(scene.receptions & 1 << RECEPTION_STALLED);
			cr_assert_not(scene.receptions & 1 << RECEPTION_LOST);
			cr_assert_eq(scene.reception, outcomes[notice]);
		}
}

static void add_noise(uint64_t *seed, uint32_t picture_mask)
{
	struct event *event =
		schedule(SENDER(test_random(seed) % 3, 0, test_random(seed) & picture_mask, 1,
				1 + test_random(seed) % 2, 1, test_random(seed) % 8 == 0,
				.period = test_random(seed) % 8 ? PERIOD : SLOWEST,
				.epoch = test_random(seed) % 9));

	event->time = 1 + test_random(seed) % 3000 * 1e-3;
	event->prefix.index = test_random(seed) % (test_random(seed) % 4 ? 3 : GROUP_MAX_FRAMES);
	event->prefix.final = test_random(seed) % 2;
	event->prefix.overlaps = test_random(seed) % 2;
	event->prefix.length *= test_random(seed) % 8 != 0;
}

Test(selector, any_frames_at_all_leave_it_bounded_and_able_to_follow_a_sender)
{
	const struct sender sender = SENDER(200, 20, 0, 10, 4, 3, true);

	for (uint64_t round = 0; round < test_effort(9, 200); round++) {
		uint64_t seed = round + 1;

		scene_reset(round % 2);
		while (scene.event_count < 1500)
			add_noise(&seed, round % 3 ? (32u << round % 3 * 2) - 1 : PICTURE_MASK);
		schedule(sender);
		run_datagrams();
		assert_whole(scene.taken_count - sender.groups, sender);
	}
}
