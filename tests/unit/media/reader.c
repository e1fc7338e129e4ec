/* Video as people have it, and what is said about input that is not video. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/socket.h>

#include "base/io.h"
#include "tests/unit/media/clip.h"

SCRATCH_SUITE(reader, 120);

#define GREY_2X1 "YUV4MPEG2 W2 H1 F25:1 Cmono\n"

Test(reader, y4m_without_a_c_tag_is_420_and_odd_chroma_rounds_up)
{
	AUTO_CLIP struct clip clip =
		clip_parse(BYTES("YUV4MPEG2 W3 H1 F2398:100\nFRAME\nyyyuuvv"), NULL);

	assert_frames(&clip, 1, BYTES("yyyuuvv"));
	cr_assert(clip.format.planes == 3 && clip.format.rate_num == 2398 &&
		  clip.format.rate_den == 100);
}

Test(reader, an_old_xyscss_tag_counts_only_without_a_c_tag)
{
	AUTO_CLIP struct clip alone =
		clip_parse(BYTES("YUV4MPEG2 W2 H1 XYSCSS=444\nFRAME\nyyuuvv"), NULL);
	AUTO_CLIP struct clip both =
		clip_parse(BYTES("YUV4MPEG2 W2 H1 XYSCSS=444 Cmono\nFRAME\nyy"), NULL);

	assert_frames(&alone, 1, BYTES("yyuuvv"));
	assert_frames(&both, 1, BYTES("yy"));
}

Test(reader, y4m_may_have_crlf_stray_spaces_no_rate_and_a_last_line_end)
{
	AUTO_CLIP struct clip clip =
		clip_parse(BYTES("YUV4MPEG2  W2 H1 F0:0 Cmono \r\nFRAME\r\n\n FRAME \ncd\n"), NULL);

	assert_frames(&clip, 2, BYTES("\n cd"));
	cr_assert(clip.format.rate_num == 25 && clip.format.rate_den == 1);
	cr_assert_str_empty(clip.warning);
}

Test(reader, samples_above_the_maximum_are_clamped_with_a_warning)
{
	AUTO_CLIP struct clip y4m =
		clip_parse(BYTES("YUV4MPEG2 W2 H1 Cmono10\nFRAME\n\xff\xff\x01\x02"), NULL);
	AUTO_CLIP struct clip raw = clip_parse(BYTES("P5 2 1 100\n\xff\x05"), NULL);
	AUTO_CLIP struct clip plain = clip_parse(BYTES("P2 2 1 1000\n99999999999 513"), NULL);

	assert_frames(&y4m, 1, (uint16_t[]){ 1023, 513 }, 4);
	assert_frames(&raw, 1, (uint8_t[]){ 100, 5 }, 2);
	assert_frames(&plain, 1, (uint16_t[]){ 1000, 513 }, 4);
	assert_contains(y4m.warning, "above the maximum of 1023");
	assert_contains(raw.warning, "above the maximum of 100,");
	assert_contains(plain.warning, "above the maximum of 1000");
}

Test(reader, every_spelling_of_a_pgm_gives_the_same_picture)
{
	static const char *const files[] = {
		"P5\n2 1\n255\n\n#",
		"P5\r\n# comment\r\n2 1\r\n255\r\n\n#",
		"P5\r2 1\r255\r\n#",
		"P5#a\n2#b\n\t1 255#c\n\n#\n",
		"P2 2 1 255 10 35",
		"P2\r\n2 1\r\n255\r\n010 # comment\r\n35\r\n\r\n# end\r\n",
		"\xef\xbb\xbfP2\n2 1\n255\n10\n35\n",
	};

	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		AUTO_CLIP struct clip clip = clip_parse(files[i], strlen(files[i]), NULL);

		assert_frames(&clip, 1, (uint8_t[]){ 10, 35 }, 2);
		cr_assert_str_empty(clip.warning);
	}
}

Test(reader, pgm_images_in_a_row_are_frames)
{
	AUTO_CLIP struct clip clip =
		clip_parse(BYTES("P5 2 1 255\nabP5 2 1 255\ncd\nP2 2 1 255 101 102\n"), NULL);

	assert_frames(&clip, 3, BYTES("abcdef"));
}

Test(reader, raw_video_takes_its_format_from_the_hints_whatever_it_starts_with)
{
	const struct video_hints hints = { .size = "2x1", .format = "YUV422P10LE", .fps = "29.97" };
	AUTO_CLIP struct clip deep = clip_parse(BYTES("\1\0\2\0\3\0\0\1"), &hints);
	AUTO_CLIP struct clip plain =
		clip_parse(BYTES("WMabcd"), &(struct video_hints){ .size = "2x2" });

	assert_frames(&deep, 1, (uint16_t[]){ 1, 2, 3, 256 }, 8);
	cr_assert(deep.format.rate_num == 2997 && deep.format.rate_den == 100);
	assert_frames(&plain, 1, BYTES("WMabcd"));
}

Test(reader, fps_overrides_the_rate_of_a_file)
{
	AUTO_CLIP struct clip clip = clip_parse(BYTES(GREY_2X1 "FRAME\nab"),
						&(struct video_hints){ .fps = "24000/1001" });

	cr_assert(clip.result == 1 && clip.format.rate_num == 24000 &&
		  clip.format.rate_den == 1001);
}

Test(reader, bad_hints_are_usage_errors_that_name_the_option)
{
	static const struct {
		struct video_hints hints;
		const char *message;
	} cases[] = {
		{ { .size = "352" }, "--size 352 is not" },
		{ { .size = "0x4" }, "--size 0x4 is not" },
		{ { .size = "-2x4" }, "--size -2x4 is not" },
		{ { .format = "nv12" }, "--format nv12 is not" },
		{ { .format = "gray16be" }, "--format gray16be is not" },
		{ { .fps = "0" }, "--fps 0 is not" },
		{ { .fps = "25/0" }, "--fps 25/0 is not" },
		{ { .size = "4x4" }, "its header says 2x1 gray" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		AUTO_CLIP struct clip clip =
			clip_parse(BYTES(GREY_2X1 "FRAME\nab"), &cases[i].hints);

		cr_assert_eq(clip.result, ERROR_OPTION);
		assert_contains(clip.error.message, cases[i].message);
	}
}

Test(reader, a_cut_anywhere_in_the_last_frame_keeps_the_whole_ones_with_a_warning)
{
	static const char *const files[][2] = {
		{ GREY_2X1 "FRAME\nab", "FRAME Itii\ncd" },
		{ "P5 2 1 255\nab", "P5\n2 1\n255\ncd" },
		{ "P2 2 1 255 97 98\n", "P2 2 1 255 99 1" },
	};
	char text[128];

	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		snprintf(text, sizeof(text), "%s%s", files[i][0], files[i][1]);
		for (size_t size = strlen(files[i][0]) + 1; size < strlen(text); size++) {
			AUTO_CLIP struct clip clip = clip_parse(text, size, NULL);

			assert_frames(&clip, 1, BYTES("ab"));
			assert_contains(clip.warning, "in: the last frame is cut short");
		}
	}
}

Test(reader, input_that_is_not_video_gets_its_cause)
{
	static const struct {
		const char *data;
		size_t size;
		int code;
		const char *message;
	} cases[] = {
		{ BYTES(""), ERROR_INPUT, "in: is empty" },
		{ BYTES("hello\n"), ERROR_INPUT, "raw YUV needs --size" },
		{ BYTES("WM\1\2\3"), ERROR_INPUT, "wavemendctl decode" },
		{ BYTES(GREY_2X1), ERROR_INPUT, "no frames" },
		{ BYTES(GREY_2X1 "FRAME\na"), ERROR_INPUT, "ends inside its first frame" },
		{ BYTES(GREY_2X1 "FRAME\nabcFRAME\nabc"), ERROR_INPUT, "frame 2 does not start" },
		{ BYTES("YUV4MPEG2 W2 H"), ERROR_INPUT, "ends inside its Y4M header" },
		{ BYTES("YUV4MPEG2 W2\nFRAME\n"), ERROR_INPUT, "lacks its W or H" },
		{ BYTES("YUV4MPEG2 W-2 H2\nFRAME\n"), ERROR_INPUT, "impossible tag W-2" },
		{ BYTES("YUV4MPEG2 W4294967298 H2\nFRAME\n"), ERROR_INPUT, "impossible tag" },
		{ BYTES("YUV4MPEG2 W2 H2 C444alpha\nFRAME\n"), ERROR_INPUT, "ffmpeg -i in " },
		{ BYTES("YUV4MPEG2 W65536 H65536\nFRAME\n"), ERROR_LIMIT, "past the limit" },
		{ BYTES("P5 99999999999999999999 1 255\na"), ERROR_LIMIT, "past the limit" },
		{ BYTES("P5 0 1 255\na"), ERROR_INPUT, "is empty" },
		{ BYTES("P5 1 1 65536\nab"), ERROR_INPUT, "maxval 65536" },
		{ BYTES("P5 1 one 255\na"), ERROR_INPUT, "does not give a width" },
		{ BYTES("P2 2 1 255 1 2.5 "), ERROR_INPUT, "row 1, column 2" },
		{ BYTES("P5 1 1 255\naP5 1 1 0\na"), ERROR_INPUT, "image 2: the PGM maxval 0" },
		{ BYTES("P5 1 1 255\naP5 0 1 255\na"), ERROR_INPUT, "frame 2: a picture of 0x1" },
		{ BYTES(GREY_2X1 "FRAME\nabYUV4MPEG2 W2\nFRAME\n"), ERROR_INPUT,
		  "before frame 2: the Y4M header lacks" },
		{ BYTES(GREY_2X1 "FRAME\nabYUV4MPEG2 W65536 H1\nFRAME\n"), ERROR_LIMIT,
		  "frame 2: a picture of 65536x1" },
		{ BYTES("P5 1 1 255\nabcd"), ERROR_INPUT, "is 1x1 its size?" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		AUTO_CLIP struct clip clip = clip_parse(cases[i].data, cases[i].size, NULL);

		cr_assert_eq(clip.result, cases[i].code, "%s", cases[i].message);
		assert_contains(clip.error.message, cases[i].message);
	}
}

Test(reader, a_directory_and_an_unreadable_descriptor_are_named)
{
	AUTO_CLOSE int fd = open("out", O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
	AUTO_CLIP struct clip directory = clip_read(".", NULL);
	AUTO_CLIP struct clip unreadable = clip_read_fd(fd, "out", NULL);

	assert_contains(directory.error.message, ".: is a directory");
	cr_assert_eq(unreadable.result, ERROR_IO);
	cr_assert_str_eq(unreadable.error.message, "out: Bad file descriptor");
}

/* Each read of a packet socket gets one packet, so the pieces cannot run together. */
Test(reader, input_may_come_a_byte_at_a_time_and_is_never_awaited_past_a_frame)
{
	static const char *const files[] = { GREY_2X1 "FRAME Xa\nabFRAME\ncd",
					     "P5\r\n2 1\r\n255\r\nabP5 2 1 255\ncd", "abcd" };
	const struct video_hints hints = { .size = "2x1", .format = "gray" };

	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		struct video_reader *reader;
		struct video_tags tags;
		struct error error;
		char frames[5] = "";
		int ends[2];

		cr_assert_eq(message_socket_pair(ends), 0);
		for (const char *byte = files[i]; *byte; byte++)
			cr_assert_eq(io_write(ends[1], byte, 1), 0);
		assert_ok(video_reader_open(ends[0], "pipe", &hints, &reader, &error));
		cr_assert_eq(video_reader_read(reader, frames, 2, &tags, &error), 2);
		cr_assert_str_eq(frames, "abcd");
		cr_assert_lt(video_reader_progress(reader), 0);
		cr_assert_lt(video_reader_rewind(reader, &error), 0);
		assert_contains(error.message, "a pipe cannot be read twice");
		close(ends[1]);
		cr_assert_eq(video_reader_next(reader, &error), 0);
		video_reader_free(reader);
		close(ends[0]);
	}
}

Test(reader, a_file_rewinds_to_its_first_frame_and_warns_only_once)
{
	static const char *const files[] = { GREY_2X1 "FRAME\nabFRAME\ncdFRA",
					     "P5 2 1 255\nabP5 2 1 255\ncdP5" };

	for (size_t i = 0; i < ARRAY_SIZE(files); i++) {
		AUTO_CLOSE int fd = io_sealed_copy("video", files[i], strlen(files[i]));
		struct video_reader *reader;
		struct video_tags tags;
		struct error error;

		cr_assert_eq(lseek(fd, 0, SEEK_SET), 0);
		assert_ok(video_reader_open(fd, "video", NULL, &reader, &error));
		for (int pass = 0; pass < 2; pass++) {
			char frames[7] = "";

			cr_assert_lt(video_reader_progress(reader), 1);
			cr_assert_eq(video_reader_read(reader, frames, 3, &tags, &error), 2);
			cr_assert_str_eq(frames, "abcd");
			cr_assert_eq(video_reader_progress(reader), 1);
			cr_assert_eq(!video_reader_warning(reader), pass);
			assert_ok(video_reader_rewind(reader, &error));
		}
		video_reader_free(reader);
	}
}

Test(reader, damaged_files_give_an_error_or_frames_that_can_be_written)
{
	static const char *const files[] = {
		"YUV4MPEG2 W2 H2 F25:1 Im A4:3 C420p10 XYSCSS=420P10 Xa\nFRAME "
		"Itii\n123456789012FRAME\n123456789012",
		"P2\n# c\n2 2\n300\n1 2 3 4\nP5 2 2 300\n12345678",
	};
	uint64_t seed = 1;

	for (uint32_t i = 0; i < test_effort(600, 60000); i++) {
		AUTO_FREE char *text = strdup(files[i % 2]);
		const size_t size = strlen(files[i % 2]);
		AUTO_CLIP struct clip clip = { 0 };

		for (uint32_t hits = 1 + i % 3; hits--;)
			text[test_random(&seed) % size] = files[i % 2][test_random(&seed) % size];
		clip = clip_parse(text, size, NULL);
		if (clip.result < 0)
			assert_contains(clip.error.message, "in: ");
		else
			clip_write(&clip, "out", CONTAINER_SAME);
	}
}
