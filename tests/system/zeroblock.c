/* The zeroblock coder on Football, which it was not trained on, through the whole pipeline. */
#include "tests/system/clip.h"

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

	assert_at_least(plain, football("spiht", "none"));
	assert_at_least(football("zeroblock", "none"), plain + 0.2);
}

Test(zeroblock, layers_get_plain_indices)
{
	cr_assert_eq(football("zeroblock", "pet"), football("zeroblock:trellis=false", "pet"));
}
