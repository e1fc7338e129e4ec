/* Profile fast: its quality, and 16-bit coefficients among stages that want 32. */
#include "tests/system/floor.h"
#include "tests/system/softening.h"
#include "tests/system/x264.h"

SCRATCH_SUITE(fast, 1200);

#define FOOTBALL footage_path("football.y4m"), "--profile", "fast", "--bpp", "1.0"

Test(fast, without_protection_it_holds_its_floor)
{
	expect_floor(mean_psnr(ctl_json("simulate", FOOTBALL, NO_PROTECTION)), 33.99,
		     "no protection");
}

Test(fast, it_passes_x264_ultrafast_on_four_clips_of_six, .disabled = SANITIZED)
{
	static const struct x264_lead leads[] = {
		{ "football.y4m", 0.35, 0.3 },
		{ "susie.y4m", 0.5, 0.7 },
		{ "hall.y4m", 1.3, 1.05 },
		{ "akiyo.y4m", 1.0, 1.7 },
		/* In these the camera moves, which the plain wavelet does not follow. */
		{ "foreman.y4m", -0.1, -0.1 },
		{ "stefan.y4m", -1.5, -2.05 },
		{ 0 },
	};

	check_leads_over_x264("fast", "ultrafast", leads);
}

Test(fast, one_stream_softens_as_loss_rises)
{
	static const double floors[] = { 30.88, 30.85, 29.55, 27.8, 26.5, 25.15, 22.55 };

	check_softening("fast", floors);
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

		expect_floor(mended(coders[i], "mean") - grey, 4.7, "mean with %s", coders[i]);
		expect_floor(mended(coders[i], "directional") - grey, 8.1, "directional with %s",
			     coders[i]);
	}
}
