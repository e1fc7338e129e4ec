/* Agreement with FFmpeg, on files that it writes and on files that other tools wrote. */
#include <stdio.h>

#include "base/text.h"
#include "tests/unit/media/clip.h"

#define FFMPEG	"ffmpeg -nostdin -v error -y "
#define PATTERN "-f lavfi -i testsrc2=size=64x48,format=yuv444p "

static void enter(void)
{
	scratch_enter();
	if (run_shell("command -v ffmpeg")->status)
		cr_skip_test("ffmpeg is not installed");
}

TestSuite(peer, .init = enter, .fini = scratch_leave, .timeout = 300);

Test(peer, every_layout_that_ffmpeg_writes_is_read_named_and_written_alike)
{
	static const char *const layouts[] = {
		"gray",	       "gray9le",     "gray10le",    "gray12le",    "gray16le",
		"yuv411p",     "yuv420p",     "yuv422p",     "yuv444p",	    "yuv420p9le",
		"yuv420p10le", "yuv422p12le", "yuv444p14le", "yuv420p16le",
	};
	char outputs[4096] = "", name[32];

	/* FFmpeg 5 writes deep chroma rows of an odd-width Y4M a byte short. */
	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++)
		for (int raw = 0; raw < 2; raw++)
			text_append(outputs, sizeof(outputs),
				    "-frames 2 -s %dx17 -strict -1 -pix_fmt %s %s.%s ",
				    strstr(layouts[i], "le") ? 34 : 33, layouts[i], layouts[i],
				    raw ? "yuv" : "y4m");
	run_expect(run_shell(FFMPEG PATTERN "%s", outputs), 0);
	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++) {
		const struct video_hints hints = { .size = strstr(layouts[i], "le") ? "34x17"
										    : "33x17",
						   .format = layouts[i] };
		AUTO_CLIP struct clip y4m = { 0 };
		AUTO_CLIP struct clip raw = { 0 };

		snprintf(name, sizeof(name), "%s.yuv", layouts[i]);
		raw = clip_read(name, &hints);
		snprintf(name, sizeof(name), "%s.y4m", layouts[i]);
		y4m = clip_read(name, NULL);
		assert_frames(&y4m, 2, raw.frames, raw.size);
		clip_write(&y4m, "again", CONTAINER_SAME);
		cr_assert(files_equal("again", name), "%s", name);
		video_format_name(&y4m.format, name, sizeof(name));
		cr_assert_str_eq(name, layouts[i]);
	}
}

Test(peer, other_file_types_get_a_command_that_converts_them)
{
	static const char *const files[][2] = {
		{ "it's a:clip.mp4", "MP4" },
		{ "a.mkv", "Matroska" },
		{ "a.avi", "AVI" },
		{ "a.png", "PNG" },
		{ "a.jpg", "JPEG" },
		{ "a.ts", "transport stream" },
		{ "a.m2ts", "transport stream" },
	};
	char outputs[1024] = "";

	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		text_append(outputs, sizeof(outputs), "-frames 1 \"./%s\" ", files[i][0]);
	run_expect(run_shell(FFMPEG PATTERN "%s", outputs), 0);
	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		AUTO_CLIP struct clip clip = clip_read(files[i][0], NULL);
		AUTO_CLIP struct clip converted = { 0 };

		cr_assert_eq(clip.result, ERROR_INPUT);
		assert_contains(clip.error.message, files[i][1]);
		assert_contains(clip.error.message, "ffmpeg -i ");
		if (i >= test_effort(1, ARRAY_SIZE(files)))
			continue;
		run_expect(
			run_shell("rm -f video.y4m; %s", strstr(clip.error.message, "ffmpeg -i ")),
			0);
		converted = clip_read("video.y4m", NULL);
		cr_assert(converted.result == 1 && converted.format.width == 64);
	}
}

static void assert_read_as_ffmpeg_does(const char *name)
{
	AUTO_CLIP struct clip clip = clip_read(footage_path(name), NULL);
	const struct run *run =
		run_expect(run_shell(FFMPEG "-i '%s' -f rawvideo -", footage_path(name)), 0);

	clip_write(&clip, "raw", CONTAINER_RAW);
	assert_file("raw", run->out, run->out_size);
}

Test(peer, files_from_other_tools_read_as_ffmpeg_reads_them)
{
	static const char *const names[] = {
		"formats/420jpeg_fullrange.y4m",
		"formats/420mpeg2_bff.y4m",
		"formats/420p10.y4m",
		"formats/422p8.y4m",
		"formats/444_80x80.y4m",
		"formats/rav1e_small.y4m",
		"formats/p2_ascii.pgm",
		"formats/p5_comments.pgm",
		"formats/depth4.pgm",
	};

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		assert_read_as_ffmpeg_does(names[i]);
}

/* FFmpeg stretches every deep PGM to 16 bits. */
Test(peer, a_ten_bit_pgm_has_the_top_bits_that_ffmpeg_reads)
{
	const char *path = footage_path("formats/depth10.pgm");
	AUTO_CLIP struct clip clip = clip_read(path, NULL);
	const struct run *run =
		run_expect(run_shell(FFMPEG "-i '%s' -pix_fmt gray16le -f rawvideo -", path), 0);
	const uint8_t *theirs = (const uint8_t *)run->out;
	size_t wrong = 0;

	cr_assert_eq(clip.size, run->out_size);
	for (size_t i = 0; i < clip.size / 2; i++)
		wrong += ((uint16_t *)clip.frames)[i] !=
			 (theirs[2 * i] | theirs[2 * i + 1] << 8) >> 6;
	cr_assert_eq(wrong, 0);
}

Test(peer, files_from_other_tools_are_written_back_byte_for_byte)
{
	static const char *const names[] = {
		"formats/420jpeg_fullrange.y4m",
		"formats/420mpeg2_bff.y4m",
		"formats/420p10.y4m",
		"formats/422p8.y4m",
		"formats/444_80x80.y4m",
		"formats/rav1e_small.y4m",
		"formats/mixed_frame_params.y4m",
		"formats/depth10.pgm",
		"formats/depth4.pgm",
	};

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		AUTO_CLIP struct clip clip = clip_read(footage_path(names[i]), NULL);

		clip_write(&clip, "again", CONTAINER_SAME);
		cr_assert(files_equal("again", footage_path(names[i])), "%s", names[i]);
	}
}
