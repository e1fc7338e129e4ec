/* Which rank each kind of content gets. */
#include "trip.h"

TestSuite(ranks, .timeout = 120);

#define HEAD(text) text, sizeof(text) - 1
#define CODE	   "\x00\x00\x01"

/* Main profile with fields, four bits of frame_num and four reference frames. */
#define H264_SPS	 CODE "\x67\x4d\x00\x1e\xf2\xe2"
#define H264_IDR	 CODE "\x65\x88\x81"
#define H264_I		 CODE "\x41\x88\x81"
#define H264_I_TOP	 CODE "\x41\x88\x85"
#define H264_P_BOTTOM	 CODE "\x41\x9a\x19"
#define H264_P		 CODE "\x41\x9a\x21"
#define H264_P_LATER	 CODE "\x41\x46\x81" /* a slice from macroblock 1 */
#define H264_B		 CODE "\x01\x9e\x41"
#define H264_B_REFERENCE CODE "\x21\x9e\x41"

#define MPEG2_I		CODE "\x00\x00\x0f\xff"
#define MPEG2_P		CODE "\x00\x00\x17\xff"
#define MPEG2_B		CODE "\x00\x00\x5f\xff"
#define MPEG2_AS(field) CODE "\xb5\x8f\xff" field CODE "\x01"

#define HEVC_TWO_LAYERS	   CODE "\x42\x01\x03"
#define HEVC_CRA	   CODE "\x2a\x01\x80"
#define HEVC_TRAIL_R	   CODE "\x02\x01\x80"
#define HEVC_TRAIL_N	   CODE "\x00\x01\x80"
#define HEVC_UPPER_TRAIL_N CODE "\x00\x02\x80"

struct ranked_pes {
	const char *head;
	size_t size;
	uint32_t rank;
};

/* Each PES packet has twice the packets of the last, so that the weights tell which went where. */
static void assert_ranks(uint8_t type, const struct ranked_pes *list, size_t count)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { .datagram = 1316, .spacing = 1 };
	uint64_t expected[WM_RANKS] = { PACKET };

	if (type)
		add_video_pmt(&in, type);
	for (size_t i = 0; i < count; i++) {
		add_pes(&in, VIDEO_PID, 0xe0, 3600 * i, list[i].head, list[i].size, 1 << i);
		expected[list[i].rank] += PACKET << i;
	}
	trip_run(&trip, &in);
	for (uint32_t rank = !type; rank < WM_RANKS; rank++)
		cr_assert_eq(trip.weights[rank], expected[rank], "rank %u has %#x, not %#x", rank,
			     (uint32_t)trip.weights[rank] / PACKET,
			     (uint32_t)expected[rank] / PACKET);
}

Test(ranks, h264_goes_by_slices_and_a_second_field_goes_with_its_first)
{
	static const struct ranked_pes list[] = {
		{ HEAD(H264_SPS H264_IDR), WM_RANK_KEY },
		{ HEAD(H264_P), WM_RANK_REFERENCE },
		{ HEAD(H264_B), WM_RANK_DISPOSABLE },
		{ HEAD(H264_B_REFERENCE), WM_RANK_REFERENCE },
		{ HEAD(H264_I_TOP), WM_RANK_KEY },
		{ HEAD(H264_P_BOTTOM), WM_RANK_KEY },
		{ HEAD(H264_P_BOTTOM), WM_RANK_REFERENCE },
		{ HEAD(H264_I H264_P_LATER), WM_RANK_REFERENCE },
		{ HEAD(H264_B H264_P), WM_RANK_REFERENCE },
		{ HEAD(H264_B H264_I), WM_RANK_KEY },
	};

	assert_ranks(0x1b, list, ARRAY_SIZE(list));
	assert_ranks(0, list, ARRAY_SIZE(list));
}

Test(ranks, mpeg2_goes_by_coding_types_and_fields)
{
	static const struct ranked_pes list[] = {
		{ HEAD(MPEG2_I MPEG2_AS("\xf1")), WM_RANK_KEY },
		{ HEAD(MPEG2_P MPEG2_AS("\xf2")), WM_RANK_KEY },
		{ HEAD(MPEG2_P MPEG2_AS("\xf3")), WM_RANK_REFERENCE },
		{ HEAD("the end of a slice" MPEG2_B MPEG2_AS("\xf3")), WM_RANK_REFERENCE },
		{ HEAD(MPEG2_B CODE "\x01"), WM_RANK_DISPOSABLE },
	};

	assert_ranks(0x02, list, ARRAY_SIZE(list));
}

Test(ranks, an_hevc_picture_is_disposable_only_in_the_top_layer)
{
	static const struct ranked_pes list[] = {
		{ HEAD(HEVC_TWO_LAYERS HEVC_CRA), WM_RANK_KEY },
		{ HEAD(HEVC_TRAIL_R), WM_RANK_REFERENCE },
		{ HEAD(HEVC_TRAIL_N), WM_RANK_REFERENCE },
		{ HEAD(HEVC_UPPER_TRAIL_N), WM_RANK_DISPOSABLE },
	};

	assert_ranks(0x24, list, ARRAY_SIZE(list));
}

Test(ranks, a_picture_whose_header_is_in_the_next_group_starts_as_key)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { .datagram = 2 * PACKET, .spacing = GROUP_TIME };
	uint8_t head[300];

	memcpy(memset(head, 0xff, sizeof(head)), HEAD(CODE "\x0c"));
	memcpy(head + 200, HEAD(H264_B));
	add_video_pmt(&in, 0x1b);
	add_pes(&in, VIDEO_PID, 0xe0, 0, head, sizeof(head), 3);
	trip_run(&trip, &in);
	cr_assert_eq(trip.weights[WM_RANK_KEY], PACKET);
	cr_assert_eq(trip.weights[WM_RANK_DISPOSABLE], 2 * PACKET);
}

/* Only the random-access flag can be read. */
static void add_scrambled(struct stream *in, uint32_t pid, bool random_access, uint32_t packets)
{
	for (uint32_t i = 0; i < packets; i++) {
		uint8_t *packet = add_packet(in, pid, !i, NULL, 180);

		packet[3] |= 0x80;
		packet[5] |= !i && random_access ? 0x40 : 0;
	}
}

/* The PMT comes last, and must still count. */
static void make_scrambled_programme(struct stream *in)
{
	static const uint8_t entries[] = {
		0x1b, 0xe1, 0x00, 0xf0, 6, 0x09, 4, 0x0b, 0x00, 0xe1, 0x05, /* with an ECM PID */
		0x0f, 0xe1, 0x01, 0xf0, 0,				    /* AAC */
		0x06, 0xe1, 0x02, 0xf0, 2, 0x59, 0,			    /* subtitles */
		0x0b, 0xe1, 0x03, 0xf0, 0,				    /* a carousel */
	};

	add_scrambled(in, VIDEO_PID, true, 1);
	add_scrambled(in, VIDEO_PID, false, 2);
	add_scrambled(in, 0x101, false, 4);
	add_scrambled(in, 0x102, false, 8);
	add_scrambled(in, 0x103, false, 16);
	add_scrambled(in, 0x104, true, 32);
	add_scrambled(in, 0x104, false, 64);
	add_scrambled(in, 0x105, false, 128);
	add_scrambled(in, 0x12, false, 256);
	add_pmt(in, entries, sizeof(entries));
}

static void assert_packets(const struct trip *trip, const uint32_t *packets)
{
	for (uint32_t rank = 0; rank < WM_RANKS; rank++)
		cr_assert_eq(trip->weights[rank], packets[rank] * PACKET, "rank %u", rank);
}

Test(ranks, scrambled_content_goes_by_the_pmt_and_the_random_access_flag)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { .datagram = 1316, .spacing = 1 };

	make_scrambled_programme(&in);
	trip_run(&trip, &in);
	assert_packets(&trip, (uint32_t[]){ 4 + 8 + 128 + 1, 1 + 32, 2 + 64, 0, 16 + 256 });
}

Test(ranks, parameters_override_it_all)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { .spec = "mpegts:essential=0x12,disposable=0x100,bulk=257,bulk4=0x104",
			   .datagram = 1316,
			   .spacing = 1 };
	struct instance *mpegts;
	struct error error;

	make_scrambled_programme(&in);
	trip_run(&trip, &in);
	assert_packets(&trip, (uint32_t[]){ 8 + 128 + 256 + 1, 0, 0, 1 + 2, 4 + 16 + 32 + 64 });
	cr_assert_lt(test_plugin_try(WM_KIND_PAYLOAD, "mpegts:key=18,bulk2=0x12", 0, 1, NULL,
				     &mpegts, &error),
		     0);
	assert_contains(error.message, "key and bulk2 both name PID 18");
}

Test(ranks, a_new_pmt_changes_them)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { .datagram = 4 * PACKET, .spacing = GROUP_TIME };

	add_video_pmt(&in, 0x1b);
	add_scrambled(&in, VIDEO_PID, true, 3);
	add_video_pmt(&in, 0x0f);
	add_scrambled(&in, VIDEO_PID, true, 3);
	trip_run(&trip, &in);
	assert_packets(&trip, (uint32_t[]){ 2 + 3, 3, 0, 0, 0 });
}

/* Returns how many packets of video come out, if each picture is a group and one is lost. */
static uint32_t survivors(uint8_t type, const struct ranked_pes *list, size_t count, uint32_t lost)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { .datagram = 2 * PACKET, .spacing = GROUP_TIME };

	for (size_t i = 0; i < count; i++) {
		add_video_pmt(&in, type);
		add_pes(&in, VIDEO_PID, 0xe0, 3600 * i, list[i].head, list[i].size, 1);
	}
	trip.lose[lost] = BIT(list[lost].rank);
	trip_run(&trip, &in);
	return count_packets(&trip.out, VIDEO_PID);
}

Test(ranks, a_frame_needs_both_of_its_fields)
{
	static const struct ranked_pes list[] = {
		{ HEAD(H264_SPS H264_I_TOP), WM_RANK_KEY },
		{ HEAD(H264_P_BOTTOM), WM_RANK_KEY },
		{ HEAD(H264_P), WM_RANK_REFERENCE },
		{ HEAD(H264_SPS H264_IDR), WM_RANK_KEY },
	};

	cr_assert_eq(survivors(0x1b, list, ARRAY_SIZE(list), 0), 1);
	cr_assert_eq(survivors(0x1b, list, ARRAY_SIZE(list), 1), 1);
	cr_assert_eq(survivors(0x1b, list, ARRAY_SIZE(list), 2), 3);
}

Test(ranks, an_i_picture_that_is_no_entry_is_shown_but_mends_nothing)
{
	static const struct ranked_pes list[] = {
		{ HEAD(H264_SPS H264_IDR), WM_RANK_KEY },
		{ HEAD(H264_P), WM_RANK_REFERENCE },
		{ HEAD(H264_I), WM_RANK_KEY },
		{ HEAD(H264_P), WM_RANK_REFERENCE },
	};

	cr_assert_eq(survivors(0x1b, list, ARRAY_SIZE(list), 1), 2);
}

Test(ranks, a_lost_hevc_picture_spoils_only_the_layers_that_can_need_it)
{
	static const struct ranked_pes list[] = {
		{ HEAD(HEVC_TWO_LAYERS HEVC_CRA), WM_RANK_KEY },
		{ HEAD(HEVC_TRAIL_N), WM_RANK_REFERENCE },
		{ HEAD(HEVC_UPPER_TRAIL_N), WM_RANK_DISPOSABLE },
		{ HEAD(HEVC_TRAIL_R), WM_RANK_REFERENCE },
		{ HEAD(HEVC_UPPER_TRAIL_N), WM_RANK_DISPOSABLE },
	};

	cr_assert_eq(survivors(0x24, list, ARRAY_SIZE(list), 1), 2);
	cr_assert_eq(survivors(0x24, list, ARRAY_SIZE(list), 2), 4);
	cr_assert_eq(survivors(0x24, list, ARRAY_SIZE(list), 3), 3);
}

/* A key picture after `calm` references that follow a loss, then five leading references and a P
 * picture. Returns how many come out after the key picture. */
static uint32_t after_open_entry(uint32_t calm, bool has_hole)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { .datagram = 40 * PACKET, .spacing = GROUP_TIME };

	add_pes(&in, VIDEO_PID, 0xe0, 0, HEAD(H264_SPS H264_IDR), 1);
	add_pes(&in, VIDEO_PID, 0xe0, 1, HEAD(H264_P), 39);
	for (uint32_t i = 0; i < calm; i++)
		add_pes(&in, VIDEO_PID, 0xe0, 2 + i, HEAD(H264_P), 1);
	add_pes(&in, VIDEO_PID, 0xe0, 100, HEAD(H264_SPS H264_I), 1);
	in.counters[VIDEO_PID] += has_hole;
	add_packet(&in, VIDEO_PID, false, NULL, 184);
	for (uint32_t i = 0; i < 5; i++)
		add_pes(&in, VIDEO_PID, 0xe0, 90 + i, HEAD(H264_B_REFERENCE), 1);
	add_pes(&in, VIDEO_PID, 0xe0, 101, HEAD(H264_P), 1);
	trip.lose[0] = BIT(WM_RANK_REFERENCE);
	trip_run(&trip, &in);
	return count_packets(&trip.out, VIDEO_PID) - 3;
}

Test(ranks, h264_resumes_with_the_leading_pictures_that_keep_its_key_picture_in_the_buffer)
{
	cr_assert_eq(after_open_entry(20, false), 2 + 1);
	cr_assert_eq(after_open_entry(2, false), 0);
	cr_assert_eq(after_open_entry(20, true), 0);
}

Test(ranks, a_key_picture_with_a_hole_keeps_its_leading_pictures_if_nothing_is_missing)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { .datagram = 4 * PACKET, .spacing = GROUP_TIME, .join = 1 };

	for (uint32_t i = 1; i <= 3; i++) {
		add_pes(&in, VIDEO_PID, 0xe0, 10 * i, HEAD(H264_SPS H264_I), 1);
		in.counters[VIDEO_PID]++;
		add_packet(&in, VIDEO_PID, false, NULL, 184);
		add_pes(&in, VIDEO_PID, 0xe0, 10 * i - 1, HEAD(H264_B), 1);
		add_pes(&in, VIDEO_PID, 0xe0, 10 * i + 1, HEAD(H264_P), 1);
	}
	trip_run(&trip, &in);
	cr_assert_eq(count_packets(&trip.out, VIDEO_PID), 3 + 4);
}

Test(ranks, video_that_cannot_be_read_and_has_no_flags_resumes)
{
	for (uint32_t scrambled = 0; scrambled < 2; scrambled++) {
		AUTO_STREAM in = { 0 };
		AUTO_TRIP trip = { .datagram = 2 * PACKET, .spacing = GROUP_TIME };

		for (uint32_t i = 0; i < 20; i++) {
			add_video_pmt(&in, 0x1b);
			add_pes(&in, VIDEO_PID, 0xe0, 0, NULL, 0, 1)[3] |= scrambled << 7;
		}
		trip.lose[10] = FROM(WM_RANK_KEY);
		trip_run(&trip, &in);
		cr_assert_geq(count_packets(&trip.out, VIDEO_PID), 18);
		cr_assert_eq(pid_of(trip.out.data + trip.out.size - PACKET), VIDEO_PID);
	}
}
