/* When cut() says that bytes are due, and when unpack() gives them. */
#include "trip.h"

#define MS	  (PCR_HZ / 1000)
#define PCR_RANGE (INT64_C(300) << 33)

TestSuite(timing, .timeout = 120);

#define assert_near(time, expected, tolerance)                                           \
	cr_assert_leq(llabs((time) - (expected)), tolerance, "%lld us in place of %lld", \
		      (long long)(time), (long long)(expected))

/* A PCR and then other packets, `packets` in all. */
static uint8_t *add_interval(struct stream *stream, uint32_t pid, int64_t pcr, uint32_t packets)
{
	add_pcr(stream, pid, pcr % PCR_RANGE);
	for (uint32_t i = 1; i < packets; i++)
		add_packet(stream, 0x300, false, NULL, 184);
	return stream->data + stream->size - packets * PACKET;
}

static int64_t cut_time(const struct trip *trip, size_t packet)
{
	return time_of(trip->cut, trip->cut_count, packet * PACKET);
}

static int64_t length(const struct trip *trip)
{
	return trip->cut[trip->cut_count - 1].time;
}

Test(timing, packets_are_spread_between_pcrs_and_each_pcr_leaves_on_time)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { .block = 5000 };
	uint32_t counts[50], first = 0;

	for (uint32_t i = 0; i < ARRAY_SIZE(counts); i++) {
		counts[i] = 60 + 2 * (test_random(&in.random) % 200);
		add_interval(&in, VIDEO_PID, 12345 + 40 * MS * i, counts[i]);
	}
	trip_run(&trip, &in);
	for (int64_t i = 0; i + 1 < (int64_t)ARRAY_SIZE(counts); first += counts[i++]) {
		assert_near(cut_time(&trip, first), 40000 * i, 1);
		assert_near(cut_time(&trip, first + counts[i] / 2), 40000 * i + 20000, 1700);
		assert_near(time_of(trip.given, trip.given_count, first * PACKET), 40000 * i, 1000);
	}
	for (size_t i = 0; i < trip.cut_count; i++)
		cr_assert(trip.cut[i].size % PACKET == 0 && trip.cut[i].size <= 7 * PACKET);
	cr_assert_leq(trip.given_count, in.size / (7 * PACKET) + trip.groups + 1);
}

Test(timing, datagrams_keep_their_times)
{
	for (uint32_t spacing = 300; spacing < 100000; spacing *= 3) {
		AUTO_STREAM in = { 0 };
		AUTO_TRIP trip = { .datagram = 7 * PACKET, .spacing = spacing };

		for (uint32_t i = 0; i < 40; i++)
			add_interval(&in, VIDEO_PID, MS * i, 25);
		trip_run(&trip, &in);
		for (size_t at = 0; at < in.size; at += PACKET)
			assert_near(time_of(trip.given, trip.given_count, at),
				    (int64_t)(at / trip.datagram * spacing),
				    pcr_of(in.data + at) == NO_PCR ? 10000 : 2000);
	}
}

Test(timing, wraps_jumps_and_discontinuities_keep_the_rate)
{
	static const int64_t jumps[] = { 0, 3600000 * MS, -200 * MS, 2000 * MS, 300 * MS };

	for (size_t j = 0; j < ARRAY_SIZE(jumps); j++) {
		AUTO_STREAM in = { 0 };
		AUTO_TRIP trip = { 0 };

		for (uint32_t i = 0; i < 40; i++) {
			const int64_t pcr =
				PCR_RANGE - 410 * MS + 40 * MS * i + (i >= 20) * jumps[j];
			uint8_t *packet = add_interval(&in, VIDEO_PID, pcr, 50);

			if (i == 20 && jumps[j] == 300 * MS)
				packet[5] |= 0x80;
		}
		trip_cut(&trip, &in);
		assert_near(cut_time(&trip, 39 * 50), 39 * 40000, 100);
	}
}

Test(timing, another_programme_takes_over_from_a_clock_that_stops)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { 0 };
	size_t last = 0;

	for (uint32_t i = 0; i < 100; i++) {
		if (i < 20)
			add_interval(&in, VIDEO_PID, 40 * MS * i, 80);
		last = in.size / PACKET;
		add_interval(&in, 0x200, 77777 * MS + 40 * MS * i, 10);
	}
	trip_cut(&trip, &in);
	assert_near(cut_time(&trip, last), 100 * 40000, 40000);
}

Test(timing, with_no_pcr_the_time_stamps_serve)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { 0 };

	for (uint32_t i = 0; i < 100; i++)
		add_pes(&in, SOUND_PID, 0xc0, 900000 + 2160 * i, NULL, 0, 4);
	trip_cut(&trip, &in);
	assert_near(cut_time(&trip, 99 * 4), 99 * 24000, 100);
}

static uint32_t warnings;

static void count_warning(UNUSED const struct wm_host *host, uint32_t level,
			  UNUSED const char *format, ...)
{
	warnings += level == WM_LOG_WARNING;
}

Test(timing, with_no_clock_the_rate_is_as_given_and_one_warning_says_so)
{
	struct instance *mpegts = test_plugin(WM_KIND_PAYLOAD, "mpegts");
	const struct wm_payload_ops *ops = mpegts->algorithm->ops;
	const struct wm_host host = { .struct_size = sizeof(host), .log = count_warning };
	struct wm_cutting cutting = { .struct_size = sizeof(cutting), .urgent = 1 };
	struct wm_value values[WM_MAX_PARAMS];
	AUTO_STREAM in = { 0 };
	void *self;

	for (size_t i = 0; i < ARRAY_SIZE(values); i++)
		values[i] = (struct wm_value){ .integer = -1, .real = 8 * PACKET * 1000 };
	for (uint32_t i = 0; i < 500; i++)
		add_packet(&in, 0x300, false, NULL, 184);
	cutting.data = in.data;
	cutting.size = in.size;
	cr_assert_eq(mpegts->algorithm->create(&host, values, &self), 0);
	for (int64_t call = 0; call < 3; call++) {
		cr_assert_eq(ops->cut(self, &cutting), 0);
		assert_near(cutting.chunks[0].time, 500000 * call, 1);
	}
	cr_assert_eq(warnings, 1);
	mpegts->algorithm->destroy(self);
	test_plugin_free(mpegts);
}

Test(timing, the_wait_for_a_clock_is_bounded)
{
	struct instance *mpegts = test_plugin(WM_KIND_PAYLOAD, "mpegts");
	struct wm_cutting cutting = { .struct_size = sizeof(cutting) };
	AUTO_STREAM in = { 0 };
	struct error error;
	size_t covered = 0;

	add_interval(&in, VIDEO_PID, 0, 25000);
	cutting.data = in.data;
	cutting.size = in.size;
	assert_ok(CALL(&error, payload, mpegts, cut, &cutting));
	for (uint32_t i = 0; i < cutting.chunk_count; i++)
		covered += cutting.chunks[i].size;
	cr_assert_leq(in.size - covered, 4 << 20);
	test_plugin_free(mpegts);
}

Test(timing, an_absurd_clock_makes_no_empty_time)
{
	AUTO_STREAM racing = { 0 };
	AUTO_STREAM stopping = { 0 };
	AUTO_TRIP first = { 0 };
	AUTO_TRIP second = { 0 };

	for (uint32_t i = 0; i < 2000; i++)
		add_pcr(&racing, VIDEO_PID, 600 * MS * i);
	trip_cut(&first, &racing);
	cr_assert_leq(length(&first), 1000000);

	add_pcr(&stopping, VIDEO_PID, 0);
	add_interval(&stopping, VIDEO_PID, 100 * MS, 2000);
	trip_cut(&second, &stopping);
	cr_assert_leq(length(&second), 1000000);
}

Test(timing, a_large_picture_on_a_live_pipe_does_not_make_the_next_pcr_late)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { .block = 20 * PACKET, .stalls = true };

	for (uint32_t i = 0; i < 30; i++)
		add_interval(&in, VIDEO_PID, 40 * MS * i, i == 20 ? 300 : 20);
	trip_cut(&trip, &in);
	assert_near(cut_time(&trip, 20 * 20 + 300) - cut_time(&trip, 20 * 20), 40000, 1);
}
