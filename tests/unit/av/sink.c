/* The sink and a real wavemend-av, given what only a bad link or a new sender would give. */
#include <fcntl.h>

#include "job/sink/sink.h"
#include "media/sound.h"
#include "tests/support/run.h"
#include "tests/unit/job/rig.h"

#define FRAME_BYTES 320 /* of sound, in 40 ms */
#define UNITS	    2	/* in a group */

static struct sink *sink; /* lasts as long as the process, as in a job */
static struct job job;
static struct error error;

static const struct tracks mono = { 1, { { .codec = "pcm_u8", .parameters = { 8000, 1 } } } };
static const struct tracks other = { 2,
				     { { .codec = "pcm_u8", .parameters = { 4000, 2 } },
				       { .codec = "pcm_u8", .parameters = { 8000, 1 } } } };

SCRATCH_SUITE(av_sink, 120);

static void start(void)
{
	if (access(build_path("wavemend-av"), X_OK))
		cr_skip_test("built without libavformat");
	job.start = json_pack("{ss sb sI}", "worker", build_path("wavemend-worker"), "sandbox", 1,
			      "memory", (json_int_t)1 << 30);
	job.output = (struct job_file){ open("out", O_WRONLY | O_CREAT | O_CLOEXEC, 0600), "out" };
	assert_ok(av_sink_new(&job, CONTAINER_NUT, &sink, &error));
}

/* Every sample of a unit is its letter, and of its packet in each track the letters that follow. */
static void write_group(const char letters[UNITS], uint32_t side, const struct tracks *tracks,
			bool is_described)
{
	static uint8_t description[SOUND_MAX_DESCRIPTION];
	const size_t size = sound_write_description(tracks, description);
	const struct wm_format format = test_format(side, side, 1, 8);
	struct content content = content_of_video(&format, NULL);
	uint8_t pictures[UNITS * 16], bytes[SOUND_MAX_HEAD + FRAME_BYTES];
	struct chunk_list chunks = { 0 };

	strcpy(content.payload.name, PAYLOAD_DATAGRAM);
	if (is_described)
		chunk_list_add(&chunks, &(struct wm_chunk){ description, size, 0 });
	for (uint32_t i = 0; i < UNITS * tracks->count; i++) {
		const uint32_t unit = i / tracks->count, track = i % tracks->count;
		const struct sound_packet packet = { track, sound_mark(description, size),
						     .is_key = true };
		const size_t head = sound_write_head(&packet, bytes);

		memset(pictures + unit * content.unit_size, letters[unit], content.unit_size);
		memset(bytes + head, (int)(letters[unit] + track), FRAME_BYTES);
		chunk_list_add(&chunks, &(struct wm_chunk){ bytes, head + FRAME_BYTES,
							    content_time(&content, unit) + 20000 });
	}
	assert_ok(sink->ops->write_group(
		sink, &(struct unit_group){ &content, pictures, UNITS, chunk_list_view(&chunks) },
		&error));
	buffer_release(&chunks.memory);
}

/* Each packet of that kind, as its time in frames and its first byte. */
static void assert_packets(char kind, const char *expected)
{
	const struct run *run = run_shell(
		"ffprobe -v error -select_streams %c -show_entries packet=pts_time,data -show_data "
		"-of default=nw=1:nk=1 out | awk '/^[0-9]+\\./ { printf \"%%g\", $1 * 25 } "
		"/^00000000/ { printf \"%%s \", substr($NF, 1, 1) }'",
		kind);

	cr_assert_str_eq(run->out, expected, "%s%s", run->out, run->err);
}

Test(av_sink, units_wait_for_a_description_and_gaps_keep_their_time)
{
	start();
	assert_ok(sink->ops->fill_gap(sink, 1, &error));
	write_group("ab", 2, &mono, false);
	assert_ok(sink->ops->fill_gap(sink, 2, &error));
	write_group("cd", 2, &mono, true);
	write_group("ef", 2, &mono, false);
	assert_ok(sink_finish(sink, &error));
	assert_packets('v', "0. 1a 2b 3b 4b 5c 6d 7e 8f ");
	assert_packets('a', "1a 2b 5c 6d 7e 8f ");
	cr_assert(sink->written == 9 && sink->stand_ins == 3 && !told_count("notice"));
}

Test(av_sink, pictures_come_out_even_if_no_description_does)
{
	start();
	write_group("ab", 2, &mono, false);
	assert_ok(sink_finish(sink, &error));
	assert_packets('v', "0a 1b ");
	assert_packets('a', "");
	assert_contains(json_get_string(told_last("notice"), "message"), "too little of the sound");
}

Test(av_sink, a_new_sender_goes_on_in_the_tracks_and_the_size_that_there_are)
{
	start();
	write_group("ab", 2, &mono, true);
	write_group("ef", 4, &other, false);
	assert_contains(json_get_string(told_last("notice"), "message"), "scaling it to 2x2");
	write_group("mp", 4, &other, true);
	assert_contains(json_get_string(told_last("notice"), "message"), "has 1 track of sound");
	assert_ok(sink_finish(sink, &error));
	assert_packets('v', "0a 1b 2e 3f 4m 5p ");
	assert_packets('a', "0a 1b 4n 5q ");
}
