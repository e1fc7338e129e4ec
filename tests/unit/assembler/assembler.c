/* Groups from a file or a pipe, which only their order tells apart. */
#include "tests/unit/assembler/scenario.h"

TestSuite(assembler, .timeout = 60);

Test(assembler, files_laid_end_to_end_stay_apart_despite_holes)
{
	struct event *first = schedule(SENDER(0, 1, 0, 2, 4, 3, true));
	struct event *second = schedule(SENDER(0, 2, 0, 2, 4, 3, true));

	schedule(SENDER(0, 3, 0, 1, 4, 3, true));
	schedule(SENDER(0, 4, 0, 1, 4, 3, true));
	lose(&first[4]);
	lose(&second[1]);
	run_bytes();
	assert_taken("0:0/3 4/2 0:0/2 4/3 0:0/3 0:0/3");
}

Test(assembler, a_file_that_lacks_its_start_is_still_told_from_the_one_before)
{
	struct event *second, *third;

	schedule(SENDER(0, 1, 0, 3, 4, 3, true));
	second = schedule(SENDER(0, 2, 0, 3, 4, 3, true));
	third = schedule(SENDER(0, 3, 0, 3, 4, 3, true));
	lose(schedule(SENDER(0, 4, 0, 1, 4, 3, true)) + 2);
	schedule(SENDER(0, 5, 0, 1, 4, 3, true));
	lose(&second[0]);
	lose(&second[8]);
	for (size_t i = 0; i < 4; i++)
		lose(&third[i]);
	lose(schedule(SENDER(0, 6, 0, 1, 4, 3, true)));
	run_bytes();
	assert_taken("0:0/3 4/3 8/3 0:0/2 4/3 8/2 0:4/2 8/3 0:0/2 0:0/3 0:0/2");
}

Test(assembler, doubled_frames_at_the_end_of_a_file_start_no_other)
{
	const struct event *first = schedule(SENDER(0, 1, 0, 2, 4, 3, true));
	const struct event *still = schedule(SENDER(0, 2, 0, 1, 4, 3, true));

	repeat(&first[3], 1.9);
	for (size_t i = 0; i < 3; i++)
		repeat(&still[i], still[i].time + 0.001);
	run_bytes();
	assert_taken("0:0/3 4/3 0:0/3");
}

Test(assembler, a_recording_of_a_restart_keeps_its_order)
{
	lose(schedule(SENDER(7, 1, 40, 2, 4, 3, false)) + 5);
	schedule(SENDER(9, 2, 0, 2, 4, 3, true));
	run_bytes();
	assert_taken("7:40/3 44/2 9:0/3 4/3");
}

Test(assembler, overlapping_groups_are_joined_late_only_if_their_start_was_missed)
{
	scene_reset(true);
	schedule(SENDER(7, 1, 0, 16, 16, 20, .latency = 4, .spread = 2.7));
	scene.began = 5;
	run_bytes();
	cr_assert_eq(scene.taken_count, 13);
	for (const struct taken *t = scene.taken; t < scene.taken + scene.taken_count; t++) {
		cr_assert_eq(t->joined_late, 1 + t->prefix.picture * PERIOD < scene.began);
		cr_assert(t->joined_late || t->count == 20);
	}
}
