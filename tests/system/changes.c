/* Clips of different formats, joined end to end, through the file jobs. */
#include "tests/system/clip.h"

#define LOSSLESS "--transform=legall53", "--bpp=unlimited"

static void set_up(void)
{
	struct wm_format small = test_format(48, 32, 3, 8), large = test_format(96, 64, 1, 10);

	scratch_enter();
	small.rate_num = 25;
	large.rate_num = 50;
	small.rate_den = large.rate_den = 1;
	write_test_video("a.y4m", &small, 10, 1);
	write_test_video("b.y4m", &large, 20, 2);
	run_expect(run_shell("cat a.y4m a.y4m >aa.y4m && cat a.y4m b.y4m >ab.y4m"), 0);
}

TestSuite(changes, .init = set_up, .fini = scratch_leave, .timeout = 600);

Test(changes, a_repeated_header_changes_no_byte_of_the_stream)
{
	run_expect(run_shell("{ cat a.y4m; tail -n +2 a.y4m; } >plain.y4m"), 0);
	ctl_ok("encode", "plain.y4m", "plain.wvm");
	cr_assert_str_empty(ctl_ok("encode", "aa.y4m", "aa.wvm")->err);
	cr_assert(files_equal("plain.wvm", "aa.wvm"));
}

Test(changes, both_clips_are_coded_within_the_rate_and_the_output_says_what_it_cannot_follow)
{
	const json_t *report = ctl_json("encode", "ab.y4m", "ab.wvm", "--bitrate=200k"), *info;
	const double bits = 8 * (double)file_size("ab.wvm");
	const struct run *decode;

	cr_assert_eq(json_number_at(report, "budget"), 200e3 / 8 * (0.4 + 0.4));
	cr_assert_eq(json_number_at(report, "sources.0.width"), 48);
	cr_assert_float_eq(json_number_at(report, "sources.0.bpp"),
			   bits / (10 * 48 * 32 + 20 * 96 * 64), 1e-9);
	info = ctl_json("info", "ab.wvm");
	cr_assert_float_eq(json_number_at(info, "sources.0.bitrate"), bits / 0.8, 1e-3);
	cr_assert_eq(json_number_at(info, "sources.0.segments.1.first_frame"), 10);
	cr_assert_eq(json_number_at(info, "sources.0.segments.1.width"), 96);
	decode = ctl_ok("decode", "ab.wvm", "out.y4m");
	assert_contains(decode->err, "scaling it to 48x32 yuv420p");
	assert_contains(decode->err, "frame rate is now 50");
	cr_assert_null(strstr(decode->err, "damaged"));
	cr_assert_eq(file_frames("out.y4m"), 30);
}

Test(changes, a_simulation_scores_each_clip_as_it_would_alone)
{
	const double a = mean_psnr(ctl_json("simulate", "a.y4m", "--bpp=2"));
	const double b = mean_psnr(ctl_json("simulate", "b.y4m", "--bpp=2"));

	cr_assert_float_eq(mean_psnr(ctl_json("simulate", "ab.y4m", "--bpp=2")), (a + 2 * b) / 3,
			   0.2);
	cr_assert_eq(mean_psnr(ctl_json("simulate", "ab.y4m", LOSSLESS)), 100);
}

Test(changes, a_simulation_repeats_the_picture_before_a_change_if_the_group_after_is_lost)
{
	const json_t *report =
		ctl_json("simulate", "ab.y4m", "--bpp=2", "--channel=erasure:loss=0.7",
			 "--design=clean", "--runs=20", "--output=out.y4m", "--picture=out.png");

	cr_assert_gt(json_number_at(report, "groups_lost"), 10);
	cr_assert_eq(file_frames("out.y4m"), 30);
}

Test(changes, a_doubtful_rate_is_mentioned_only_where_it_matters)
{
	run_expect(run_shell("sed '1s/F25:1/F0:1/' a.y4m >in.y4m"), 0);
	cr_assert_str_empty(ctl_ok("encode", "in.y4m", "out.wvm")->err);
	assert_contains(ctl_ok("encode", "in.y4m", "out.wvm", "--bitrate=1M")->err, "--fps");
	assert_contains(ctl_ok("send", "in.y4m", "out.wvm")->err, "--fps");
	cr_assert_str_empty(ctl_ok("send", "in.y4m", "out.wvm", "--fps=30")->err);
}
