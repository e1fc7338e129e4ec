/* The backlog, with groups that have only a number, a size and a time. */
#include "job/live/backlog.h"

#include "tests/unit/job/rig.h"

static struct backlog backlog;
static bool overrun;
static double present;

static struct assembly *make(uint32_t picture, size_t size, double time)
{
	struct assembly *group = calloc(1, sizeof(*group));

	group->prefix.picture = picture;
	group->prefix.pictures = 1;
	group->frames.capacity = size;
	group->restart = !picture;
	group->times = (struct group_times){ .end = time - 1, .due = time, .unit_seconds = 0.4 };
	return group;
}

static void add(uint32_t picture, size_t size, double time)
{
	backlog_add(&backlog, make(picture, size, time));
}

static void expect(uint32_t picture, bool restart, bool after_overrun)
{
	struct assembly *group = backlog_take(&backlog, present, &overrun);

	cr_assert_eq(group->prefix.picture, picture);
	cr_assert(group->restart == restart && overrun == after_overrun);
	assembly_free(group);
}

static void drain(void)
{
	backlog_clear(&backlog);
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
	present = 5;
	cr_assert_not(backlog_is_full(&backlog));
	expect(1, true, true);
	expect(2, false, false);
	cr_assert_null(backlog_take(&backlog, present, &overrun));
}

Test(backlog, keeps_the_newest_within_its_limits)
{
	for (uint32_t i = 0; i < BACKLOG_MAX_GROUPS + 3; i++)
		add(i, 1, 0);
	expect(3, true, true);
	add(500, BACKLOG_MAX_BYTES / 2 - sizeof(struct assembly), 0);
	add(501, BACKLOG_MAX_BYTES / 2 - sizeof(struct assembly), 0);
	expect(500, false, true);
	add(502, 2 * (size_t)BACKLOG_MAX_BYTES, 0);
	expect(502, false, true);
}

Test(backlog, lets_a_pipe_keep_its_latency_here_but_not_much_more)
{
	backlog.can_wait = true;
	for (uint32_t i = 0; !backlog_is_full(&backlog); i++)
		add(i, 1, 0.4 * i);
	assert_near(0.4 * backlog.count, 1.5, 0.5);
}

Test(backlog, drops_what_a_new_stream_would_cut_short)
{
	struct assembly *group = make(100, 1, 1.5);

	for (uint32_t i = 1; i < 4; i++)
		add(i, 1, i);
	cr_assert(isinf(backlog_outlook(&backlog).cut_at));
	group->times.preempts = true;
	backlog_add(&backlog, group);
	assert_same(backlog_outlook(&backlog).cut_at, 1.5);
	expect(1, false, false);
	expect(100, false, false);
}

Test(backlog, knows_of_a_group_from_its_first_part_until_it_is_decoded)
{
	backlog.arriving = (struct coming_group){ .is_known = true, .picture = 8 };
	cr_assert_eq(backlog_outlook(&backlog).next.picture, 8);
	add(8, 1, 0);
	backlog.arriving.is_known = false;
	backlog.ended = true;
	cr_assert(backlog_outlook(&backlog).next.is_known && !backlog_outlook(&backlog).is_over);
	expect(8, false, false);
	cr_assert(backlog_outlook(&backlog).next.is_known && !backlog_outlook(&backlog).is_over);
	backlog_settle(&backlog);
	cr_assert(!backlog_outlook(&backlog).next.is_known && backlog_outlook(&backlog).is_over);
}
