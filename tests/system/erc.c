/* Cho and Pearlman's results on Football, which profile erc must reach with every header counted.
 */
#include <stdio.h>

#include "tests/system/floor.h"

SCRATCH_SUITE(erc, 1200);

#define FOOTBALL footage_path("football.y4m"), "--profile", "erc", "--bpp", "1.0"
#define RUNS	 (SANITIZED ? "3" : "50")

static double unprotected(const char *partitioner, int substreams)
{
	const json_t *report;
	char spec[64];

	snprintf(spec, sizeof(spec), "%s:substreams=%d", partitioner, substreams);
	report = ctl_json("simulate", FOOTBALL, NO_PROTECTION, "--partitioner", spec);
	cr_assert_leq(json_number_at(report, "bytes"), 352 * 240 * 48 / 8.0);
	return mean_psnr(report);
}

#define PAPER_WHOLE 34.20 /* Table 1, with one substream */

Test(erc, one_substream_passes_plain_spiht)
{
	const double psnr = unprotected("erc", 1);

	cr_expect_geq(psnr, PAPER_WHOLE);
	expect_floor(psnr, 34.66, "one substream");
}

Test(erc, partitioning_costs_no_more_than_in_table_1)
{
	static const struct {
		int substreams;
		double paper;
		double floor;
	} rows[] = { { 4, 34.04, 34.50 },
		     { 10, 33.97, 34.46 },
		     { 16, 33.79, 34.43 },
		     { 55, 33.35, 34.34 } };
	const double whole = unprotected("erc", 1), rounding = 0.01;

	for (size_t i = 0; i < ARRAY_SIZE(rows); i++) {
		const int substreams = rows[i].substreams;
		const double psnr = unprotected("erc", substreams);

		cr_expect_geq(psnr, rows[i].paper);
		cr_expect_leq(whole - psnr, PAPER_WHOLE - rows[i].paper + rounding,
			      "%d substreams cost %.3f dB", substreams, whole - psnr);
		expect_floor(psnr, rows[i].floor, "%d substreams", substreams);
		if (substreams >= 16)
			cr_expect_geq(psnr, unprotected("sttp", substreams));
	}
}

/* `fec` is NULL for the profile's own, and `paper` is from Table 2. */
static void check_protected(const char *fec, const char *channel, double paper, double least)
{
	const double psnr = mean_psnr(ctl_json("simulate", FOOTBALL, "--channel", channel,
					       SEEDS(RUNS), fec ? "--fec" : NULL, fec));

	cr_expect_geq(psnr, paper);
	expect_floor(psnr, least, "%s", channel);
}

Test(erc, rate_two_thirds_carries_it_through_one_percent_of_bit_errors)
{
	check_protected(NULL, "bsc:ber=0.01", 29.90, 31.2);
}

Test(erc, rate_eight_ninths_carries_it_through_a_tenth_of_that)
{
	check_protected("rcpc:rate=8/9", "bsc:ber=0.001", 31.75, 32.95);
}

Test(erc, a_lost_substream_is_concealed_as_in_figure_4_and_better)
{
	AUTO_CLIP struct clip source = clip_read(footage_path("football.y4m")), mean = { 0 };

	ctl_ok("encode", FOOTBALL, "a.wvm", NO_PROTECTION);
	ctl_ok("decode", "a.wvm", "mean.y4m", "--drop-substream", "2", "--conceal", "mean");
	ctl_ok("decode", "a.wvm", "best.y4m", "--drop-substream", "2", "--conceal", "directional");
	mean = clip_read("mean.y4m");
	cr_expect_geq(clip_frame_psnr(&source, 0, &mean, 0), 29.74);
	expect_floor(clip_frame_psnr(&source, 0, &mean, 0), 30.58, "the first frame by the mean");
	expect_floor(files_psnr(footage_path("football.y4m"), "best.y4m") -
			     files_psnr(footage_path("football.y4m"), "mean.y4m"),
		     2.0, "directional over mean");
}
