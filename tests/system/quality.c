/* Profile quality on real footage: clean, under loss and bit errors, and beside the plain wavelet.
 */
#include "tests/system/clip.h"

SCRATCH_SUITE(quality, 1800);

#define FOOTBALL footage_path("football.y4m"), "--profile", "quality", "--bpp", "1.0"

Test(quality, without_protection_it_passes_x264_medium, .disabled = SANITIZED)
{
	assert_at_least(mean_psnr(ctl_json("simulate", FOOTBALL, NO_PROTECTION, "--partitioner",
					   "erc:substreams=1")),
			37.97);
	if (test_effort(0, 1))
		assert_at_least(mean_psnr(ctl_json("simulate", FOOTBALL, NO_PROTECTION)), 36.2);
}

Test(quality, one_stream_softens_as_loss_rises, .disabled = SANITIZED)
{
	static const double targets[][2] = { { 0.3, 30.0 }, { 0.1, 33.2 }, { 0.5, 25.5 } };
	const uint32_t seeds = test_effort(1, 20);

	ctl_ok("encode", FOOTBALL, "a.wvm");
	cr_assert_leq(file_size("a.wvm"), 352 * 240 * 48 / 8);
	for (size_t i = 0; i < test_effort(1, ARRAY_SIZE(targets)); i++) {
		double sum = 0;

		for (uint32_t seed = 1; seed <= seeds; seed++) {
			run_expect(
				run_shell("wavemendctl channel a.wvm - --channel erasure:loss=%g "
					  "--seed %u | wavemendctl decode - out.y4m",
					  targets[i][0], seed),
				0);
			sum += files_psnr(footage_path("football.y4m"), "out.y4m");
		}
		assert_at_least(sum / seeds, targets[i][1]);
	}
}

Test(quality, a_design_for_bit_errors_holds_on_them, .disabled = SANITIZED)
{
	if (!test_effort(0, 1))
		cr_skip_test("runs under make check-long");
	assert_at_least(mean_psnr(ctl_json("simulate", FOOTBALL, "--channel", "bsc:ber=0.01",
					   "--runs", "20")),
			34.0);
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

	for (uint32_t i = 0; i < test_effort(1, ARRAY_SIZE(clips)); i++)
		for (uint32_t k = 0; k < test_effort(1, ARRAY_SIZE(rates)); k++)
			assert_at_least(psnr_with("mctf", clips[i], rates[k]),
					psnr_with("cdf97", clips[i], rates[k]) - 0.1);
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
	assert_at_least(by_mean, mended("none") + 3);
	assert_at_least(mended("directional"), by_mean + 2);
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
	assert_at_least(without, 19);
}
