/* When memory is given back, and that a shared buffer really gives it. */
#include "base/peak.h"

#include <string.h>
#include <sys/stat.h>

#include "base/shared.h"
#include "tests/unit/job/rig.h"

#define MB UINT64_C(1000000)

TestSuite(peak, .timeout = 60);

static struct peak peak;

Test(peak, falls_after_two_seconds_to_the_most_that_was_needed_meanwhile)
{
	cr_assert_eq(peak_follow(&peak, 0, 100 * MB, 10), 100 * MB);
	cr_assert_eq(peak_follow(&peak, 100 * MB, 30 * MB, 11), 100 * MB);
	cr_assert_eq(peak_follow(&peak, 100 * MB, 20 * MB, 11.9), 100 * MB);
	cr_assert_eq(peak_follow(&peak, 100 * MB, 10 * MB, 12.1), 30 * MB);
}

Test(peak, stays_for_a_need_that_wavers_or_keeps_coming_back)
{
	uint64_t held = 0;

	for (int i = 0; i < 100; i++)
		cr_assert_eq(held = peak_follow(&peak, held, i % 3 ? MB : 100 * MB, i / 2.0),
			     100 * MB);
	for (int i = 100; i < 200; i++)
		cr_assert_eq(peak_follow(&peak, held, 80 * MB, i / 2.0), held);
}

Test(peak, stays_for_a_need_that_is_only_noted)
{
	for (int i = 0; i < 100; i++) {
		peak_note(&peak, 100 * MB, 100 * MB, i / 2.0);
		cr_assert_eq(peak_follow(&peak, 100 * MB, MB, i / 2.0 + 0.25), 100 * MB);
	}
	peak_note(&peak, 100 * MB, 30 * MB, 60);
	cr_assert_eq(peak_follow(&peak, 100 * MB, MB, 60), 30 * MB);
}

Test(peak, a_shared_buffer_keeps_its_start_and_frees_pages_that_a_borrower_still_has)
{
	CLEANUP(shared_release) struct shared shared = { 0 };
	AUTO_CLOSE int borrowed = -1;
	struct error error;
	struct stat status;

	cr_assert_eq(shared_reserve(&shared, 8 * MB, &error), 0);
	memset(shared.data, 7, 8 * MB);
	borrowed = dup(shared.fd);
	shared.peak.needed_at -= 60;
	cr_assert_eq(shared_reserve(&shared, 1000, &error), 0);
	cr_assert(shared.size < MB && shared.data[0] == 7 && shared.data[999] == 7);
	cr_assert(!fstat(borrowed, &status) && !status.st_blocks);
}
