/* The pacer, on a made-up clock. */
#include "job/live/pacer.h"

#include "tests/unit/job/rig.h"

#define FRAMES 100
#define SIZE   64

static uint8_t frames[FRAMES][SIZE];
static const struct load second = { frames[0], sizeof(frames), 1 };
static struct pacer pacer;
static double sent_at[FRAMES];

static void write_frames(void)
{
	for (uint32_t i = 0; i < FRAMES; i++)
		prefix_write(
			&(struct prefix){ .pictures = 1, .index = i, .length = SIZE - PREFIX_SIZE },
			frames[i]);
}

TestSuite(pacer, .init = write_frames, .timeout = 60);

/* Sends a second's load, held up for `stall` half-way. Returns when its last frame went. */
static double send_second(double time, double stall)
{
	const uint8_t *frame;

	pacer_begin(&pacer, &second, time);
	for (uint32_t i = 0; i < FRAMES; i++) {
		cr_assert_eq(pacer_take(&pacer, pacer_deadline(&pacer) - 1e-6, &frame), 0);
		time = sent_at[i] = MAX(time, pacer_deadline(&pacer)) + (i == FRAMES / 2) * stall;
		cr_assert(pacer_take(&pacer, time, &frame) == SIZE && frame == frames[i]);
	}
	cr_assert(isinf(pacer_deadline(&pacer)));
	return time;
}

Test(pacer, spreads_frames_evenly_across_loads_and_pauses)
{
	double time = 100;

	for (int load = 0; load < 4; load++) {
		if (load == 2) {
			pacer_begin(&pacer, &(struct load){ .seconds = 1 }, time);
			continue;
		}
		time = send_second(time, 0);
		for (int i = 0; i < FRAMES; i++)
			assert_same(sent_at[i], 100 + load + (double)i / FRAMES);
	}
}

Test(pacer, makes_up_a_short_delay_a_little_at_a_time)
{
	double time = send_second(100, 0) + 1;

	for (int load = 1; load <= 10; load++) {
		time = send_second(time, 0);
		cr_assert_gt(time - sent_at[0], 0.75);
	}
	assert_same(sent_at[0], 110);
}

Test(pacer, writes_off_most_of_a_long_delay)
{
	double time = send_second(100, 0) + 60;

	for (int load = 0; load < 20; load++)
		time = send_second(time, 0);
	assert_same(sent_at[1] - sent_at[0], 1.0 / FRAMES);
}

Test(pacer, sends_only_a_short_burst_after_a_stall)
{
	send_second(100, 0.4);
	for (int i = 4; i < FRAMES; i++)
		cr_assert_gt(sent_at[i], sent_at[i - 4]);
}

Test(pacer, ends_a_load_at_what_is_not_a_link_frame)
{
	const uint8_t *frame;

	frames[1][5] ^= 0xff;
	pacer_begin(&pacer, &second, 0);
	cr_assert_eq(pacer_take(&pacer, 1, &frame), SIZE);
	cr_assert_eq(pacer_take(&pacer, 2, &frame), 0);
	cr_assert(isinf(pacer_deadline(&pacer)));
}
