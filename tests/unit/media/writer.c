/* Tags survive the trip, and frames are converted only where the container needs it. */
#include <fcntl.h>
#include <stdio.h>

#include "tests/unit/media/clip.h"

SCRATCH_SUITE(writer, 120);

static void assert_converts(const char *in, size_t in_size, enum container container,
			    const char *out, size_t out_size)
{
	AUTO_CLIP struct clip clip = clip_parse(in, in_size, NULL);

	clip_write(&clip, "out", container);
	assert_file("out", out, out_size);
}

Test(writer, y4m_and_pgm_come_out_as_they_went_in)
{
	static const char *const files[] = {
		"YUV4MPEG2 W1 H1 F24000:1001\nFRAME\nyuv",
		"YUV4MPEG2 W1 H1 F25:1 I? A0:0 C420\nFRAME\nyuv",
		"YUV4MPEG2 W1 H1 F25:1 It A128:117 C420paldv XYSCSS=420PALDV\nFRAME\nyuv",
		"YUV4MPEG2 W5 H1 F25:1 Ib A1:1 C411 XCOLORRANGE=LIMITED\nFRAME\nyyyyyuuvv",
		"YUV4MPEG2 W1 H1 F25:1 Ip A1:0 Cmono16 Zodd X\xc3\xa9 XCOLORRANGE=X\nFRAME\nyy",
		"YUV4MPEG2 W1 H1 F25:1 Im Cmono\nFRAME\naFRAME Itii Xa\nbFRAME Itii Xa\ncFRAME\nd",
		"P5\n2 1\n1000\n\3\xe8\1\1P5\n2 1\n1000\n\1\2\1\3",
		"P5\n2 1\n15\n\17\1",
		"P5\n1 1\n1\n\1",
		"P5\n1 1\n65535\n\xff\xfe",
	};

	for (size_t i = 0; i < ARRAY_SIZE(files); i++)
		assert_converts(files[i], strlen(files[i]), CONTAINER_SAME, files[i],
				strlen(files[i]));
}

Test(writer, the_tags_of_an_ordinary_file_take_two_bytes_for_any_number_of_frames)
{
	AUTO_CLIP struct clip clip =
		clip_parse(BYTES("YUV4MPEG2 W1 H1 F25:1 It A1:1 C420mpeg2 XYSCSS=420MPEG2 "
				 "XCOLORRANGE=LIMITED\nFRAME\nyuvFRAME\nyuv"),
			   NULL);

	cr_assert(clip.result == 2 && clip.tags.size == 2);
}

Test(writer, a_long_header_keeps_the_tags_that_fit_and_warns_of_the_rest)
{
	char in[20000], out[2000];
	AUTO_CLIP struct clip clip = { 0 };

	snprintf(in, sizeof(in),
		 "YUV4MPEG2 X%0900d X%09000d W1 H1 F25:1 Cmono Xend\nFRAME X%0900d\ny", 1, 2, 3);
	snprintf(out, sizeof(out), "YUV4MPEG2 W1 H1 F25:1 Cmono X%0900d Xend\nFRAME\ny", 1);
	clip = clip_parse(in, strlen(in), NULL);
	assert_contains(clip.warning, "some tags are left out");
	clip_write(&clip, "out", CONTAINER_SAME);
	assert_file("out", out, strlen(out));
}

Test(writer, an_odd_maxval_is_stretched_so_that_white_stays_white)
{
	assert_converts(
		BYTES("P2 3 1 15 0 7 15"), CONTAINER_Y4M,
		BYTES("YUV4MPEG2 W3 H1 F25:1 Ip A0:0 Cmono XCOLORRANGE=FULL\nFRAME\n\x00\x77\xff"));
	assert_converts(BYTES("P2 2 1 1000 100 1000"), CONTAINER_Y4M,
			BYTES("YUV4MPEG2 W2 H1 F25:1 Ip A0:0 Cmono10 "
			      "XCOLORRANGE=FULL\nFRAME\n\x66\x00\xff\x03"));
	assert_converts(BYTES("P2 1 1 16383 16383"), CONTAINER_RAW, BYTES("\xff\xff"));
}

Test(writer, a_decoded_sample_above_the_maxval_is_clamped)
{
	AUTO_CLIP struct clip clip = clip_parse(BYTES("P2 1 1 100 5"), NULL);

	clip.frames[0] = 127;
	clip_write(&clip, "out", CONTAINER_SAME);
	assert_file("out", BYTES("P5\n1 1\n100\n\144"));
}

Test(writer, subsampling_that_y4m_lacks_becomes_444)
{
	AUTO_CLIP struct clip clip = clip_parse(
		BYTES("yzuv"),
		&(struct video_hints){ .size = "1x2", .format = "yuvj440p", .fps = "50" });

	clip_write(&clip, "out", CONTAINER_Y4M);
	assert_file("out",
		    BYTES("YUV4MPEG2 W1 H2 F50:1 Ip A0:0 C444 XCOLORRANGE=FULL\nFRAME\nyzuuvv"));
	clip_write(&clip, "out", CONTAINER_SAME);
	assert_file("out", BYTES("yzuv"));
}

Test(writer, a_frame_of_another_layout_is_scaled_to_the_file)
{
	const struct wm_format file = test_format(4, 1, 3, 8);
	const struct wm_format grey = test_format(2, 1, 1, 8), deep = test_format(1, 1, 3, 10);
	AUTO_CLOSE int fd = open("out", O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
	const struct video_tags tags = { 0 };
	struct video_writer *writer;
	struct error error;

	assert_ok(video_writer_open(fd, "out", CONTAINER_RAW, &file, &tags, &writer, &error));
	assert_ok(video_writer_write(writer, &grey, (uint8_t[]){ 0, 100 }, &tags, 0, &error));
	assert_ok(
		video_writer_write(writer, &deep, (uint16_t[]){ 940, 512, 64 }, &tags, 0, &error));
	video_writer_free(writer);
	assert_file("out",
		    (uint8_t[]){ 0, 25, 75, 100, 128, 128, 128, 128, 235, 235, 235, 235, 128, 128,
				 16, 16 },
		    16);
}

Test(writer, pgm_from_colour_is_refused_with_advice)
{
	const struct wm_format format = test_format(2, 2, 3, 8);
	struct video_writer *writer;
	struct error error;

	cr_assert_eq(video_writer_open(-1, "a.pgm", CONTAINER_PGM, &format, NULL, &writer, &error),
		     ERROR_OPTION);
	assert_contains(error.message, "write a .y4m file");
}

Test(writer, a_full_disk_is_named)
{
	const struct wm_format format = test_format(1, 1, 1, 8);
	AUTO_CLOSE int fd = open("/dev/full", O_WRONLY | O_CLOEXEC);
	struct video_writer *writer;
	struct error error;

	cr_assert_eq(video_writer_open(fd, "a.y4m", CONTAINER_Y4M, &format, NULL, &writer, &error),
		     ERROR_IO);
	cr_assert_str_eq(error.message, "a.y4m: No space left on device");
	assert_ok(video_writer_open(fd, "a.yuv", CONTAINER_RAW, &format, NULL, &writer, &error));
	cr_assert_eq(video_writer_write(writer, &format, "a", NULL, 0, &error), ERROR_IO);
	cr_assert_str_eq(error.message, "a.yuv: No space left on device");
	video_writer_free(writer);
}

Test(writer, tags_of_any_bytes_give_a_file_with_the_same_frames)
{
	static const char tricky[] = " \n\0WHCFIA12:XFRAME";
	uint8_t frames[] = "yyyyuvYYYYUV";
	struct clip clip = { .result = 2, .format = test_format(2, 2, 3, 8), .frames = frames };
	uint64_t seed = 2;

	for (uint32_t i = 0; i < test_effort(400, 40000); i++) {
		AUTO_CLIP struct clip again = { 0 };

		test_random_bytes(&seed, &clip.tags, sizeof(clip.tags));
		clip.tags.size %= 2 * VIDEO_MAX_TAGS;
		for (size_t k = 3; i % 2 && k < VIDEO_MAX_TAGS; k++)
			clip.tags.data[k] = tricky[clip.tags.data[k] % sizeof(tricky)];
		clip_write(&clip, "out", CONTAINER_Y4M);
		again = clip_read("out", NULL);
		assert_frames(&again, 2, frames, 12);
		cr_assert(format_same_layout(&again.format, &clip.format) &&
			  again.format.rate_num == 25);
	}
}
