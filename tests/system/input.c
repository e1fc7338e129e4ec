/* Video, names and settings as people have them, from the command line to the output file. */
#include <glob.h>
#include <stdio.h>

#include "tests/system/station.h"

#define LOSSLESS "--transform legall53 --bpp unlimited"

/* Starting a sanitized daemon is slow, and the readers have unit tests that run sanitized. */
SCRATCH_SUITE(input, 1200);

/* A ramp, which stays in range at any depth. */
static void write_video(const char *path, const char *header, const char *frame_header,
			size_t frame_size, uint32_t frames)
{
	FILE *out = fopen(path, "we");

	cr_assert_not_null(out);
	fputs(header, out);
	for (uint32_t t = 0; t < frames; t++) {
		fputs(frame_header, out);
		for (size_t i = 0; i < frame_size; i++)
			fputc((int)(i % 2 ? i / 14 % 2 : (i / 2 + 5 * t) % 97), out);
	}
	cr_assert(!fclose(out));
}

static void round_trip(const char *in, const char *options, const char *out)
{
	run_expect(run_shell("wavemendctl encode '%s' - %s | wavemendctl decode - %s", in, options,
			     out),
		   0);
}

static void assert_ffmpeg_reads_alike(const char *a, const char *b)
{
	run_expect(run_shell("ffmpeg -nostdin -v error -y -i '%s' -i '%s' -map 0 -f rawvideo a.raw "
			     "-map 1 -f rawvideo b.raw",
			     a, b),
		   0);
	cr_assert(file_size("a.raw") > 0 && files_equal("a.raw", "b.raw"), "%s", a);
}

Test(input, every_kind_of_y4m_comes_back_byte_for_byte, .disabled = SANITIZED)
{
	/* The sizes follow yuv4mpeg(5), with chroma rounded up as FFmpeg has it. */
	static const struct {
		const char *header, *frame_header;
		size_t frame_size;
	} cases[] = {
		{ "YUV4MPEG2 W7 H5 F2398:100\n", "FRAME\n", 35 + 2 * 12 },
		{ "YUV4MPEG2 W1 H1 F24000:1001 Ip A1:1 C420jpeg\n", "FRAME\n", 3 },
		{ "YUV4MPEG2 W7 H5 F25:1 It A128:117 C420mpeg2\n", "FRAME\n", 35 + 2 * 12 },
		{ "YUV4MPEG2 W7 H5 F25:1 Ib A0:0 C420paldv Zed Xa=b\n", "FRAME\n", 35 + 2 * 12 },
		{ "YUV4MPEG2 W9 H3 F30000:1001 Im C411\n", "FRAME Itii Xn=1\n", 27 + 2 * 9 },
		{ "YUV4MPEG2 W7 H5 F50:1 C422p10 XCOLORRANGE=FULL\n", "FRAME\n",
		  2 * (35 + 2 * 20) },
		{ "YUV4MPEG2 W7 H5 F60:1 C444p16 XYSCSS=444P16\n", "FRAME\n", 2 * 3 * 35 },
		{ "YUV4MPEG2 W7 H5 F1:2 Cmono12\n", "FRAME\n", 2 * 35 },
		{ "YUV4MPEG2 W550 H872 F25:1 C420\n", "FRAME\n", 550 * 872 + 2 * 275 * 436 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		write_video("in.y4m", cases[i].header, cases[i].frame_header, cases[i].frame_size,
			    cases[i].frame_size > 1000 ? 1 : 3);
		round_trip("in.y4m", LOSSLESS " --gof 2", "out.y4m");
		cr_assert(files_equal("in.y4m", "out.y4m"), "%s", cases[i].header);
	}
}

Test(input, files_from_other_tools_keep_their_pictures_and_tags, .disabled = SANITIZED)
{
	glob_t found;

	cr_assert(!glob(footage_path("formats/*"), 0, NULL, &found));
	for (size_t i = 0; i < found.gl_pathc; i++) {
		const char *path = found.gl_pathv[i];
		const bool is_pgm = strstr(basename(path), ".pgm");

		if (file_size(path) > test_effort(400000, UINT32_MAX))
			continue;
		round_trip(path, LOSSLESS, is_pgm ? "out.pgm" : "out.y4m");
		if (is_pgm)
			assert_ffmpeg_reads_alike(path, "out.pgm");
		else
			cr_assert(files_equal(path, "out.y4m"), "%s", path);
	}
	globfree(&found);
}

Test(input, a_picture_of_8k_in_full_colour_needs_no_option)
{
	const bool whole = test_effort(false, !SANITIZED);
	struct wm_format format = test_format(7680, 4320, 3, 8);
	const struct run *run;

	format.chroma_shift_x = format.chroma_shift_y = 0;
	if (whole)
		write_test_video("in.y4m", &format, 1, 1);
	else
		write_video("in.y4m", "YUV4MPEG2 W7680 H4320 F60:1 C444\n", "FRAME\n", 1, 1);
	run = ctl("encode", "in.y4m", "a.wvm");
	assert_contains(run->err, "a group has only 8");
	if (!whole) {
		assert_contains(run->err, "ends inside its first frame of 7680x4320");
		return;
	}
	ctl_ok("decode", "a.wvm", "out.y4m");
	assert_at_least(files_psnr("in.y4m", "out.y4m"), 31.3);
}

Test(input, standard_output_gets_y4m_whatever_the_sender_read)
{
	file_write("in.yuv", "abcdef", 6);
	round_trip("in.yuv", "--size 2x2 " LOSSLESS, "- >out");
	assert_contains(run_program("cat", "out")->out, "YUV4MPEG2 W2 H2");
	round_trip("in.yuv", "--size 2x2 " LOSSLESS, "- --container same >out");
	cr_assert(files_equal("in.yuv", "out"));
}

Test(input, a_fifo_may_trickle_and_a_cut_last_frame_is_left_out)
{
	const struct run *run;

	write_video("whole.y4m", "YUV4MPEG2 W7 H5 F25:1 Xlong-enough-to-straddle\n", "FRAME\n", 59,
		    4);
	run = run_shell("mkfifo fifo; { cat whole.y4m; printf 'FRAME\\ncut'; } | "
			"dd bs=3 status=none of=fifo & "
			"wavemendctl encode fifo - --gof 2 " LOSSLESS
			" | wavemendctl decode - out.y4m");
	assert_contains(run->err, "fifo: the last frame is cut short; kept the 4 before it");
	cr_assert(!run->status && files_equal("whole.y4m", "out.y4m"));
}

Test(input, raw_video_gets_the_header_that_its_options_describe, .disabled = SANITIZED)
{
	write_video("in.yuv", "", "", 2 * (35 + 2 * 20), 2);
	write_video("expected.y4m", "YUV4MPEG2 W7 H5 F2997:100 Ip A0:0 C422p10\n", "FRAME\n",
		    2 * (35 + 2 * 20), 2);
	run_expect(run_shell("wavemendctl encode in.yuv a.wvm --size 7x5 --format yuv422p10le "
			     "--fps 29.97 " LOSSLESS),
		   0);
	ctl_ok("decode", "a.wvm", "out.yuv");
	ctl_ok("decode", "a.wvm", "out.y4m");
	cr_assert(files_equal("in.yuv", "out.yuv") && files_equal("expected.y4m", "out.y4m"));
}

Test(input, a_pgm_of_any_maxval_comes_back, .disabled = SANITIZED)
{
	static const char *const cases[][2] = {
		{ "P2\r\n# by hand\r\n3 1\r\n1\r\n1 0 1\r\n", "P5\\n3 1\\n1\\n\\1\\0\\1" },
		{ "P2 2 1 100 100 7", "P5\\n2 1\\n100\\n\\144\\7" },
		{ "P5 # deep\n1 1\n65535\n\xff\xfe", "P5\\n1 1\\n65535\\n\\377\\376" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		file_write("in.pgm", cases[i][0], strlen(cases[i][0]));
		round_trip("in.pgm", LOSSLESS, "out.pgm");
		run_expect(run_shell("printf '%s' | cmp - out.pgm", cases[i][1]), 0);
	}
}

Test(input, other_file_types_work_or_get_a_command_that_does, .disabled = SANITIZED)
{
	const bool reads_containers = !access(build_path("wavemend-av"), X_OK);
	const struct run *run;

	run_expect(run_shell("ffmpeg -nostdin -v error -f lavfi -i testsrc2=size=64x48 -frames 2 "
			     "-c:v ffv1 in.mkv"),
		   0);
	run = run_expect(run_shell("wavemendctl encode - a.wvm <in.mkv"), !reads_containers);
	if (!reads_containers) {
		assert_contains(run->err, "ffmpeg -i ");
		run_expect(run_shell("{ %s} <in.mkv | wavemendctl encode - a.wvm",
				     strstr(run->err, "ffmpeg -i ")),
			   0);
	}
	assert_contains(run_expect(ctl("decode", "a.wvm", "out.MP4"), 2)->err,
			"ffmpeg -i video.y4m video.mp4");
	cr_assert_eq(file_size("out.MP4"), -1);
}

Test(input, any_file_name_works_and_stays_plain_text)
{
#define ODD	"-é \"a\",b.y4m"
#define HOSTILE "\033[2J\n\xe9\xe2\x80\xa8.y4m"
	const json_t *report;
	const char *csv;

	make_clip(ODD, 48, 32, 1, 2);
	make_clip(HOSTILE, 48, 32, 1, 2);
	report = ctl_json("encode", ODD, "--bpp", "4", HOSTILE, "-out.wvm");
	cr_assert_gt(file_size("-out.wvm"), 0);
	cr_assert_str_eq(json_string_value(json_at(report, "sources.0.name")), ODD);
	cr_assert_str_eq(json_string_value(json_at(report, "sources.1.name")), "?[2J?????.y4m");

	csv = ctl_ok("sweep", "--csv", "--vary", "bpp=4", ODD, HOSTILE)->out;
	assert_contains(csv, "\n4,\"'-é \"\"a\"\",b.y4m\",");
	assert_contains(csv, "\n4,?[2J?????.y4m,");
	assert_contains(run_expect(ctl("decode", HOSTILE, "out.y4m"), 1)->err, " ?[2J?????.y4m: ");

	cr_assert(!rename("-out.wvm", "-bare"));
	assert_contains(run_expect(ctl("info", "-bare"), 2)->err, "call the file ./-bare");
	ctl_ok("info", "--", "-bare");
}

Test(input, a_plugins_objection_to_a_profile_gives_the_line)
{
	static const char *const cases[][3] = {
		{ "entropy = spith", "", "mine.ini:5: no entropy plugin is called 'spith'" },
		{ "entropy = spiht:lsit=3", "--entropy spiht",
		  "mine.ini:5: entropy spiht: there is no" },
		{ "entropy = spiht\ndesign = clean + bsc:ber=7", "",
		  "mine.ini:6: channel bsc: ber=7" },
		{ "entropy = bitplane", "", "mine.ini:5: entropy bitplane needs" },
		{ "entropy = spiht", "--fec crc:lsit=3", "wavemendctl: fec crc: there is no" },
		{ "entropy = spiht", "--transform none", "wavemendctl: entropy spiht needs" },

		/* The user's own mistake, in a stage for which the profile has a sound line. */
		{ "entropy = spiht", "--entropy spith",
		  "wavemendctl: no entropy plugin is called" },
		{ "entropy = spiht", "--entropy spiht:lsit=3",
		  "wavemendctl: entropy spiht: there is no" },
		{ "entropy = spiht", "--entropy bitplane", "wavemendctl: entropy bitplane needs" },
		{ "entropy = spiht\ndesign = bsc:ber=0.01", "--design bsc:ber=7",
		  "wavemendctl: channel bsc: ber=7" },
		{ "entropy = spiht\nnoisy-fec = rcpc", "--fec rcpc:lsit=3",
		  "wavemendctl: fec rcpc: there is no" },

		/* And where the profile has a mistake too, in a line that is not in force. */
		{ "entropy = spiht\ndesign = bsc:ber=2", "--design bsc:ber=20",
		  "wavemendctl: channel bsc: ber=20" },
		{ "entropy = spiht\nnoisy-fec = crc:bits=1",
		  "--noisy-fec crc:bits=16,packet=9 --design bsc:ber=0.01",
		  "wavemendctl: fec crc: packet=9" },
		{ "entropy = spith", "--entropy blok",
		  "wavemendctl: no entropy plugin is called 'blok'" },
		{ "entropy = spi", "--entropy spith",
		  "wavemendctl: no entropy plugin is called 'spith'" },
		{ "entropy = spiht\nnoisy-fec = rcpc:rate=7", "--fec rcpc:lsit=3",
		  "wavemendctl: fec rcpc: there is no" },
	};

	make_clip("in.y4m", 48, 32, 1, 2);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct run *run = run_shell(
			"mkdir -p wavemend/profiles; printf '[profile]\\ntransform = cdf97\\n"
			"partitioner = erc\\nallocator = equal\\n%s\\nfec = crc\\n' "
			">wavemend/profiles/mine.ini; "
			"wavemendctl encode in.y4m a.wvm --profile mine %s",
			cases[i][0], cases[i][1]);

		cr_assert_eq(run->status, 2);
		assert_contains(run->err, cases[i][2]);
	}
}

Test(input, a_swap_to_a_mistaken_profile_gives_the_line_too)
{
	static const char profile[] = "[profile]\ntransform = cdf97\nentropy = spith\n";
	struct station station;
	uint32_t repeated;

	bus_start();
	file_write("daemon/profiles/mine.ini", profile, strlen(profile));
	station_open(&station);
	station_play(&station, (const char *const[]){ NULL });
	assert_contains(run_expect(ctl("swap", "tx", "profile=mine"), 2)->err,
			"mine.ini:3: no entropy plugin is called 'spith'");
	cr_assert_eq(station_close(&station, &repeated), 0);
}
