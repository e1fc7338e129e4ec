/* Profile fast: its quality, and 16-bit coefficients among stages that want 32. */
#include "tests/system/clip.h"

SCRATCH_SUITE(fast, 1200);

#define FOOTBALL footage_path("football.y4m"), "--profile", "fast", "--bpp", "1.0"

Test(fast, without_protection_it_matches_x264_ultrafast)
{
	assert_at_least(mean_psnr(ctl_json("simulate", FOOTBALL, NO_PROTECTION)), 33.7);
}

Test(fast, one_stream_softens_as_loss_rises)
{
	ctl_ok("encode", FOOTBALL, "a.wvm");
	ctl_ok("channel", "a.wvm", "b.wvm", "--channel", "erasure:loss=0.3");
	ctl_ok("decode", "b.wvm", "b.y4m");
	assert_at_least(files_psnr(footage_path("football.y4m"), "b.y4m"), 26.5);
}

static double mended(const char *entropy, const char *conceal)
{
	ctl_ok("encode", "a.y4m", "a.wvm", "--profile", "fast", "--entropy", entropy,
	       NO_PROTECTION);
	ctl_ok("decode", "a.wvm", "b.y4m", "--drop-substream", "2", "--conceal", conceal);
	return files_psnr("a.y4m", "b.y4m");
}

Test(fast, any_coder_and_concealer_can_be_swapped_in)
{
	static const char *const coders[] = { "block", "spiht", "zeroblock" };

	make_clip("a.y4m", 128, 96, 3, 8);
	for (size_t i = 0; i < ARRAY_SIZE(coders); i++) {
		const double grey = mended(coders[i], "none");

		assert_at_least(mended(coders[i], "mean"), grey + 1);
		assert_at_least(mended(coders[i], "directional"), grey + 1);
	}
}
