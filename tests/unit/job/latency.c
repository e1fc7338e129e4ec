/* The latency plan, and the time that is set aside for work. */
#include "job/live/latency.h"

#include <string.h>

#include "job/live/workload.h"
#include "tests/unit/job/rig.h"

TestSuite(latency, .timeout = 60);

static struct settings settings = { .gof = 16, .longest_gof = 16 };
static struct error error;

Test(latency, has_room_for_every_part_of_a_plan_that_it_accepts)
{
	uint64_t seed = 1;

	for (int i = 0; i < 10000; i++) {
		const struct unit_lengths lengths = { .longest = 1.0 /
								 (1 + test_random(&seed) % 120) };
		const double work = test_random(&seed) % 2 * (test_random(&seed) % 500) / 1e3;
		struct latency_plan plan;

		settings.latency = 0.01 * pow(3000, test_random(&seed) % 1000 / 1e3);
		if (latency_fit(&settings, &lengths, &error) < 0) {
			cr_assert_lt(settings.latency, lengths.longest);
			continue;
		}
		plan = latency_plan(&settings, &lengths, work);
		if (plan.departure < (settings.gof - 1) * lengths.longest + work - 1e-9 ||
		    plan.spread <= 0 || plan.departure + plan.spread >= plan.latency ||
		    (work == 0 && plan.latency != settings.latency))
			cr_assert_fail("%g s at %g s a unit", settings.latency, lengths.longest);
	}
}

Test(latency, names_the_option_that_is_in_its_way)
{
	settings.latency = 0.5;
	settings.gof_is_fixed = true;
	cr_assert_eq(latency_fit(&settings, &(struct unit_lengths){ .longest = 0.04 }, &error),
		     ERROR_OPTION);
	cr_assert_not_null(strstr(error.message, "--gof"));
}

Test(latency, sets_time_aside_for_two_slow_groups_but_not_for_one_nor_for_ever)
{
	struct workload workload = { 0 };

	for (int i = 0; i < 60; i++) {
		workload_note(&workload, i == 5 || i == 10 || i == 11 ? 0.5 : 0.01, i);
		if (i < 11 || i > 30)
			cr_assert_lt(workload.seconds, 0.05);
		else if (i < 15)
			cr_assert_geq(workload.seconds, 0.5);
	}
}
