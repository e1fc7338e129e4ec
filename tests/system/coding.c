/* encode, channel, decode and simulate on files and pipes. */
#include <stdio.h>

#include "tests/system/floor.h"

SCRATCH_SUITE(coding, 300);

Test(coding, any_size_depth_and_length_is_lossless_when_the_budget_allows)
{
	static const uint32_t cases[][6] = {
		/* width, height, planes, depth, frames, frames in a group */
		{ 1, 1, 1, 8, 1, 16 },	{ 1, 1, 3, 8, 3, 2 },	   { 2, 77, 3, 8, 5, 4 },
		{ 97, 3, 1, 16, 2, 1 }, { 65, 33, 3, 10, 17, 16 }, { 48, 40, 3, 8, 33, 32 },
	};
	char gof[16];

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct wm_format format =
			test_format(cases[i][0], cases[i][1], cases[i][2], cases[i][3]);

		snprintf(gof, sizeof(gof), "%u", cases[i][5]);
		write_test_video("in.y4m", &format, cases[i][4], i);
		ctl_ok("encode", "in.y4m", "a.wvm", "--transform", "legall53", "--bpp", "unlimited",
		       "--gof", gof, "--profile", i % 2 ? "erc" : "broadcast");
		ctl_ok("decode", "a.wvm", "out.y4m");
		cr_assert(files_equal("in.y4m", "out.y4m"), "case %zu", i);
	}
}

Test(coding, a_stream_is_at_most_its_budget_and_within_one_percent)
{
	static const char *const profiles[] = { "erc", "broadcast" }, *const gofs[] = { "1", "5",
											"16" };
	static const char *const rates[] = { "0.31", "1" };

	make_clip("in.y4m", 176, 144, 3, 21);
	for (size_t i = 0; i < 2 * 3 * 2; i++) {
		const double budget = strtod(rates[i / 6], NULL) * 176 * 144 * 21 / 8;

		ctl_ok("encode", "in.y4m", "a.wvm", "--profile", profiles[i % 2], "--gof",
		       gofs[i / 2 % 3], "--bpp", rates[i / 6]);
		cr_assert_leq(file_size("a.wvm"), budget, "case %zu", i);
		assert_at_least(file_size("a.wvm"), 0.99 * budget);
	}
	/* Its last link frame has room for nothing but header. */
	make_clip("tiny.y4m", 64, 48, 1, 2);
	ctl_ok("encode", "tiny.y4m", "a.wvm", "--bpp", "4", "--design", "bsc:ber=0.01");
	assert_at_least(file_size("a.wvm"), 0.99 * 64 * 48);

	ctl_ok("encode", "in.y4m", "a.wvm", "--bitrate", "400k");
	cr_assert_leq(file_size("a.wvm"), 400e3 / 8 * 21 / 25);
	assert_at_least(file_size("a.wvm"), 0.99 * 400e3 / 8 * 21 / 25);
}

Test(coding, bytes_depend_on_neither_threads_nor_vector_code)
{
	static const char *const settings[] = { "WAVEMEND_CPU=scalar wavemendctl --threads 1",
						"wavemendctl --threads 5" };

	make_clip("in.y4m", 150, 90, 3, 19);
	for (int i = 0; i < 2; i++)
		run_expect(run_shell("%1$s encode in.y4m - --design bsc:ber=0.02 | tee %2$d.wvm | "
				     "%1$s channel - - --channel bsc:ber=0.05+erasure:loss=0.1 "
				     "--seed 3 | "
				     "%1$s decode - %2$d.y4m",
				     settings[i], i),
			   0);
	cr_assert(files_equal("0.wvm", "1.wvm"));
	cr_assert(files_equal("0.y4m", "1.y4m"));
}

Test(coding, a_simulated_run_is_the_three_commands_through_pipes)
{
	const json_t *report;

	make_clip("in.y4m", 176, 144, 1, 20);
	report = ctl_json("simulate", "in.y4m", "--profile", "erc", "--fec", "rcpc:rate=8/9",
			  "--channel", "bsc:ber=0.006", "--seed", "7", "--runs", "3", "--output",
			  "first.y4m", "--picture", "p.png");
	cr_assert_gt(json_number_at(report, "substreams_cut"), 0);
	cr_assert_gt(file_size("p.png"), 1000);
	for (int run = 0; run < 3; run++) {
		char path[64];

		run_expect(
			run_shell("cat in.y4m | wavemendctl encode - - --profile erc --fec "
				  "rcpc:rate=8/9 --design bsc:ber=0.006 | wavemendctl channel - - "
				  "--channel bsc:ber=0.006 --seed %d | wavemendctl decode - - "
				  ">out.y4m",
				  7 + run),
			0);
		snprintf(path, sizeof(path), "sources.0.psnr.y.runs.%d", run);
		cr_assert_float_eq(json_number_at(report, path), files_psnr("in.y4m", "out.y4m"),
				   1e-9);
		cr_assert_eq(files_equal("first.y4m", "out.y4m"), !run);
	}
}

Test(coding, memory_does_not_grow_with_the_clip, .disabled = SANITIZED)
{
	long peak[2][2];

	for (int i = 0; i < 2; i++) {
		make_clip("in.y4m", 176, 144, 3, i ? 640 : 32);
		peak[i][0] = ctl_ok("encode", "in.y4m", "a.wvm")->peak_kib;
		peak[i][1] = ctl_ok("decode", "a.wvm", "/dev/null")->peak_kib;
	}
	/* The long clip is 24 MB, and its stream 2 MB. */
	cr_assert_lt(peak[1][0], peak[0][0] + 1024);
	cr_assert_lt(peak[1][1], peak[0][1] + 1024);
}

Test(coding, a_still_image_comes_back_as_one)
{
	run_expect(run_shell("{ printf 'P5 40 30 1000\\n'; head -c 2400 /dev/zero | tr '\\0' "
			     "'\\2'; } >in.pgm"),
		   0);
	ctl_ok("encode", "in.pgm", "a.wvm", "--transform", "legall53", "--bpp", "20");
	ctl_ok("decode", "a.wvm", "out.pgm");
	run_expect(run_shell("cmp <(tail -c 2400 in.pgm) <(tail -c 2400 out.pgm) && head -c 20 "
			     "out.pgm | grep -qa 1000"),
		   0);
}

Test(coding, info_names_the_pipeline_with_its_parameters)
{
	const json_t *report;

	make_clip("in.y4m", 96, 64, 3, 20);
	ctl_ok("encode", "in.y4m", "a.wvm", "--profile", "erc", "--fec", "rcpc:rate=1/2",
	       "--partitioner", "sttp:substreams=3");
	report = ctl_json("info", "a.wvm");
	cr_assert_eq(json_number_at(report, "bytes"), file_size("a.wvm"));
	cr_assert_eq(json_number_at(report, "sources.0.frames"), 20);
	cr_assert_eq(json_number_at(report, "sources.0.width"), 96);
	cr_assert_eq(json_number_at(report, "sources.0.segments.0.substreams"), 3);
	cr_assert_str_eq(json_string_value(json_at(report, "sources.0.segments.0.pipeline.fec")),
			 "rcpc:rate=1/2");
	cr_assert(json_is_false(json_at(report, "truncated")));
}

Test(coding, a_driver_name_picks_the_driver_and_the_stream_names_the_algorithm)
{
	make_clip("in.y4m", 96, 64, 1, 4);
	ctl_ok("encode", "in.y4m", "name.wvm", "--entropy", "spiht");
	ctl_ok("encode", "in.y4m", "driver.wvm", "--entropy", "spiht-stock");
	cr_assert(files_equal("name.wvm", "driver.wvm"));
}

Test(coding, a_receiver_has_the_last_word_on_recovery_but_not_on_the_format)
{
	make_clip("in.y4m", 176, 144, 1, 16);
	ctl_ok("encode", "in.y4m", "a.wvm", "--profile", "erc");
	ctl_ok("decode", "a.wvm", "sent.y4m", "--drop-substream", "2");
	ctl_ok("decode", "a.wvm", "mean.y4m", "--drop-substream", "2", "--conceal", "mean");
	ctl_ok("decode", "a.wvm", "none.y4m", "--drop-substream", "2", "--conceal", "none", "--fec",
	       "rcpc:list=1");
	cr_assert(files_equal("sent.y4m", "mean.y4m"));
	expect_floor(files_psnr("in.y4m", "mean.y4m") - files_psnr("in.y4m", "none.y4m"), 5.25,
		     "mean over none");
	assert_contains(
		run_expect(ctl("decode", "a.wvm", "x.y4m", "--fec", "rcpc:rate=1/2"), 2)->err,
		"rate is fixed by the stream");
}

Test(coding, retransmission_repairs_every_packet_and_pays_with_the_last_ones)
{
#define WEAK "simulate", "in.y4m", "--profile", "erc", "--fec", "rcpc:rate=8/9", SEEDS("12")
	const json_t *clean, *plain, *arq;

	make_clip("in.y4m", 176, 144, 1, 16);
	clean = ctl_json(WEAK);
	plain = ctl_json(WEAK, "--channel", "bsc:ber=0.01");
	arq = ctl_json(WEAK, "--channel", "bsc:ber=0.01", "--arq");
	expect_floor(mean_psnr(arq) - mean_psnr(plain), 10.3, "the gain of retransmission");
	cr_assert_lt(mean_psnr(arq), mean_psnr(clean));
	/* Each repeat pushes about one packet off the end. */
	cr_assert_float_eq(
		json_number_at(arq, "sources.0.c1"),
		1 - json_number_at(arq, "packets_resent") / json_number_at(arq, "packets"), 0.01);
}

/* Nothing checks such a packet, so only its link frames tell that part of it is missing. */
Test(coding, retransmission_repairs_uncoded_packets_that_came_in_part)
{
#define UNCODED "simulate", "in.y4m", "--profile", "erc", "--fec", "crc:bits=0,packet=400"
	make_clip("in.y4m", 128, 96, 1, 16);
	expect_floor(mean_psnr(ctl_json(UNCODED, "--arq", "--frame-size", "200", "--channel",
					"erasure:loss=0.05", SEEDS("8"))) -
			     mean_psnr(ctl_json(UNCODED, "--frame-size", "200", "--bpp", "0.85")),
		     0.5, "retransmission over a clean link at 85%% of the rate");
}

Test(coding, any_frame_rate_is_split_into_the_same_groups)
{
	static const char *const rates[] = { "2000000000:1", "1:2000000000", "30000:1001" };

	make_clip("in.y4m", 32, 32, 1, 20);
	for (size_t i = 0; i < ARRAY_SIZE(rates); i++) {
		const json_t *report;

		run_expect(run_shell("sed '1s/F25:1/F%s/' in.y4m >odd.y4m", rates[i]), 0);
		report = ctl_json("encode", "odd.y4m", "odd.y4m", "a.wvm", "--gof", "4");
		cr_assert_eq(json_number_at(report, "groups"), 10);
	}
}

Test(coding, soft_values_survive_in_a_file_and_help_the_decoder)
{
	make_clip("in.y4m", 176, 144, 1, 16);
	ctl_ok("encode", "in.y4m", "a.wvm", "--profile", "erc", "--fec", "rcpc:rate=1/2");
	ctl_ok("channel", "a.wvm", "soft.wvm", "--channel", "awgn:ebn0=4");
	cr_assert(json_is_true(json_at(ctl_json("info", "soft.wvm"), "soft")));
	cr_assert_eq(json_number_at(ctl_json("decode", "soft.wvm", "soft.y4m"), "packets_failed"),
		     0);

	/* The same 7% of wrong signs, without their confidence. */
	ctl_ok("channel", "a.wvm", "hard.wvm", "--channel", "bsc:ber=0.068");
	cr_assert_eq(file_size("hard.wvm"), file_size("a.wvm"));
	cr_assert_gt(json_number_at(ctl_json("decode", "hard.wvm", "hard.y4m"), "packets_failed"),
		     5);
}

Test(coding, erasure_and_bit_error_codes_combine)
{
#define BOTH "erasure:loss=0.2+bsc:ber=0.01"
	const json_t *report, *clean;

	make_clip("in.y4m", 176, 144, 3, 32);
	report = ctl_json("simulate", "in.y4m", "--channel", BOTH, SEEDS("16"));
	clean = ctl_json("simulate", "in.y4m", "--design", BOTH);
	assert_contains(json_string_value(json_at(report, "pipeline.fec")), "rcpc");
	cr_assert_gt(json_number_at(report, "link_frames_lost"), 80);
	expect_floor(mean_psnr(report) - mean_psnr(clean), -0.3, "both kinds of damage over none");
}

Test(coding, side_information_is_sent_whole_and_ahead_of_the_coefficients)
{
	static const char *const profiles[] = { "erc", "broadcast" };

	run_expect(run_shell("mkdir plugins && cp '%s' plugins/",
			     build_path("tests/system/levels.so")),
		   0);
	make_clip("in.y4m", 96, 64, 1, 8);
	for (int i = 0; i < 2; i++) {
#define LEVELS "--plugin-dir", "plugins", "--conceal", "none"
		ctl_ok("encode", "in.y4m", "a.wvm", LEVELS, "--transform", "levels",
		       "--partitioner", "sttp:substreams=1", "--bpp", "40", "--profile",
		       profiles[i]);
		ctl_ok("decode", "a.wvm", "whole.y4m", LEVELS);
		cr_assert(files_equal("in.y4m", "whole.y4m"));
		ctl_ok("decode", "a.wvm", "side.y4m", LEVELS, "--drop-substream", "1");
		{
			AUTO_CLIP struct clip in = clip_read("in.y4m"),
					      side = clip_read("side.y4m");

			for (uint32_t t = 0; t < in.frames; t++)
				cr_assert_eq(clip_frame(&side, t)[500], clip_frame(&in, t)[0]);
		}
	}
	assert_contains(run_expect(ctl("decode", "a.wvm", "x.y4m"), 1)->err,
			"the stream needs transform levels");
}
