/* The watchdog, on readings of made-up workers. */
#include "job/worker/watchdog.h"

#include "tests/unit/job/rig.h"

#define TICK 0.01

TestSuite(watchdog, .timeout = 60);

/* When a worker counts as hung under a limit of 1 s, or infinity. It gets `share` of a processor
 * until it blocks, and each of its calls lasts `call` seconds. */
static double verdict(double share, double blocks_at, double call)
{
	struct watchdog watchdog = { .limit = 1 };

	for (int tick = 0; tick < 6000; tick++) {
		const double time = tick * TICK;
		const struct watchdog_reading reading = { 100 + time,
							  7 + share * MIN(time, blocks_at),
							  (uint32_t)(time / call) };

		if (watchdog_has_hung(&watchdog, &reading))
			return time;
	}
	return INFINITY;
}

Test(watchdog, ends_a_call_that_spins_or_blocks_at_its_limit)
{
	assert_near(verdict(1, INFINITY, INFINITY), 1, 2 * TICK);
	assert_near(verdict(1, 0, INFINITY), 1, 2 * TICK);
}

Test(watchdog, gives_a_starved_worker_its_time_on_the_processor_unless_it_blocks)
{
	assert_near(verdict(0.1, INFINITY, INFINITY), 10, 2 * TICK);
	assert_near(verdict(0.1, 4, INFINITY), 4.3, 0.2);
}

Test(watchdog, times_each_call_by_itself)
{
	cr_assert(isinf(verdict(1, INFINITY, 0.9)));
}
