/* Cho and Pearlman's results on Football, which profile erc must reach with every header counted.
 */
#include <stdio.h>

#include "tests/system/clip.h"

SCRATCH_SUITE(erc, 1200);

#define FOOTBALL footage_path("football.y4m"), "--profile", "erc", "--bpp", "1.0"
#define SEEDS	 (SANITIZED ? "3" : "50")

static double unprotected(const char *partitioner, int substreams)
{
	const json_t *report;
	char spec[64];

	snprintf(spec, sizeof(spec), "%s:substreams=%d", partitioner, substreams);
	report = ctl_json("simulate", FOOTBALL, NO_PROTECTION, "--partitioner", spec);
	cr_assert_leq(json_number_at(report, "bytes"), 352 * 240 * 48 / 8.0);
	return mean_psnr(report);
}

Test(erc, one_substream_reaches_plain_spiht)
{
	assert_at_least(unprotected("erc", 1), 34.20);
}

Test(erc, partitioning_costs_no_more_than_in_table_1)
{
	assert_at_least(unprotected("erc", 4), 34.04);
	assert_at_least(unprotected("erc", 10), 33.97);
	assert_at_least(unprotected("erc", 16), MAX(33.79, unprotected("sttp", 16)));
	assert_at_least(unprotected("erc", 55), MAX(33.35, unprotected("sttp", 55)));
}

Test(erc, rate_two_thirds_carries_it_through_one_percent_of_bit_errors)
{
	assert_at_least(mean_psnr(ctl_json("simulate", FOOTBALL, "--channel", "bsc:ber=0.01",
					   "--runs", SEEDS)),
			30.6);
}

Test(erc, rate_eight_ninths_carries_it_through_a_tenth_of_that)
{
	assert_at_least(mean_psnr(ctl_json("simulate", FOOTBALL, "--fec", "rcpc:rate=8/9",
					   "--channel", "bsc:ber=0.001", "--runs", SEEDS)),
			32.3);
}

Test(erc, a_lost_substream_is_concealed_as_in_figure_4_and_better)
{
	AUTO_CLIP struct clip source = clip_read(footage_path("football.y4m")), mean = { 0 };

	ctl_ok("encode", FOOTBALL, "a.wvm", NO_PROTECTION);
	ctl_ok("decode", "a.wvm", "mean.y4m", "--drop-substream", "2", "--conceal", "mean");
	ctl_ok("decode", "a.wvm", "best.y4m", "--drop-substream", "2", "--conceal", "directional");
	mean = clip_read("mean.y4m");
	assert_at_least(clip_frame_psnr(&source, 0, &mean, 0), 29.74);
	assert_at_least(files_psnr(footage_path("football.y4m"), "best.y4m"),
			files_psnr(footage_path("football.y4m"), "mean.y4m") + 0.7);
}
