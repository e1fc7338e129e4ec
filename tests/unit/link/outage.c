/* When a sender tells of an outage, on a made-up clock. */
#include "link/transport/outage.h"

#include "tests/support/support.h"

TestSuite(outage, .timeout = 30);

/* A character for each 0.2 s: '.' went, 'x' was lost, 'r' went and was refused, ' ' none was sent.
 * The answer has 'B' where an outage began and 'E' where it ended. */
static void assert_tells(const char *history, const char *expected)
{
	struct outage outage = { 0 };
	char told[128] = "";

	for (size_t i = 0; history[i]; i++) {
		const struct send_evidence evidence = { history[i] == '.' || history[i] == 'r',
							history[i] == 'x', history[i] == 'r' };

		told[i] = "-BE"[outage_step(&outage, &evidence, 1000 + 0.201 * (double)i)];
	}
	cr_assert_str_eq(told, expected);
}

Test(outage, a_brief_failure_is_only_loss)
{
	assert_tells("..xx....x....rrrrr....", "----------------------");
}

Test(outage, a_long_or_flapping_one_is_told_once_at_each_end)
{
	assert_tells("..xxxxxxxx.....xxxx...", "-----B------E-----B--E");
	assert_tells("x.x.x.x.x.x....", "----B--------E-");
}

Test(outage, only_a_datagram_that_goes_ends_it)
{
	assert_tells("x     x       ..", "------B-------E-");
}

Test(outage, refusals_three_seconds_apart_are_one_outage)
{
	assert_tells("r..............r..............r.....................",
		     "---------------B----------------------------------E-");
}
