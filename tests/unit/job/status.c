/* When a job's status goes to the supervisor. */
#include "job/status.h"

#include "tests/unit/job/rig.h"

TestSuite(status, .timeout = 60);

static struct published_status published;
static struct job_status status = { .state = "running" };

Test(status, sends_a_new_state_at_once)
{
	status_publish(&published, &status, 100);
	status.state = "holding";
	status_publish(&published, &status, 100);
	cr_assert_eq(told_count("status"), 2);
	cr_assert_str_eq(
		json_get_string(json_object_get(told_last("status"), "properties"), "State"),
		"holding");
}

Test(status, sends_a_new_reception_at_once_with_the_latency)
{
	const json_t *properties;

	status_publish(&published, &status, 100);
	status.reception = "lost";
	status.latency = 0.5;
	status_publish(&published, &status, 100);
	properties = json_object_get(told_last("status"), "properties");
	cr_assert_str_eq(json_get_string(properties, "Reception"), "lost");
	assert_same(json_get_real(properties, "Latency"), 0.5);
}

Test(status, sends_other_changes_a_few_times_a_second_when_it_said_it_would)
{
	double next = 0;

	for (; status.frames < 1000; status.frames++) {
		const double time = 100 + (double)status.frames / 100;
		const size_t expected = told_count("status") + (time >= next);

		next = status_publish(&published, &status, time);
		cr_assert(next > time && told_count("status") == expected);
	}
	assert_near(told_count("status") / 10.0, 5, 3);
}

Test(status, does_not_repeat_itself)
{
	status.loss = NAN;
	for (int time = 100; time < 110; time++)
		cr_assert_gt(status_publish(&published, &status, time), time);
	cr_assert_eq(told_count("status"), 1);
}
