/* When one sender's groups are given up on and are due, through jitter, outages and drift. */
#include "base/timing.h"
#include "tests/unit/assembler/scenario.h"

TestSuite(stream_clock, .timeout = 60);

static const struct sender overlapping = {
	.stream = 7, 1, 0, 20, 16, 40, .latency = 4, .spread = 2.7
};

/* How far apart the groups' delays are from place `from` on. Each was there in time. */
static double due_range(size_t from, struct sender sender)
{
	double least = INFINITY, most = -INFINITY, spare = INFINITY;

	for (size_t i = from; i < scene.taken_count; i++) {
		const struct taken *t = &scene.taken[i];
		const double sent = picture_distance(sender.picture, t->prefix.picture) * PERIOD;

		least = MIN(least, t->times.due - sent * (1 + sender.drift));
		most = MAX(most, t->times.due - sent * (1 + sender.drift));
		spare = MIN(spare, t->times.due - t->time);
	}
	cr_assert_geq(spare, WORK - 1e-9);
	return most - least;
}

Test(stream_clock, a_whole_group_goes_as_its_last_frame_comes)
{
	for_both_senders () {
		schedule(SENDER(7, 1, 0, 3, 4, 5, true));
		run_datagrams();
		assert_taken("7:0/5 4/5 8/5");
		for (size_t i = 0; i < 3; i++)
			cr_assert_eq(scene.taken[i].time, scene.events[5 * i + 4].time);
	}
}

Test(stream_clock, jitter_and_duplicates_across_groups_and_the_wrap_lose_nothing)
{
	static const uint32_t shapes[][2] = { { 1, 1 }, { 1, 7 }, { 4, 3 }, { 32, 20 } };

	for (uint64_t round = 0; round < test_effort(40, 2000); round++) {
		const uint32_t *shape = shapes[round / 2 % ARRAY_SIZE(shapes)];
		const struct sender sender =
			SENDER(7, 1, PICTURE_MASK - 20, 40, shape[0], shape[1]);
		uint64_t seed = round + 1;

		scene_reset(round % 2);
		schedule(sender);
		for (size_t i = scene.event_count; i--;) {
			if (test_random(&seed) % 4 == 0)
				repeat(&scene.events[i], scene.events[i].time + 0.3);
			scene.events[i].time += test_random(&seed) % 70 * 1e-3;
		}
		run_datagrams();
		assert_whole(0, sender);
	}
}

Test(stream_clock, a_group_with_a_hole_is_given_up_on_in_time_to_show_it)
{
	const struct sender sender = SENDER(7, 1, 0, 4, 16, 5);

	for_both_senders () {
		struct event *first = schedule(sender);

		first[2].time += 1;
		outage_at(first[10].time, 0.6);
		lose(&first[19]);
		run_datagrams();
		assert_taken("7:0/4 16/5 48/4");
		cr_assert_lt(due_range(0, sender), 1e-3);
	}
}

Test(stream_clock, a_latency_of_1_s_takes_200_ms_of_jitter)
{
	const struct sender sender = SENDER(7, 1, 0, 60, 8, 20, .latency = 1);

	for (uint64_t round = 0; round < test_effort(10, 500); round++) {
		uint64_t seed = round + 1;

		scene_reset(round % 2);
		schedule(sender);
		for (size_t i = 0; i < scene.event_count; i++)
			scene.events[i].time += test_random(&seed) % 201 * 1e-3;
		run_datagrams();
		assert_whole(0, sender);
		cr_assert_lt(due_range(3, sender), PERIOD);
	}
}

Test(stream_clock, a_group_is_due_just_within_the_latency_that_its_sender_asks_for)
{
	static const struct sender senders[] = {
		{ .stream = 7, 1, 0, 9, 1, 3, .latency = 0.13 },
		{ .stream = 7, 1, 0, 9, 4, 9, .latency = 0.5 },
		{ .stream = 7, 1, 0, 9, 16, 9, .latency = 4, .spread = 2.7 }
	};

	for (const struct sender *s = senders; s < senders + ARRAY_SIZE(senders); s++) {
		double latency;

		scene_reset(true);
		schedule(*s);
		run_datagrams();
		latency = scene.taken[8].times.due - (s->start + (8 - 1) * s->gof * PERIOD);
		cr_assert(latency <= s->latency && latency > s->latency - PERIOD, "%g", latency);
	}
}

Test(stream_clock, an_outage_of_1_s_takes_only_its_share_of_overlapping_groups)
{
	for (int tenths = 40; tenths < 47; tenths++) {
		size_t came = 0, taken = 0;

		scene_reset(true);
		schedule(overlapping);
		outage_at(0.1 * tenths, 1);
		run_datagrams();
		cr_assert_eq(scene.taken_count, overlapping.groups);
		for (size_t i = 0; i < scene.event_count; i++)
			came += isfinite(scene.events[i].time) != 0;
		for (size_t i = 0; i < scene.taken_count; i++) {
			cr_assert_geq(scene.taken[i].count, 40 * (1 - 1 / 2.7) - 1);
			cr_assert(!scene.taken[i].joined_late && scene.taken[i].restart == !i);
			taken += scene.taken[i].count;
		}
		cr_assert_eq(taken, came);
		cr_assert_lt(due_range(0, overlapping), PERIOD);
	}
}

static void join(struct sender sender, double time, bool was_listening)
{
	const struct event *first = schedule(sender);

	lose(&scene.events[(size_t)(sender.groups - 1) * sender.frames]);
	scene.began = was_listening ? 0 : time;
	outage_at(first->time, time - first->time);
	run_datagrams();
	for (const struct taken *t = scene.taken; t < scene.taken + scene.taken_count; t++) {
		const bool is_late = sender.start + t->prefix.picture * PERIOD < time;
		const bool is_last = t->prefix.picture == (sender.groups - 1) * sender.gof;

		if (t->joined_late != is_late || t->restart != (t == scene.taken) ||
		    (!is_late && t->count != sender.frames - is_last))
			cr_assert_fail("picture %u, joined at %g: %s", t->prefix.picture, time,
				       taken_text());
	}
	cr_assert_geq(scene.taken_count, sender.groups - (time - 1) / (sender.gof * PERIOD) - 1);
}

Test(stream_clock, just_the_groups_that_began_before_it_could_hear_are_joined_late)
{
	const struct sender wide = SENDER(7, 1, 0, 30, 16, 20, .latency = 12, .spread = 10);

	for (int step = 0; step < 40; step++) {
		const double time = 1.005 + 0.171 * step;

		for_both_senders ()
			join(SENDER(7, 1, 0, 14, 16, 20), time, false);
		scene_reset(true);
		join(overlapping, time, step % 2 && time > 4);
		scene_reset(true);
		join(wide, time + 10, step % 2);
	}
}

Test(stream_clock, a_first_group_with_no_header_does_not_hold_up_the_next)
{
	for_both_senders () {
		struct event *first = schedule(SENDER(7, 1, 8, 20, 4, 20));

		scene.began = first[18].time - 1e-3;
		for (int i = 18; i < 20; i++)
			memset(first[i].body, 0, sizeof(first->body));
		run_datagrams();
		cr_assert_eq(scene.taken[1].prefix.picture, 12);
		cr_assert(scene.taken[1].times.preempts &&
			  scene.taken[1].time <= scene.taken[1].times.due);
	}
}

Test(stream_clock, a_live_group_with_a_hole_is_given_up_on_in_time_in_a_pipe_too)
{
	for (int overlaps = 0; overlaps < 2; overlaps++) {
		struct event *first;

		scene_reset(true);
		first = schedule(overlaps ? overlapping : SENDER(7, 1, 0, 14, 16, 20));
		lose(&first[2 * (overlaps ? overlapping.frames : 20) + 5]);
		run_bytes();
		cr_assert_eq(scene.taken[2].count, scene.taken[1].count - 1);
		cr_assert_leq(scene.taken[2].time, scene.taken[1].times.due + 16 * PERIOD);
	}
}

Test(stream_clock, a_stream_that_starts_while_it_listens_owes_it_every_frame)
{
	for_both_senders () {
		schedule(SENDER(7, 1, 0, 2, 16, 20));
		outage_at(1, 0.3);
		run_datagrams();
		assert_taken("7:0/10 16/20");
		cr_assert_not(scene.taken[0].joined_late);
	}
}

Test(stream_clock, clocks_that_drift_apart_keep_the_delay_steady_across_the_wraps)
{
	static const double drifts[] = { 1e-4, -1e-4, 0.02, -0.02 };

	for (size_t i = 0; i < 3 * ARRAY_SIZE(drifts); i++) {
		struct sender sender =
			SENDER(7, 1, PICTURE_MASK - 999, 1000, 16, 4, .drift = drifts[i / 3],
			       .epoch = 0x1p32 / STAMP_RATE - 100);

		sender.latency = i % 3 == 2 ? 4 : 0;
		sender.spread = i % 3 == 2 ? 2.7 : 0;
		scene_reset(i % 3);
		schedule(sender);
		run_datagrams();
		assert_whole(0, sender);
		cr_assert_lt(due_range(5, sender), PERIOD, "case %zu", i);
	}
}

Test(stream_clock, a_sender_that_pauses_in_mid_group_has_no_group_shown_twice)
{
	for (int i = 0; i < 3 * 2 * 12; i++) {
		const struct sender sender = i % 3 == 2 ? overlapping : SENDER(7, 1, 0, 20, 16, 40);
		const int step = i / 6;

		scene_reset(i % 3);
		schedule(sender);
		pause_at(1.1 + 0.37 * step, i / 3 % 2 ? 1.5 : 10);
		run_datagrams();
		cr_assert_eq(scene.taken_count, sender.groups, "case %d: %s", i, taken_text());
		for (uint32_t k = 0; k < sender.groups; k++)
			if (scene.taken[k].prefix.picture != 16 * k ||
			    scene.taken[k].restart != !k || (k > 9 && scene.taken[k].count != 40))
				cr_assert_fail("case %d: %s", i, taken_text());
		cr_assert_lt(due_range(14, sender), PERIOD);
	}
}

Test(stream_clock, a_file_that_is_sent_all_at_once_loses_nothing)
{
	for (uint32_t frames = 1; frames < 10; frames += 4) {
		const struct sender sender =
			SENDER(0, 1, 0, 200, 16, frames, true, .drift = -0.9999);

		for_both_senders () {
			schedule(sender);
			run_datagrams();
			assert_whole(0, sender);
		}
	}
}
