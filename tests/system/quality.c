/* Profile quality on real footage: clean, under loss and bit errors, and beside the plain wavelet.
 */
#include "tests/system/floor.h"
#include "tests/system/softening.h"
#include "tests/system/x264.h"

SCRATCH_SUITE(quality, 1800);

#define FOOTBALL footage_path("football.y4m"), "--profile", "quality", "--bpp", "1.0"

Test(quality, without_protection_it_holds_its_floors, .disabled = SANITIZED)
{
	expect_floor(mean_psnr(ctl_json("simulate", FOOTBALL, NO_PROTECTION, "--partitioner",
					"erc:substreams=1")),
		     39.18, "one substream");
	expect_floor(mean_psnr(ctl_json("simulate", FOOTBALL, NO_PROTECTION)), 38.70,
		     "16 substreams");
}

Test(quality, it_passes_x264_medium_on_football_and_susie, .disabled = SANITIZED)
{
	static const struct x264_lead leads[] = {
		{ "football.y4m", 0.1, 0.45 },
		{ "susie.y4m", 0.2, 0.25 },
		{ 0 },
	};

	check_leads_over_x264("quality", "medium", leads);
}

Test(quality, it_trails_x264_medium_by_about_3_decibels_at_most_elsewhere, .disabled = SANITIZED)
{
	static const struct x264_lead leads[] = {
		{ "foreman.y4m", -0.7, 0 },
		{ "stefan.y4m", -0.5, -2.4 },
		{ "hall.y4m", -2.2, -2.2 },
		{ "akiyo.y4m", -3.1, -1.5 },
		{ 0 },
	};

	check_leads_over_x264("quality", "medium", leads);
}

Test(quality, one_stream_softens_as_loss_rises, .disabled = SANITIZED)
{
	static const double floors[] = { 33.83, 33.8, 32.2, 30.65, 29.05, 27.7, 24.1 };

	check_softening("quality", floors);
}

Test(quality, a_design_for_bit_errors_holds_on_them, .disabled = SANITIZED)
{
	expect_floor(
		mean_psnr(ctl_json("simulate", FOOTBALL, "--channel", "bsc:ber=0.01", SEEDS("20"))),
		35.2, "1%% of bits flipped");
}

static double psnr_with(const char *transform, const char *clip, const char *bpp)
{
	return mean_psnr(ctl_json("simulate", footage_path(clip), "--profile", "quality",
				  "--transform", transform, "--bpp", bpp, NO_PROTECTION));
}

/* The first clip is all but still, which is the hard case. */
Test(quality, motion_never_costs_a_tenth_of_a_decibel)
{
	static const char *const clips[] = { "akiyo.y4m",  "hall.y4m",	"foreman.y4m",
					     "stefan.y4m", "susie.y4m", "football.y4m" };
	static const char *const rates[] = { "0.05", "0.1", "0.25", "0.5", "1.0", "2.0" };
	const uint32_t rate_count =
		test_effort(SANITIZED ? 1 : ARRAY_SIZE(rates), ARRAY_SIZE(rates));

	for (uint32_t i = 0; i < test_effort(1, ARRAY_SIZE(clips)); i++)
		for (uint32_t k = 0; k < rate_count; k++)
			expect_floor(psnr_with("mctf", clips[i], rates[k]) -
					     psnr_with("cdf97", clips[i], rates[k]),
				     -0.1, "mctf over cdf97 on %s at %s", clips[i], rates[k]);
}

static double mended(const char *conceal)
{
	ctl_ok("decode", "a.wvm", "b.y4m", "--drop-substream", "2", "--conceal", conceal);
	return files_psnr(footage_path("foreman.y4m"), "b.y4m");
}

Test(quality, a_lost_substream_is_concealed)
{
	double by_mean;

	ctl_ok("encode", footage_path("foreman.y4m"), "a.wvm", "--profile", "quality", "--bpp",
	       "0.5", NO_PROTECTION);
	by_mean = mended("mean");
	expect_floor(by_mean - mended("none"), 6.8, "mean over none");
	expect_floor(mended("directional") - by_mean, 4.65, "directional over mean");
}

/* With no erasure code, a link frame that is lost early in a group takes motion with it. */
Test(quality, losing_the_motion_does_not_lose_the_group, .disabled = SANITIZED)
{
	const char *const clip = footage_path("foreman.y4m");
	double whole, without;

	ctl_ok("encode", clip, "a.wvm", "--profile", "quality", "--bpp", "0.5", "--erasure", "none",
	       "--allocator", "equal");
	run_expect(run_shell("tail -c +1317 a.wvm >b.wvm"), 0);
	ctl_ok("decode", "a.wvm", "a.y4m");
	ctl_ok("decode", "b.wvm", "b.y4m");
	whole = files_psnr(clip, "a.y4m");
	without = files_psnr(clip, "b.y4m");
	cr_assert_lt(without, whole - 5);
	expect_floor(without, 21.1, "without the motion");
}
