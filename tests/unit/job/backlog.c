/* The backlog, with groups that have only a number, a size and a time. */
#include "job/live/backlog.h"

#include "tests/unit/job/rig.h"

static struct backlog backlog;
static bool overrun;

static void add(uint32_t picture, size_t size, double time)
{
	struct assembly *group = calloc(1, sizeof(*group));

	group->prefix.picture = picture;
	group->size = size;
	group->restart = !picture;
	group->first_heard = group->last_heard = time;
	backlog_add(&backlog, group);
}

static void expect(uint32_t picture, bool restart, bool after_overrun)
{
	struct assembly *group = backlog_take(&backlog, &overrun);

	cr_assert_eq(group->prefix.picture, picture);
	cr_assert(group->restart == restart && overrun == after_overrun);
	assembly_free(group);
}

static void drain(void)
{
	while (backlog.count)
		assembly_free(backlog_take(&backlog, &overrun));
}

TestSuite(backlog, .fini = drain, .timeout = 60);

Test(backlog, has_a_file_wait_and_drops_none_of_it)
{
	backlog.can_wait = true;
	add(0, BACKLOG_MAX_BYTES, 0);
	cr_assert_not(backlog_is_full(&backlog));
	add(1, BACKLOG_MAX_BYTES, 60);
	cr_assert(backlog_is_full(&backlog));
	expect(0, true, false);
	cr_assert_not(backlog_is_full(&backlog));
}

Test(backlog, drops_groups_that_are_seconds_old_and_hands_on_their_restart)
{
	add(0, 1, 0);
	add(1, 1, 4);
	add(2, 1, 8);
	cr_assert_not(backlog_is_full(&backlog));
	expect(1, true, true);
	expect(2, false, false);
	cr_assert_null(backlog_take(&backlog, &overrun));
}

Test(backlog, keeps_the_newest_within_its_limits)
{
	for (uint32_t i = 0; i < BACKLOG_MAX_GROUPS + 3; i++)
		add(i, 1, 0);
	expect(3, true, true);
	add(500, BACKLOG_MAX_BYTES / 2, 0);
	add(501, BACKLOG_MAX_BYTES / 2, 0);
	expect(500, false, true);
	add(502, 2 * (size_t)BACKLOG_MAX_BYTES, 0);
	expect(502, false, true);
}

Test(backlog, knows_of_a_group_from_its_first_part_until_it_is_decoded)
{
	backlog.arriving = (struct prefix){ .picture = 8, .pictures = 4 };
	cr_assert(backlog_outlook(&backlog, 8).arriving == 4 &&
		  !backlog_outlook(&backlog, 0).arriving);
	add(8, 1, 0);
	backlog.ended = true;
	cr_assert(backlog_outlook(&backlog, 8).has_come && !backlog_outlook(&backlog, 0).has_come);
	cr_assert_not(backlog_outlook(&backlog, 8).is_over);
	expect(8, false, false);
	cr_assert(backlog_outlook(&backlog, 8).has_come && !backlog_outlook(&backlog, 8).is_over);
	backlog_settle(&backlog);
	cr_assert(!backlog_outlook(&backlog, 8).has_come && backlog_outlook(&backlog, 8).is_over);
}
