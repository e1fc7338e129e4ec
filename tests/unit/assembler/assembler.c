/* The assembler, on schedules of link frames and a simulated clock. */
#include "link/assembler.h"

#include <math.h>

#include "base/text.h"
#include "tests/support/support.h"

#define PERIOD	   0.04
#define BODY_SIZE  8
#define MAX_EVENTS 4096

TestSuite(assembler, .timeout = 60);

struct event {
	double time;
	struct prefix prefix;
};

/* A sender's evenly paced output, from `start` seconds on. */
struct sender {
	uint8_t stream;
	double start;
	uint32_t picture;
	uint32_t groups;
	uint32_t gof;
	uint32_t frames; /* in each group */
	bool ends;
};

static struct event events[MAX_EVENTS];
static size_t event_count;

static struct taken {
	double time;
	struct prefix prefix;
	uint32_t count;
	bool restart;
} taken[MAX_EVENTS];
static size_t taken_count;

/* Returns its first event; the others follow that one. */
static struct event *schedule(struct sender sender)
{
	struct event *first = events + event_count;

	for (uint32_t i = 0; i < sender.groups * sender.frames; i++) {
		const uint32_t group = i / sender.frames, index = i % sender.frames;

		cr_assert_lt(event_count, MAX_EVENTS);
		events[event_count++] = (struct event){
			sender.start + i * sender.gof * PERIOD / sender.frames,
			{ .stream = sender.stream,
			  .picture = (sender.picture + group * sender.gof) & PICTURE_MASK,
			  .pictures = sender.gof,
			  .index = index,
			  .final = index + 1 == sender.frames,
			  .last = sender.ends && group + 1 == sender.groups,
			  .length = BODY_SIZE }
		};
	}
	return first;
}

static void lose(struct event *event)
{
	event->time = INFINITY;
}

static void repeat(const struct event *event, double time)
{
	events[event_count++] = (struct event){ time, event->prefix };
}

static int by_time(const void *a, const void *b)
{
	const double x = ((const struct event *)a)->time, y = ((const struct event *)b)->time;

	return (x > y) - (x < y);
}

static void drain(struct assembler *assembler, double time)
{
	for (struct assembly *group; (group = assembler_take(assembler, time));) {
		taken[taken_count++] =
			(struct taken){ time, group->prefix, group->count, group->restart };
		assembly_free(group);
	}
}

/* Wakes when the assembler asks to, as the intake does. */
static void advance(struct assembler *assembler, double until)
{
	for (double time; (time = assembler_deadline(assembler)) < until;) {
		const size_t before = taken_count;

		drain(assembler, time);
		cr_assert_gt(taken_count, before, "woken for nothing at %g", time);
	}
}

static void run(bool timed)
{
	static const uint8_t body[BODY_SIZE];
	struct assembler assembler = { .timed = timed,
				       .max_size = 1 << 20,
				       .picture_seconds = PERIOD };

	qsort(events, event_count, sizeof(*events), by_time);
	for (size_t i = 0; i < event_count && isfinite(events[i].time); i++) {
		const double time = timed ? events[i].time : 0;

		advance(&assembler, time);
		cr_assert(
			assembler_add(&assembler, &(struct frame){ events[i].prefix, body }, time));
		drain(&assembler, time);
	}
	if (timed)
		advance(&assembler, INFINITY);
	else
		drain(&assembler, INFINITY);
	cr_assert_eq(assembler.open_count, 0);
	cr_assert_eq(assembler.size, 0);
}

/* Each group as PICTURE/FRAMES, after STREAM: if it is a restart. */
static void assert_taken(const char *expected)
{
	char text[512] = "";

	for (const struct taken *t = taken; t < taken + taken_count; t++) {
		text_append(text, sizeof(text), "%s", t == taken ? "" : " ");
		if (t->restart)
			text_append(text, sizeof(text), "%u:", t->prefix.stream);
		text_append(text, sizeof(text), "%u/%u", t->prefix.picture, t->count);
	}
	cr_assert_str_eq(text, expected);
}

/* These groups were taken whole, one after another, from place `from` on. */
static void assert_whole(size_t from, struct sender sender)
{
	cr_assert_eq(taken_count, from + sender.groups);
	for (uint32_t i = 0; i < sender.groups; i++) {
		const struct taken *t = &taken[from + i];

		cr_assert_eq(t->prefix.stream, sender.stream);
		cr_assert_eq(t->prefix.picture, (sender.picture + i * sender.gof) & PICTURE_MASK);
		cr_assert_eq(t->count, sender.frames, "group %u has %u frames", i, t->count);
		cr_assert_eq(t->restart, !i);
	}
}

Test(assembler, a_whole_group_goes_as_its_last_frame_comes)
{
	schedule((struct sender){ 7, 1, 0, 3, 4, 5, true });
	run(true);
	assert_taken("7:0/5 4/5 8/5");
	for (size_t i = 0; i < 3; i++)
		cr_assert_eq(taken[i].time, events[5 * i + 4].time);
}

Test(assembler, jitter_and_duplicates_across_groups_and_the_wrap_lose_nothing)
{
	static const uint32_t shapes[][2] = { { 1, 1 }, { 1, 7 }, { 4, 3 }, { 32, 20 } };

	for (uint64_t round = 0; round < 40; round++) {
		const uint32_t *shape = shapes[round % ARRAY_SIZE(shapes)];
		const struct sender sender = { 7, 1, PICTURE_MASK - 20, 40, shape[0], shape[1], 0 };
		uint64_t seed = round + 1;

		event_count = taken_count = 0;
		schedule(sender);
		for (size_t i = event_count; i--;) {
			if (test_random(&seed) % 4 == 0)
				repeat(&events[i], events[i].time + 0.3);
			events[i].time += test_random(&seed) % 70 * 1e-3;
		}
		run(true);
		assert_whole(0, sender);
	}
}

Test(assembler, a_group_with_a_hole_waits_only_briefly_for_it)
{
	struct event *first = schedule((struct sender){ 7, 1, 0, 4, 16, 5, false });

	first[2].time += 0.8;
	for (size_t i = 5; i < 10; i++)
		lose(&first[i + 5]);
	lose(&first[19]);
	run(true);
	assert_taken("7:0/4 16/5 48/4");
	cr_assert_leq(taken[0].time, 1 + 16 * PERIOD + 0.15);
	cr_assert_leq(taken[2].time, 1 + 64 * PERIOD + 0.15);
}

Test(assembler, a_rival_is_ignored_until_the_followed_sender_ends)
{
	schedule((struct sender){ 7, 1, 0, 3, 8, 4, true });
	schedule((struct sender){ 9, 1.41, 100, 4, 8, 4, false });
	run(true);
	assert_taken("7:0/4 8/4 16/4 9:108/2 116/4 124/4");
}

Test(assembler, a_rival_does_not_slip_in_while_another_source_has_the_link)
{
	struct event *first = schedule((struct sender){ 7, 1, 0, 3, 32, 4, true });

	for (size_t group = 0; group < 3; group++)
		for (size_t i = 1; i < 4; i++)
			first[4 * group + i].time = first[4 * group].time + 0.01 * (double)i;
	schedule((struct sender){ 9, 1.1, 0, 60, 1, 1, false });
	run(true);
	assert_taken("7:0/4 32/4 64/4");
}

Test(assembler, a_flood_of_strangers_groups_does_not_cut_a_group_short)
{
	struct event *flood;

	schedule((struct sender){ 7, 1, 0, 3, 8, 4, false });
	flood = schedule((struct sender){ 9, 0, 0, 500, 1, 1, false });
	for (size_t i = 0; i < 500; i++)
		flood[i].time = 1.41 + 1e-5 * (double)i;
	run(true);
	assert_taken("7:0/4 8/4 16/4");
}

Test(assembler, a_sender_that_restarts_at_once_loses_none_of_its_new_groups)
{
	const struct sender second = { 9, 1 + 48 * PERIOD, 0, 60, 1, 3, true };
	struct event *first = schedule((struct sender){ 7, 1, 0, 2, 32, 4, false });

	lose(&first[6]);
	lose(&first[7]);
	schedule(second);
	run(true);
	assert_whole(2, second);
}

Test(assembler, a_sender_that_draws_the_same_number_again_is_followed_after_a_pause)
{
	struct event *second;

	schedule((struct sender){ 7, 1, 0, 3, 4, 2, false });
	second = schedule((struct sender){ 7, 3, 0, 3, 4, 2, false });
	second[0].time = second[2].time + 0.01;
	second[1].time = second[2].time + 0.02;
	run(true);
	assert_taken("7:0/2 4/2 8/2 7:0/2 4/2 8/2");
}

Test(assembler, an_end_is_passed_on_once_even_before_any_group_has_been)
{
	const struct event end = {
		.prefix = { .stream = 7, .picture = 4, .pictures = 1, .last = true, .final = true }
	};

	lose(schedule((struct sender){ 7, 1, 0, 1, 4, 3, false }));
	for (int i = 0; i < 20; i++)
		repeat(&end, 1.16 + 0.02 * i);
	run(true);
	assert_taken("7:0/2 4/1");
}

Test(assembler, files_laid_end_to_end_stay_apart_despite_holes)
{
	struct event *first = schedule((struct sender){ 0, 1, 0, 2, 4, 3, true });
	struct event *second = schedule((struct sender){ 0, 2, 0, 2, 4, 3, true });

	schedule((struct sender){ 0, 3, 0, 1, 4, 3, true });
	schedule((struct sender){ 0, 4, 0, 1, 4, 3, true });
	lose(&first[4]);
	lose(&second[1]);
	run(false);
	assert_taken("0:0/3 4/2 0:0/2 4/3 0:0/3 0:0/3");
}

Test(assembler, a_file_that_lacks_its_start_is_still_told_from_the_one_before)
{
	struct event *second, *third;

	schedule((struct sender){ 0, 1, 0, 3, 4, 3, true });
	second = schedule((struct sender){ 0, 2, 0, 3, 4, 3, true });
	third = schedule((struct sender){ 0, 3, 0, 3, 4, 3, true });
	lose(schedule((struct sender){ 0, 4, 0, 1, 4, 3, true }) + 2);
	schedule((struct sender){ 0, 5, 0, 1, 4, 3, true });
	lose(&second[0]);
	lose(&second[8]);
	for (size_t i = 0; i < 4; i++)
		lose(&third[i]);
	lose(schedule((struct sender){ 0, 6, 0, 1, 4, 3, true }));
	run(false);
	assert_taken("0:0/3 4/3 8/3 0:0/2 4/3 8/2 0:4/2 8/3 0:0/2 0:0/3 0:0/2");
}

Test(assembler, doubled_frames_at_the_end_of_a_file_start_no_other)
{
	const struct event *first = schedule((struct sender){ 0, 1, 0, 2, 4, 3, true });
	const struct event *still = schedule((struct sender){ 0, 2, 0, 1, 4, 3, true });

	repeat(&first[3], 1.9);
	for (size_t i = 0; i < 3; i++)
		repeat(&still[i], still[i].time + 0.001);
	run(false);
	assert_taken("0:0/3 4/3 0:0/3");
}

Test(assembler, a_recording_of_a_restart_keeps_its_order)
{
	lose(schedule((struct sender){ 7, 1, 40, 2, 4, 3, false }) + 5);
	schedule((struct sender){ 9, 2, 0, 2, 4, 3, true });
	run(false);
	assert_taken("7:40/3 44/2 9:0/3 4/3");
}

Test(assembler, any_frames_at_all_leave_it_bounded_and_able_to_follow_a_sender)
{
	const struct sender sender = { 200, 20, 0, 10, 4, 3, true };

	for (uint64_t round = 0; round < test_effort(10, 1000); round++) {
		uint64_t seed = round + 1;
		size_t noise = 0;

		event_count = taken_count = 0;
		for (uint32_t ms = 1000; event_count < 2000; ms += test_random(&seed) % 4)
			events[event_count++] = (struct event){
				ms * 1e-3,
				{ .stream = test_random(&seed) % 3,
				  .picture = test_random(&seed) & (round % 2 ? PICTURE_MASK : 31),
				  .pictures = 1 + test_random(&seed) % 2,
				  .index = test_random(&seed) % 3,
				  .final = test_random(&seed) % 2,
				  .last = test_random(&seed) % 8 == 0,
				  .length = test_random(&seed) % 8 ? BODY_SIZE : 0 }
			};
		schedule(sender);
		run(true);
		while (noise < taken_count && taken[noise].prefix.stream != sender.stream)
			noise++;
		assert_whole(noise, sender);
	}
}
