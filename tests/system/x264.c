/* Runs x264 through ffmpeg, and then a profile in the bytes that x264 took. */
#include "tests/system/x264.h"

#include <stdio.h>

#include "tests/system/floor.h"

#define FFMPEG "ffmpeg -nostdin -loglevel error -y "

/* So that neither coder gains by starving the colour. */
#define LUMA "-vf extractplanes=y -fps_mode passthrough -f yuv4mpegpipe "

/* With groups as long as ours, and without the message in which x264 lists its settings. */
static double x264_psnr(const char *preset, int crf)
{
	run_expect(run_shell(FFMPEG "-i in.y4m -c:v libx264 -preset %s -tune psnr -g 16 -crf %d "
				    "-threads 1 -bsf:v filter_units=remove_types=6 x.h264",
			     preset, crf),
		   0);
	run_expect(run_shell(FFMPEG "-i x.h264 " LUMA "x.y4m"), 0);
	return files_psnr("in.y4m", "x.y4m");
}

static double profile_psnr(const char *profile, off_t bytes)
{
	AUTO_CLIP struct clip clip = clip_read("in.y4m");
	const double pixels = (double)clip.format.width * clip.format.height * clip.frames;
	char bpp[32];

	snprintf(bpp, sizeof(bpp), "%.9f", 8 * bytes / pixels);
	ctl_ok("encode", "in.y4m", "a.wvm", "--profile", profile, "--bpp", bpp, NO_PROTECTION);
	cr_assert_leq(file_size("a.wvm"), bytes);
	ctl_ok("decode", "a.wvm", "a.y4m");
	return files_psnr("in.y4m", "a.y4m");
}

void check_leads_over_x264(const char *profile, const char *preset, const struct x264_lead *leads)
{
	for (const struct x264_lead *lead = leads; lead->clip; lead++) {
		run_expect(run_shell(FFMPEG "-i '%s' " LUMA "in.y4m", footage_path(lead->clip)), 0);
		for (uint32_t fine = 0; fine < test_effort(1, 2); fine++) {
			const int crf = fine ? 22 : 30;
			const double theirs = x264_psnr(preset, crf);

			expect_floor(profile_psnr(profile, file_size("x.h264")) - theirs,
				     fine ? lead->at_crf_22 : lead->at_crf_30,
				     "%s over x264 %s on %s at CRF %d", profile, preset, lead->clip,
				     crf);
		}
	}
}
