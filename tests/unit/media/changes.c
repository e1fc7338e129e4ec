/* Video whose header comes again, with or without a change. */
#include "base/io.h"
#include "base/text.h"
#include "link/content.h"
#include "tests/unit/media/clip.h"

#define GREY(tags) "YUV4MPEG2 " tags " Cmono\n"
#define FIRST	   GREY("W2 H1 F25:1") "FRAME\nab"

static struct video_reader *reader;
static struct error error;
static int fd = -1;

static void finish(void)
{
	video_reader_free(TAKE(reader, NULL));
	close_fd(&fd);
}

TestSuite(changes, .fini = finish, .timeout = 60);

static void start(const char *file, struct video_hints hints)
{
	finish();
	fd = io_sealed_copy("video", file, strlen(file));
	cr_assert_eq(lseek(fd, 0, SEEK_SET), 0);
	assert_ok(video_reader_open(fd, "in", &hints, &reader, &error));
}

/* Each group as "WIDTH@RATE:SAMPLES ". */
static void assert_groups(const char *expected)
{
	const struct wm_format *format = video_reader_format(reader);
	char groups[256] = "";
	int r;

	while ((r = video_reader_next(reader, &error)) > 0) {
		const struct wm_format before = *format;
		struct video_tags tags;
		char frames[64] = "";

		assert_ok(video_reader_read(reader, frames, 8, &tags, &error));
		cr_assert_eq(video_reader_read(reader, frames, 8, &tags, &error), 0);
		cr_assert(format_equal(&before, format));
		text_append(groups, sizeof(groups), "%u@%u:%s ", format->width, format->rate_num,
			    frames);
	}
	assert_ok(r);
	cr_assert_str_eq(groups, expected);
}

Test(changes, only_a_header_that_differs_ends_a_group_and_a_rewind_forgets_it)
{
	static const char *const cases[][2] = {
		{ FIRST FIRST "\n" FIRST, "2@25:ababab " },
		{ FIRST GREY("W3 H1 F25:1") "FRAME\ncde" FIRST, "2@25:ab 3@25:cde 2@25:ab " },
		{ FIRST GREY("W2 H1 F50:1") "FRAME\ncd" GREY("W2 H1") "FRAME\nef",
		  "2@25:ab 2@50:cd 2@25:ef " },
		{ FIRST GREY("W2 H1 F25:1 A4:3") "FRAME\ncd", "2@25:ab 2@25:cd " },
		{ FIRST "YUV4MPEG2 W2 H1 F25:1\nFRAME\ncduv", "2@25:ab 2@25:cduv " },
		{ GREY("W9 H9") FIRST GREY("W9 H9") FIRST GREY("W9 H9"), "2@25:abab " },
		{ FIRST "YUV4MPEG2 W3", "2@25:ab " },
		{ "P5 2 1 255\nabP2 1 1 255 99\nP5 1 1 255\ndP5 1 1 200\ne",
		  "2@25:ab 1@25:cd 1@25:e " },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		start(cases[i][0], (struct video_hints){ 0 });
		assert_groups(cases[i][1]);
		assert_ok(video_reader_rewind(reader, &error));
		assert_groups(cases[i][1]);
	}
}

Test(changes, fps_overrides_every_header)
{
	start(FIRST GREY("W2 H1 F50:1") "FRAME\ncd", (struct video_hints){ .fps = "30" });
	assert_groups("2@30:abcd ");
}

Test(changes, a_doubtful_rate_gets_one_warning_where_it_matters_and_fps_is_not_given)
{
	static const char *const cases[][2] = {
		{ GREY("W2 H1 F0:1") "FRAME\nab", "unknown" },
		{ "P5 2 1 255\nab", "unknown" },
		{ GREY("W2 H1 F24000:1") "FRAME\nab", "says 24000" },
		{ GREY("W2 H1 F1:25") "FRAME\nab", "says 0.04" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const char *warning;

		start(cases[i][0], (struct video_hints){ .rate_matters = true });
		warning = video_reader_warning(reader);
		cr_assert(warning && strstr(warning, cases[i][1]) && strstr(warning, "--fps"));
		cr_assert_null(video_reader_warning(reader));
		start(cases[i][0], (struct video_hints){ 0 });
		cr_assert_null(video_reader_warning(reader));
		start(cases[i][0], (struct video_hints){ .fps = "1000", .rate_matters = true });
		cr_assert_null(video_reader_warning(reader));
	}
	start(GREY("W2 H1 F240:1") "FRAME\nab", (struct video_hints){ .rate_matters = true });
	cr_assert_null(video_reader_warning(reader));
}

static struct content read_content(uint32_t count)
{
	struct video_tags tags;
	char frames[64];

	cr_assert_eq(video_reader_next(reader, &error), 1);
	cr_assert_eq(video_reader_read(reader, frames, count, &tags, &error), (int)count);
	return content_of_video(video_reader_format(reader), &tags);
}

Test(changes, joined_frames_have_their_parameters_packed_as_the_format_says)
{
	static const char file[] =
		"YUV4MPEG2 W1 H1 F25:1 Ip A0:0 Cmono\n"
		"FRAME\naFRAME Xa\nbFRAME Xa\ncFRAME\ndFRAME\neFRAME Xb\nfFRAME\ng";
	static const char packed[] = "\0\0\1\3 Xa\3\0\5\3 Xb\6";
	struct content group, whole;

	start(file, (struct video_hints){ 0 });
	whole = read_content(7);
	assert_ok(video_reader_rewind(reader, &error));
	for (uint32_t i = 0; i < 7; i++) {
		const struct content unit = read_content(1);

		cr_assert(content_join(&group, i, &unit));
	}
	cr_assert(group.tags.size == sizeof(packed) - 1 && whole.tags.size == group.tags.size);
	cr_assert_arr_eq(group.tags.data, packed, group.tags.size);
	cr_assert_arr_eq(whole.tags.data, packed, group.tags.size);
}

Test(changes, a_unit_of_another_size_rate_or_aspect_cannot_join_nor_one_too_many)
{
	struct content group, unit;

	start(FIRST GREY("W3 H1 F25:1") "FRAME Xa\nabc" GREY("W2 H1 F50:1") "FRAME Xa\nab" GREY(
		      "W2 H1 F25:1 A4:3") "FRAME Xa\nab" FIRST,
	      (struct video_hints){ 0 });
	group = read_content(1);
	for (int i = 0; i < 3; i++) {
		unit = read_content(1);
		cr_assert_not(content_join(&group, 1, &unit));
	}
	unit = read_content(1);
	cr_assert(content_join(&group, 1, &unit) && group.tags.size == unit.tags.size);
	cr_assert_not(content_join(&group, WM_MAX_FRAMES, &unit));
}
