/* Plugins that were built for version 1.1 of the ABI keep working. */
#include "tests/support/bus.h"

SCRATCH_SUITE(abi_1_1, 600);

/* Compares a copy of abi/, after a sed script has changed its headers, with the pinned list. */
static struct run *compare_changed(const char *change)
{
	test_plain_build_only();
	return run_shell("rm -rf abi && cp -r --no-preserve=mode '%s' . && "
			 "sed -i '%s' abi/wavemend/*.h && '%s' compare abi '%s'",
			 source_path("abi"), change, source_path("tests/frozen/interface.sh"),
			 source_path("tests/frozen/abi-1.1/interface.txt"));
}

Test(abi_1_1, the_layouts_on_64_and_32_bits_and_the_constants_stand)
{
	const struct run *run = compare_changed("");

	cr_assert(!run->status && !run->out[0], "%s%s", run->out, run->err);
}

Test(abi_1_1, a_change_to_what_it_added_is_noticed)
{
	const struct run *run = run_expect(compare_changed("s/int64_t hold;/int32_t hold;/; "
							   "s/uint32_t weight;/&int more;/; "
							   "s/uint32_t sure_count;/int more[2];&/; "
							   "s/WM_RANK_KEY,/WM_RANK_NEW, &/"),
					   1);

	assert_contains(run->out, "wm_unpacking.hold");
	assert_contains(run->out, "wm_packed_rank.more is new, but the struct is a plain value");
	assert_contains(run->out, "wm_conditions.sure_count");
	assert_contains(run->out, "constant WM_RANK_KEY 1");
}
