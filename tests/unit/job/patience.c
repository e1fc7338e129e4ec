/* How long a live job waits for its worker, against the rule in docs/live.md. */
#include "job/live/patience.h"

#include "tests/unit/job/rig.h"

TestSuite(patience, .timeout = 60);

static struct patience patience;

Test(patience, allows_half_a_second_a_group_and_a_quarter_and_four_times_the_slowest)
{
	assert_same(patience_limit(&patience, 1), 0);
	patience_note_success(&patience, 0.01);
	assert_same(patience_limit(&patience, 0.04), 0.5);
	assert_same(patience_limit(&patience, 2), 2.5);
	patience_note_success(&patience, 1);
	assert_same(patience_limit(&patience, 2), 4);
}

Test(patience, forgets_a_slow_group_only_by_degrees)
{
	patience_note_success(&patience, 1);
	patience_note_success(&patience, 0.01);
	cr_assert(patience_limit(&patience, 0.04) > 3 && patience_lead(&patience) > 1);
	for (int i = 0; i < 100; i++)
		patience_note_success(&patience, 0.01);
	assert_same(patience_limit(&patience, 0.04), 0.5);
	cr_assert(patience_lead(&patience) > 0.01 && patience_lead(&patience) < 0.25);
}

Test(patience, passes_over_groups_that_waited_behind_a_second_hang_in_a_row)
{
	patience_note_hang(&patience, 10);
	cr_assert_not(patience_passes_over(&patience, 9));
	patience_note_hang(&patience, 12);
	cr_assert(patience_passes_over(&patience, 11) && !patience_passes_over(&patience, 13));
	patience_note_success(&patience, 0.01);
	patience_note_hang(&patience, 14);
	cr_assert_not(patience_passes_over(&patience, 13));
}
