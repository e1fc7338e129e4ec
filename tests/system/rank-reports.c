/* What people read of a payload: its ranks, and nothing that only pictures have. */
#include "tests/support/run.h"

static void enter(void)
{
	scratch_enter();
	run_expect(
		run_shell(
			"ffmpeg -nostdin -v error -f lavfi -i testsrc2=s=176x144 -f lavfi -i sine "
			"-t 2 -c:v mpeg2video -g 6 -bf 2 -b:v 1M -c:a mp2 in.ts"),
		0);
}

TestSuite(rank_reports, .init = enter, .fini = scratch_leave, .timeout = 120);

static void assert_of_payload(const struct run *run)
{
	static const char *const words[] = { "Width", "pixel", "PSNR", "MSE", "Frames", "BPP" };

	for (size_t i = 0; i < ARRAY_SIZE(words); i++)
		cr_assert_null(strstr(run->out, words[i]), "%s in: %s", words[i], run->out);
	assert_contains(run->out, "Seconds");
	assert_contains(run->out, "\nessential ");
	assert_contains(run->out, "\ndisposable ");
}

Test(rank_reports, each_command_shows_the_ranks)
{
	const struct run *damaged;

	assert_of_payload(ctl_ok("encode", "in.ts", "a.wvm"));
	assert_of_payload(ctl_ok("info", "a.wvm"));
	assert_of_payload(ctl_ok("simulate", "in.ts"));
	ctl_ok("channel", "a.wvm", "b.wvm", "--channel=erasure:loss=0.25");
	damaged = ctl_ok("decode", "b.wvm", "out.ts");
	assert_of_payload(damaged);
	assert_contains(damaged->err, "% of disposable bytes lost");
}

Test(rank_reports, a_sweep_varies_the_loss_and_the_overhead)
{
	const json_t *rows = ctl_json("sweep", "in.ts", "--channel=erasure", "--runs=3",
				      "--design=erasure:loss=0.03,upto=0.3",
				      "--vary=channel.loss=0,0.25", "--vary=overhead=0.2,1.5");
	const char *csv = ctl_ok("sweep", "in.ts", "--vary=overhead=0.5", "--csv")->out;

	cr_assert_eq(json_array_size(rows), 4);
	cr_assert_eq(json_number_at(rows, "0.runs_exact"), 3);
	cr_assert_lt(json_number_at(rows, "1.survived_disposable"),
		     json_number_at(rows, "1.survived_essential"));
	cr_assert_lt(json_number_at(rows, "1.survived_disposable"),
		     json_number_at(rows, "3.survived_disposable"));
	assert_contains(csv, "actual_overhead,runs_exact,survived_essential,");
	cr_assert_null(strstr(csv, "psnr"));
}

Test(rank_reports, each_row_of_a_sweep_has_the_ranks_of_its_own_input)
{
	const json_t *rows;

	run_expect(run_shell("ffmpeg -nostdin -v error -i in.ts -vn -c copy radio.ts"), 0);
	rows = ctl_json("sweep", "in.ts", "radio.ts", "--vary=overhead=0.5");
	cr_assert_eq(json_number_at(rows, "0.survived_key"), 1);
	cr_assert_eq(json_number_at(rows, "1.survived_essential"), 1);
	cr_assert_null(json_object_get(json_array_get(rows, 1), "survived_key"));
}

Test(rank_reports, sound_is_shown_beside_pictures)
{
	const char *table;

	if (access(build_path("wavemend-av"), X_OK) < 0)
		cr_skip_test("built without libavformat");
	run_expect(run_shell("ffmpeg -nostdin -v error -i in.ts -t 0.5 -c copy in.mkv"), 0);
	assert_contains(ctl_ok("encode", "in.mkv", "a.wvm", "--bpp=3")->out, "Bytes of sound");
	table = ctl_ok("sweep", "in.mkv", "--vary=bpp=3")->out;
	assert_contains(table, "Y PSNR");
	assert_contains(table, "SOUND\n");
	assert_contains(table, "100.00%\n");
}

Test(rank_reports, a_plot_has_a_curve_for_each_rank)
{
	AUTO_FREE char *plot = NULL;

	if (run_shell("command -v gnuplot")->status)
		cr_skip_test("gnuplot is not installed");
	assert_contains(ctl_ok("sweep", "in.ts", "--vary=overhead=0.3,0.5", "--plot=a.svg")->out,
			"ESSENTIAL");
	plot = file_read("a.svg", NULL);
	assert_contains(plot, "survived");
	assert_contains(plot, "disposable");
}
