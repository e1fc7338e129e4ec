/* The pacer, on a made-up clock. */
#include "job/live/pacer.h"

#include "tests/unit/job/rig.h"

#define FRAMES 100
#define SIZE   64

static uint8_t frames[FRAMES][SIZE];
static struct pacer pacer;
static double present, sent_at[20 * FRAMES];
static uint32_t sent;

static void start(void)
{
	pacer_init(&pacer);
	for (uint32_t i = 0; i < FRAMES; i++)
		prefix_write(
			&(struct prefix){ .pictures = 1, .index = i, .length = SIZE - PREFIX_SIZE },
			frames[i]);
}

static void release(void)
{
	pacer_release(&pacer);
}

TestSuite(pacer, .init = start, .fini = release, .timeout = 60);

/* One load for each second from 100 on, each spread over `seconds`. */
static void add(int count, double seconds)
{
	for (int i = 0; i < count; i++)
		cr_assert(pacer_add(&pacer,
				    &(struct load){ frames[0], sizeof(frames), 100 + i, seconds,
						    1.0 / FRAMES, seconds > 1, 25 }));
}

static void send_until(double end)
{
	const uint8_t *frame;

	while (pacer_deadline(&pacer) < end) {
		cr_assert_eq(pacer_take(&pacer, pacer_deadline(&pacer) - 1e-6, &frame), 0);
		present = sent_at[sent++] = MAX(present, pacer_deadline(&pacer));
		cr_assert_eq(pacer_take(&pacer, present, &frame), SIZE);
	}
}

Test(pacer, spreads_frames_evenly_across_loads)
{
	add(4, 1);
	send_until(INFINITY);
	cr_assert(sent == 4 * FRAMES && pacer.counts.units == 100 && !pacer.counts.bytes_waiting);
	for (uint32_t i = 0; i < sent; i++)
		assert_same(sent_at[i], 100 + (double)i / FRAMES);
}

Test(pacer, leaves_a_gap_where_a_channel_took_frames)
{
	cr_assert(pacer_add(&pacer, &(struct load){ .start = 99, .seconds = 1 }));
	cr_assert(pacer_add(&pacer, &(struct load){ frames[50], SIZE, 100, 1, 0.01, false, 1 }));
	cr_assert_eq(pacer_take(&pacer, 99, &(const uint8_t *){ NULL }), 0);
	assert_same(pacer_deadline(&pacer), 100.5);
}

Test(pacer, keeps_the_link_rate_constant_when_loads_overlap)
{
	add(12, 3);
	send_until(INFINITY);
	for (uint32_t i = 3 * FRAMES; i < 9 * FRAMES; i++)
		assert_near(sent_at[i + 20] - sent_at[i], 20.0 / FRAMES, 3.0 / FRAMES);
}

Test(pacer, catches_up_after_a_stall_with_only_a_short_burst)
{
	add(6, 1);
	send_until(100.5);
	present = 100.9;
	assert_near(pacer_lag(&pacer, present), 0.4, 0.011);
	send_until(INFINITY);
	for (uint32_t i = 20; i < sent; i++)
		cr_assert_geq(sent_at[i] - sent_at[i - 20], 20.0 / FRAMES / 1.5);
	assert_same(sent_at[sent - FRAMES], 105);
}

Test(pacer, takes_more_after_a_pause_that_an_overlap_can_absorb)
{
	add(1, 1);
	cr_assert(!pacer_is_behind(&pacer, 100.2) && pacer_is_behind(&pacer, 100.4));
	pacer_release(&pacer);
	add(1, 3);
	cr_assert(!pacer_is_behind(&pacer, 101.5) && pacer_is_behind(&pacer, 103.4));
}

Test(pacer, finishes_by_a_deadline_without_a_burst)
{
	add(4, 1);
	send_until(100.5);
	present = 101;
	pacer_finish_by(&pacer, present, 102);
	send_until(INFINITY);
	cr_assert_eq(sent, 4 * FRAMES);
	assert_near(present, 101.9, 0.1);
	for (uint32_t i = 20; i < sent; i++)
		cr_assert_gt(sent_at[i], sent_at[i - 20]);
}

Test(pacer, does_not_hurry_for_a_deadline_that_it_will_meet)
{
	add(2, 1);
	pacer_finish_by(&pacer, 100, 103);
	send_until(INFINITY);
	assert_same(present, 101.99);
}

Test(pacer, ends_a_load_at_what_is_not_a_link_frame)
{
	frames[1][5] ^= 0xff;
	add(1, 1);
	send_until(INFINITY);
	cr_assert_eq(sent, 1);
}

static double step_for(double seconds, double count)
{
	pacer_release(&pacer);
	cr_assert(pacer_add(&pacer,
			    &(struct load){ frames[0], SIZE, 100, seconds, 1 / count, false, 1 }));
	return pacer_step(&pacer);
}

Test(pacer, sends_only_a_fast_stream_in_steps_and_keeps_their_bursts_short)
{
	cr_assert_eq(pacer_step(&pacer), 0);
	cr_assert_eq(step_for(0.64, 320), 0);
	assert_near(step_for(0.64, 1500), 0.01, 1e-9);
	cr_assert_leq(step_for(0.64, 15000) * 15000 / 0.64, 24.001, "link frames in a burst");
	cr_assert_lt(step_for(0.04, 100), 0.002, "of a group that is in a hurry");
}
