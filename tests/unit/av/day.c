/* A day from an input's stamps to an output's, on a made-up clock. The camera and the microphone
 * each run off their nominal rates, the stamps wrap, and the link loses and leaves out units. */
#include <math.h>
#include <string.h>

#include "av/cadence.h"
#include "av/timeline.h"
#include "job/av/av-clock.h"
#include "tests/support/support.h"

#define WRAP	  ((int64_t)1 << 33)
#define DAY	  (86400 * SOUND_SECOND)
#define GROUP	  16
#define TOLERANCE (SOUND_SECOND * 25 / 1000)

struct day {
	double frame, packet; /* their true lengths */
	int64_t frames, packets;
	struct timeline timeline;
	struct cadence cadence;
	int64_t next_packet; /* on the timeline; it was made at `packet_made` */
	int64_t packet_made;

	struct content content;
	struct chunk_list chunks;
	struct av_clock clock;
	uint64_t random;
	int64_t last_picture, worst, heard;
};

TestSuite(day, .timeout = 300);

/* The stamps wrap after an hour, and are set back by one at noon. */
static int64_t place(struct day *day, uint32_t track, int64_t made, double length)
{
	const int64_t hour = DAY / 24, stamp = WRAP - hour + made - (made > DAY / 2 ? hour : 0);

	return timeline_place(&day->timeline, track, stamp % WRAP, llround(length));
}

static void record_packet(struct day *day)
{
	day->packet_made = llround((double)day->packets++ * day->packet);
	day->next_packet = place(day, 0, day->packet_made, day->packet);
}

/* A packet's data is the time at which it was made. Three in ten are lost. */
static void send_packets(struct day *day, uint32_t index, int64_t picture_offset)
{
	for (; day->next_packet < cadence_end(&day->cadence); record_packet(day)) {
		const struct sound_packet packet = {
			.picture_offset = picture_offset,
			.offset = day->next_packet - cadence_start(&day->cadence),
		};
		uint8_t bytes[SOUND_MAX_HEAD + sizeof(int64_t)];
		const size_t head = sound_write_head(&packet, bytes);
		const struct wm_chunk chunk = { bytes, head + sizeof(int64_t),
						content_time(&day->content, index) + 10000 };

		memcpy(bytes + head, &day->packet_made, sizeof(int64_t));
		if (test_random(&day->random) % 10 >= 3 && !chunk_list_add(&day->chunks, &chunk))
			abort();
	}
}

/* `made` is negative for a picture that is repeated. */
static void show(struct day *day, uint32_t index, int64_t made)
{
	struct unit unit = { &day->content, index, .chunks = chunk_list_view(&day->chunks) };
	const int64_t shown = av_clock_advance(&day->clock, &unit, day->content.unit_seconds);
	struct sound_packet packet;
	struct wm_chunk chunk;

	if (shown <= day->last_picture)
		cr_assert_fail("time went back");
	day->last_picture = shown;
	for (struct chunks rest = unit.chunks; chunks_next(&rest, &chunk);) {
		int64_t heard, recorded;

		sound_read_packet(chunk.data, chunk.size, &packet);
		memcpy(&recorded, packet.data, sizeof(recorded));
		heard = av_clock_place(&day->clock, &unit, &chunk, &packet, 0);
		day->heard += heard >= 0;
		if (heard >= 0 && made >= 0)
			day->worst = MAX(day->worst, llabs((heard - shown) - (recorded - made)));
	}
	day->chunks.size = 0;
}

/* Now and then the receiver leaves a unit out, or puts a repeat in, as a live one does. */
static void carry(struct day *day, int64_t made, int64_t picture_offset)
{
	const uint32_t index = day->cadence.slot % GROUP, chance = test_random(&day->random) % 5000;

	send_packets(day, index, picture_offset);
	day->cadence.slot++;
	if (chance == 1)
		av_clock_advance(&day->clock, &(struct unit){ .content = &day->content },
				 day->content.unit_seconds);
	if (chance || index == GROUP - 1)
		show(day, index, made);
}

static void live_through(uint32_t rate_num, uint32_t rate_den, double camera, double microphone)
{
	struct wm_format format = test_format(1, 1, 1, 8);
	struct day day = { .frame = (double)SOUND_SECOND * rate_den / rate_num * (1 + camera),
			   .packet = SOUND_SECOND * 1024.0 / 44100 * (1 + microphone),
			   .random = 1,
			   .last_picture = -1 };
	int64_t made = 0;

	format.rate_num = rate_num;
	format.rate_den = rate_den;
	day.content = content_of_video(&format, NULL);
	timeline_init(&day.timeline, WRAP, true);
	record_packet(&day);
	cadence_init(&day.cadence, rate_num, rate_den, day.next_packet, 0);
	for (; made < DAY; made = llround((double)++day.frames * day.frame)) {
		const int64_t time = place(&day, TIMELINE_PICTURES, made, day.frame);

		while (cadence_judge(&day.cadence, time) == CADENCE_REPEAT)
			carry(&day, -1, 0);
		if (cadence_judge(&day.cadence, time) == CADENCE_TAKE)
			carry(&day, made, cadence_offset(&day.cadence, time));
	}
	cr_log_info("sound is at most %.2f ms from its picture",
		    1e3 * (double)day.worst / SOUND_SECOND);
	cr_assert_leq(day.worst, TOLERANCE);
	cr_assert_gt(day.heard, day.packets * 69 / 100);
	cr_assert_leq(fabs((double)day.cadence.slot * day.cadence.period - (double)made),
		      day.cadence.period, "the pictures have left real time");
	buffer_release(&day.chunks.memory);
}

/* By evening the two clocks are 26 s apart. */
Test(day, sound_stays_with_a_slow_camera)
{
	test_plain_build_only();
	live_through(25, 1, 200e-6, -100e-6);
}

/* Half of a frame is too much here, so the pictures' own times must come through. */
Test(day, sound_stays_with_a_fast_camera_of_few_frames)
{
	live_through(5000, 1001, -200e-6, 100e-6);
}
