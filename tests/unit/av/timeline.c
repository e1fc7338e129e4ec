/* Pictures and sound that were made together must stay together, whatever their stamps do. */
#include "av/timeline.h"

#include "tests/support/support.h"

#define FRAME  (SOUND_SECOND / 25)
#define WRAP   ((int64_t)1 << 33)
#define SPLICE (10 * SOUND_SECOND)

TestSuite(timeline, .timeout = 60);

/* The stamps move by `jump` at the splice, and the pictures are stored `lead` before their sound.
 * Returns how far the last picture is from the first. */
static int64_t splice(int64_t start, int64_t jump, int64_t lead)
{
	int64_t placed[2][500];
	struct timeline timeline;

	timeline_init(&timeline, WRAP, true);
	for (int64_t stored = -llabs(lead); stored < 3 * SPLICE; stored += FRAME) {
		for (int is_sound = 0; is_sound < 2; is_sound++) {
			const int64_t made = is_sound ? stored : stored + lead;
			const int64_t stamp = start + made + (made >= SPLICE ? jump : 0);

			if (made >= 0 && made < 2 * SPLICE)
				placed[is_sound][made / FRAME] =
					timeline_place(&timeline, is_sound ? 0 : TIMELINE_PICTURES,
						       (stamp + WRAP) % WRAP, FRAME);
		}
	}
	for (size_t i = 0; i < ARRAY_SIZE(placed[0]); i++)
		cr_assert_eq(placed[0][i], placed[1][i], "jump %lld, lead %lld, frame %zu",
			     (long long)jump, (long long)lead, i);
	return placed[0][499] - placed[0][0];
}

Test(timeline, a_jump_is_closed_alike_in_all_tracks)
{
	static const int64_t jumps[] = { -80000, -3600, -9, -1, 4, 30, 40000 };

	for (size_t i = 0; i < ARRAY_SIZE(jumps); i++)
		for (int64_t lead = -25; lead <= 25; lead += 5)
			cr_assert_eq(splice(12345, jumps[i] * SOUND_SECOND, lead * FRAME),
				     499 * FRAME);
}

Test(timeline, a_short_gap_and_a_wrap_keep_their_length)
{
	cr_assert_eq(splice(0, SOUND_SECOND, 20 * FRAME), 499 * FRAME + SOUND_SECOND);
	cr_assert_eq(splice(WRAP - SPLICE - FRAME, SOUND_SECOND, 20 * FRAME),
		     499 * FRAME + SOUND_SECOND);
}

Test(timeline, no_length_of_gap_parts_the_tracks)
{
	for (int64_t gap = 0; gap < 4 * SOUND_SECOND; gap += SOUND_SECOND / 30)
		for (int64_t lead = -25; lead <= 25; lead += 5)
			splice(0, gap, lead * FRAME);
}

Test(timeline, one_wild_stamp_and_a_track_on_another_clock_move_nothing_else)
{
	struct timeline timeline;

	timeline_init(&timeline, WRAP, true);
	for (int64_t time = 0; time < SPLICE; time += FRAME) {
		const int64_t wild = 5000 * SOUND_SECOND;

		cr_assert_eq(timeline_place(&timeline, TIMELINE_PICTURES,
					    time == 50 * FRAME ? wild : time, FRAME),
			     time);
		cr_assert_eq(timeline_place(&timeline, 0, time == 99 * FRAME ? wild : time, FRAME),
			     time);
		cr_assert_leq(llabs(timeline_place(&timeline, 1, time + 2 * wild, FRAME) - time),
			      FRAME);
		cr_assert_leq(llabs(timeline_place_subtitle(&timeline, 2, 3 * wild) - time),
			      2 * FRAME);
	}
}

Test(timeline, a_file_may_have_long_stills_and_store_its_sound_far_away)
{
	struct timeline timeline;

	timeline_init(&timeline, 0, false);
	for (int64_t time = 0; time <= 120 * SOUND_SECOND; time += 60 * SOUND_SECOND)
		cr_assert_eq(timeline_place(&timeline, TIMELINE_PICTURES, time, FRAME), time);
	cr_assert_eq(timeline_place(&timeline, 0, 0, FRAME), 0);
	cr_assert_eq(timeline_place(&timeline, 0, TIMELINE_NO_TIME, FRAME), FRAME);
}
