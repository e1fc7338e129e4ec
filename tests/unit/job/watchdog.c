/* The watchdog, on readings of made-up workers. */
#include "job/worker/watchdog.h"

#include "tests/unit/job/rig.h"

#define TICK 0.01

TestSuite(watchdog, .timeout = 60);

struct script {
	double share;	  /* of a processor that it gets while it is awake */
	double sleeps_at; /* for good */
	double call;	  /* seconds that each lasts */
	double trickle;	  /* the share that it still uses when found asleep */
};

static enum verdict verdict;

/* When a worker counts as hung under limits of 3 s, and 1 s asleep; or infinity. */
static double caught_at(struct script script)
{
	struct watchdog watchdog = { .limits = { 3, 1 } };

	for (int tick = 0; tick < 6000; tick++) {
		const double time = tick * TICK, awake = MIN(time, script.sleeps_at);
		const struct watchdog_reading reading = {
			100 + time, 7 + script.share * awake + script.trickle * (time - awake),
			(uint32_t)(time / script.call), time < script.sleeps_at
		};

		verdict = watchdog_judge(&watchdog, &reading);
		if (verdict)
			return time;
	}
	return INFINITY;
}

Test(watchdog, ends_a_call_that_spins_at_its_limit_on_any_number_of_threads)
{
	assert_near(caught_at((struct script){ 1, INFINITY, INFINITY, 0 }), 3, 2 * TICK);
	assert_near(caught_at((struct script){ 8, INFINITY, INFINITY, 0 }), 3, 2 * TICK);
	cr_assert_eq(verdict, VERDICT_OVERRAN);
}

Test(watchdog, ends_a_call_that_blocks_or_polls_at_the_shorter_limit)
{
	assert_near(caught_at((struct script){ 1, 0, INFINITY, 0 }), 1, 2 * TICK);
	assert_near(caught_at((struct script){ 1, 0, INFINITY, 0.01 }), 1, 3 * TICK);
	cr_assert_eq(verdict, VERDICT_BLOCKED);
}

Test(watchdog, does_not_count_the_wait_for_a_processor)
{
	assert_near(caught_at((struct script){ 0.1, INFINITY, INFINITY, 0 }), 30, 2 * TICK);
	assert_near(caught_at((struct script){ 0.1, 4, INFINITY, 0 }), 5, 2 * TICK);
	cr_assert(isinf(caught_at((struct script){ 0, INFINITY, INFINITY, 0 })));
}

Test(watchdog, times_each_call_by_itself)
{
	cr_assert(isinf(caught_at((struct script){ 1, INFINITY, 2.9, 0 })));
	cr_assert(isinf(caught_at((struct script){ 1, 0, 0.9, 0 })));
}

Test(watchdog, does_not_count_a_time_when_the_job_stood_still_too)
{
	struct watchdog watchdog = { .limits = { 0.5, 0.5 } };

	cr_assert_not(watchdog_judge(&watchdog, &(struct watchdog_reading){ .time = 100 }));
	cr_assert_not(watchdog_judge(&watchdog, &(struct watchdog_reading){ .time = 160 }));
}
