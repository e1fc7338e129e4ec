/* The order of groups from a file, where there is no clock. */
#include "link/assembler.h"

#include <ctype.h>

#include "tests/unit/link/sample.h"

LINK_SUITE(order);

#define GOF    16
#define FRAMES 3

struct shelf {
	struct assembler assembler;
	uint32_t first; /* the picture number of group a */
	char taken[128];
};

static void take_all(struct shelf *shelf, bool at_end)
{
	struct assembly *group;

	while ((group = assembler_take(&shelf->assembler, at_end))) {
		char *end = strchr(shelf->taken, '\0');

		if (group->restart)
			*end++ = '^';
		*end++ =
			(char)('a' + ((group->prefix.picture - shelf->first) & PICTURE_MASK) / GOF);
		*end = (char)('0' + group->count);
		assembly_free(group);
	}
}

/* In the script a letter picks a group, the source's last if it is a capital, and a digit adds that
 * frame of it. What comes out is each group's letter and its count of frames, with ^ for a restart
 * and | where the input ends. */
static void assert_sorts(uint32_t first, const char *script, const char *expected, uint64_t ignored)
{
	struct shelf shelf = { .assembler.max_size = 1 << 20, .first = first };
	struct frame frame = { { .pictures = GOF, .length = 1 }, (const uint8_t *)"x" };

	for (const char *c = script; *c; c++) {
		if (isalpha(*c)) {
			frame.prefix.picture = (first + (tolower(*c) - 'a') * GOF) & PICTURE_MASK;
			frame.prefix.last = isupper(*c);
		} else if (isdigit(*c)) {
			frame.prefix.index = *c - '0';
			frame.prefix.final = frame.prefix.index == FRAMES - 1;
			cr_assert(assembler_add(&shelf.assembler, &frame, 0));
			take_all(&shelf, false);
		}
	}
	*strchr(shelf.taken, '\0') = '|';
	take_all(&shelf, true);
	cr_assert_str_eq(shelf.taken, expected, "%s gave %s", script, shelf.taken);
	cr_assert_eq(shelf.assembler.ignored, ignored, "%s", script);
	cr_assert_eq(shelf.assembler.size, 0);
}

Test(order, a_whole_group_is_ready_at_once_if_it_is_next)
{
	assert_sorts(0, "a012 b210 C102", "^a3b3c3|", 0);
}

Test(order, neighbouring_groups_may_overlap_or_change_places)
{
	assert_sorts(0, "a01 b0 a2 b1 C0 b2 C12", "^a3b3c3|", 0);
	assert_sorts(0, "a012 c012 b012 D012", "^a3b3c3d3|", 0);
	assert_sorts(0, "a0 B0 a12 B12", "^a3b3|", 0);
}

Test(order, a_group_with_gaps_waits_for_two_more_or_for_the_end)
{
	assert_sorts(0, "a02 b012 c0", "^a2b3|c1", 0);
	assert_sorts(0, "a012 c012", "^a3|c3", 0);
}

Test(order, doubled_and_late_frames_are_left_out)
{
	assert_sorts(0, "a001122 B001122", "^a3b3|", 6);
	assert_sorts(0, "A001122", "^a3|", 3);
	assert_sorts(0, "a01 b012 c012 a2 d012", "^a2b3c3d3|", 1);
}

Test(order, a_file_may_follow_another_even_if_frames_are_lost_at_the_joint)
{
	assert_sorts(0, "A012 A012", "^a3^a3|", 0);
	assert_sorts(0, "a012 B01 a012 b012 C012", "^a3b2^a3b3c3|", 0);
}

Test(order, frames_past_the_memory_limit_are_left_out)
{
	struct assembler assembler = { .max_size = 5 * (PREFIX_SIZE + 1) };
	struct frame frame = { { .pictures = 1, .length = 1 }, (const uint8_t *)"x" };

	for (; frame.prefix.index < 8; frame.prefix.index++)
		cr_assert(assembler_add(&assembler, &frame, 0));
	cr_assert(assembler.size == assembler.max_size && assembler.ignored == 3);
	assembler_release(&assembler);
}
