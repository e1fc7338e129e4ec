/* The zeroblock coder on Football, which it was not trained on, through the whole pipeline. */
#include "tests/system/floor.h"

SCRATCH_SUITE(zeroblock, 1200);

#define BUDGET (352.0 * 240 * 48 / 8 / 4)

static double football(const char *entropy, const char *erasure)
{
	const json_t *report =
		ctl_json("simulate", footage_path("football.y4m"), "--bpp", "0.25", "--entropy",
			 entropy, "--erasure", erasure, "--fec", "crc:bits=0");
	const double bytes = json_number_at(report, "bytes");

	cr_assert(bytes <= BUDGET && bytes >= 0.99 * BUDGET, "%s: %.0f bytes", entropy, bytes);
	return mean_psnr(report);
}

Test(zeroblock, it_beats_spiht_and_by_more_when_the_rate_is_settled)
{
	const double plain = football("zeroblock:trellis=false", "none");

	expect_floor(plain, 27.35, "plain indices");
	expect_floor(plain - football("spiht", "none"), 0.02, "plain indices over spiht");
	expect_floor(football("zeroblock", "none") - plain, 0.36, "the trellis over plain indices");
}

Test(zeroblock, layers_get_plain_indices)
{
	cr_assert_eq(football("zeroblock", "pet"), football("zeroblock:trellis=false", "pet"));
}
