/* The video sink, writing raw pictures of one sample each. */
#include <string.h>
#include <sys/mman.h>

#include "job/sink/sink.h"
#include "tests/unit/job/rig.h"

static struct sink *sink; /* lasts as long as the process, as in a job */
static struct content content;
static struct job_file file = { .name = "output" };
static struct error error;

static void start(void)
{
	const struct wm_format format = test_format(1, 1, 1, 8);

	content = content_of_video(&format, NULL);
	file.fd = memfd_create("output", MFD_CLOEXEC);
	assert_ok(video_sink_new(&file, CONTAINER_RAW, &sink, &error));
}

TestSuite(video_sink, .init = start, .timeout = 60);

static void write_group(const char *pictures)
{
	AUTO_FREE char *units = strdup(pictures);

	assert_ok(sink->ops->write_group(
		sink,
		&(struct unit_group){ .content = &content, .data = units, .count = strlen(units) },
		&error));
	memset(units, '?', strlen(units));
}

static void assert_output(const char *pictures, uint64_t stand_ins)
{
	char output[64] = "";

	cr_assert_geq(pread(file.fd, output, sizeof(output) - 1, 0), 0);
	cr_assert_str_eq(output, pictures);
	cr_assert(sink->written == strlen(pictures) && sink->stand_ins == stand_ins);
}

Test(video_sink, repeats_the_last_picture_through_a_gap)
{
	write_group("abc");
	assert_ok(sink->ops->fill_gap(sink, 2, &error));
	write_group("de");
	assert_ok(sink->ops->fill_gap(sink, 1, &error));
	assert_output("abcccdee", 3);
}

Test(video_sink, writes_grey_for_what_was_lost_before_the_first_picture)
{
	assert_ok(sink->ops->fill_gap(sink, 1, &error));
	assert_ok(sink->ops->fill_gap(sink, 2, &error));
	assert_output("", 0);
	write_group("xy");
	write_group("z");
	assert_output("\x80\x80\x80xyz", 3);
}

Test(video_sink, says_once_for_each_change_that_it_is_scaling)
{
	static const uint32_t widths[] = { 1, 2, 2, 1, 2, 3, 3 },
			      notices[] = { 0, 1, 1, 1, 2, 3, 3 };

	for (size_t i = 0; i < ARRAY_SIZE(widths); i++) {
		const struct wm_format format = test_format(widths[i], 1, 1, 8);

		content = content_of_video(&format, NULL);
		assert_ok(sink->ops->write_unit(sink, unit_at(&content, "aaa", 0), &error));
		cr_assert_eq(told_count("notice"), notices[i]);
	}
	cr_assert(
		strstr(json_get_string(told_last("notice"), "message"), "scaling it to 1x1 gray"));
	assert_output("aaaaaaa", 0);
}

Test(video_sink, says_once_that_it_cannot_follow_a_new_rate)
{
	write_group("a");
	content.format.rate_num *= 2;
	content.format.rate_den *= 2;
	write_group("b");
	cr_assert_eq(told_count("notice"), 0);
	content.format.rate_num *= 2;
	write_group("c");
	write_group("d");
	cr_assert_eq(told_count("notice"), 1);
	assert_output("abcd", 0);
}

Test(video_sink, bounds_the_grey_that_a_stream_can_ask_for)
{
	for (int i = 0; i < 3; i++)
		assert_ok(sink->ops->fill_gap(sink, PICTURE_MAX_GAP, &error));
	write_group("a");
	cr_assert_eq(sink->stand_ins, PICTURE_MAX_GAP);
}

Test(video_sink, says_once_that_a_live_output_keeps_its_rate)
{
	struct wm_format format = content.format;

	assert_ok(sink->ops->write_unit(sink, unit_at(&content, "a", 0), &error));
	format.rate_num *= 2;
	content = content_of_video(&format, NULL);
	for (int i = 0; i < 2; i++)
		assert_ok(sink->ops->write_unit(sink, unit_at(&content, "b", 0), &error));
	cr_assert_eq(told_count("notice"), 1);
	cr_assert(strstr(json_get_string(told_last("notice"), "message"), "left out or repeated"));
}
