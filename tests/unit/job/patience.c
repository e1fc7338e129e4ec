/* How long a live job waits for its worker, against the rule in docs/live.md. */
#include "job/live/patience.h"

#include "tests/unit/job/rig.h"

TestSuite(patience, .timeout = 60);

static const struct work tiny = { 1, 0.04, 1000, 100 };
static const struct work black = { 1, 0.32, 10000000, 100 };
static const struct work busy = { 1, 0.32, 10000000, 1000000 };

static struct patience patience;
static double clock_time = 100;

static struct time_limits limits(struct work work)
{
	return patience_limits(&patience, &work, clock_time);
}

/* Work that needs so much processor time, as a live job would run it. */
static bool succeeds(struct work work, double cpu)
{
	const double limit = limits(work).busy;

	clock_time += MIN(cpu, limit);
	if (cpu > limit)
		patience_note_overrun(&patience, &work, limit, clock_time);
	else
		patience_note_success(&patience, &work, cpu, cpu);
	return cpu <= limit;
}

static struct work with_pipeline(struct work work, uint32_t pipeline)
{
	work.pipeline = pipeline;
	return work;
}

Test(patience, allows_half_a_second_a_group_and_a_quarter_and_four_times_the_slowest)
{
	assert_near(limits(tiny).busy, 5, 0.01);
	succeeds(tiny, 0.01);
	assert_same(limits(tiny).busy, 0.5);
	assert_same(limits(tiny).asleep, 0.5);
	assert_same(limits((struct work){ 1, 2, 1000, 100 }).busy, 2.5);
	succeeds(tiny, 0.4);
	assert_same(limits(tiny).busy, 1.6);
}

Test(patience, forgets_a_slow_group_only_by_degrees)
{
	succeeds(tiny, 1);
	succeeds(tiny, 0.01);
	cr_assert_gt(limits(tiny).busy, 3);
	for (int i = 0; i < 100; i++)
		succeeds(tiny, 0.01);
	assert_same(limits(tiny).busy, 0.5);
}

Test(patience, expects_more_of_more_work_but_no_more_sleep)
{
	succeeds(black, 0.05);
	assert_same(limits(black).busy, 0.5);
	assert_same(limits(busy).asleep, 0.5);
	cr_assert(succeeds(busy, 2));

	patience = (struct patience){ 0 };
	succeeds(tiny, 0.001);
	cr_assert(succeeds(busy, 10));
}

Test(patience, gives_a_new_pipeline_longer_until_it_has_succeeded)
{
	succeeds(tiny, 0.001);
	assert_same(limits(with_pipeline(tiny, 2)).busy, 1);
	succeeds(with_pipeline(tiny, 2), 0.001);
	assert_same(limits(with_pipeline(tiny, 2)).busy, 0.5);
	patience = (struct patience){ 0 };
	succeeds(black, 0.01);
	cr_assert(succeeds(with_pipeline(black, 2), 9));
}

Test(patience, lets_unforeseen_heavy_work_through_within_three_more_tries_and_for_good)
{
	for (int tenths = 6; tenths < 200; tenths++) {
		int lost = 0;

		patience = (struct patience){ 0 };
		succeeds(busy, 0.001);
		while (!succeeds(busy, tenths / 10.0))
			cr_assert_leq(++lost, 3);
		for (int i = 0; i < 50; i++)
			cr_assert(succeeds(busy, tenths / 10.0));
	}
}

Test(patience, keeps_the_longer_try_for_the_pipeline_that_overran)
{
	succeeds(tiny, 0.001);
	cr_assert_not(succeeds(with_pipeline(tiny, 2), 3));
	for (int i = 0; i < 100; i++)
		succeeds(tiny, 0.001);
	assert_same(limits(tiny).busy, 0.5);
	assert_same(limits(with_pipeline(tiny, 3)).busy, 1);
	cr_assert(succeeds(with_pipeline(tiny, 2), 3));
}

Test(patience, is_as_quick_as_before_after_one_bad_group)
{
	succeeds(tiny, 0.001);
	succeeds(tiny, INFINITY);
	assert_same(limits(tiny).asleep, 0.5);
	succeeds(tiny, 0.001);
	assert_same(limits(tiny).busy, 0.5);
}

Test(patience, spends_little_of_a_day_on_long_tries_of_a_plugin_that_spins)
{
	double in_long_tries = 0;

	succeeds(busy, 0.001);
	while (clock_time < 86400) {
		const double limit = limits(busy).busy;

		cr_assert_leq(limit, 20);
		in_long_tries += limit > 0.5 ? limit : 0;
		succeeds(busy, INFINITY);
	}
	assert_near(in_long_tries / 86400, 0.2, 0.01);
}

Test(patience, passes_over_groups_that_waited_behind_a_second_hang_in_a_row)
{
	patience_note_hang(&patience, 10);
	cr_assert_not(patience_passes_over(&patience, 9));
	patience_note_hang(&patience, 12);
	cr_assert(patience_passes_over(&patience, 11) && !patience_passes_over(&patience, 13));
	succeeds(tiny, 0.01);
	patience_note_hang(&patience, 14);
	cr_assert_not(patience_passes_over(&patience, 13));
}
