/* With nothing lost, the output is the input, and costs the link less. */
#include "trip.h"

SCRATCH_SUITE(exact, 120);

static uint64_t total(const uint64_t *ranks)
{
	uint64_t sum = 0;

	for (uint32_t i = 0; i < WM_RANKS; i++)
		sum += ranks[i];
	return sum;
}

/* Gives each packet an arrival stamp or a trailer. One in `rarity` suffers in some way. */
static void rewrite(struct stream *out, const struct stream *in, uint32_t stride, uint32_t rarity)
{
	for (size_t at = 0; at < in->size; at += PACKET) {
		const uint32_t stamp = 0x3fff0000 + 240 * at + test_random(&out->random) % 2;
		const uint8_t lead[] = { stamp >> 24 & 0x3f, stamp >> 16, stamp >> 8, stamp };
		const uint32_t harm =
			rarity ? test_random(&out->random) % (6 * rarity) : UINT32_MAX;
		uint8_t *packet;

		add_bytes(out, lead, stride == 192 ? sizeof(lead) : 0);
		packet = add_bytes(out, in->data + at, PACKET);
		if (harm == 0)
			packet[1] |= 0x80;
		if (harm == 1)
			packet[test_random(&out->random) % 16] = test_random(&out->random);
		if (harm == 2)
			test_random_bytes(&out->random, packet + 4, PACKET - 4);
		if (harm == 3)
			out->size -= test_random(&out->random) % PACKET;
		add_noise(out, stride == 204 ? 16 : 0);
		if (harm == 4)
			add_noise(out, test_random(&out->random) % 500);
		if (harm == 5)
			at -= PACKET;
	}
}

Test(exact, a_damaged_capture_of_any_packet_size_comes_back_however_it_is_cut)
{
	static const uint32_t strides[] = { 188, 192, 204 }, datagrams[] = { 0, 1316, 1000, 61 };
	AUTO_STREAM clean = { 0 };

	make_with_ffmpeg(&clean, "-c:v libx264 -preset veryfast -g 12");
	for (uint32_t i = 0; i < test_effort(24, 600); i++) {
		AUTO_STREAM in = { .random = i };
		AUTO_TRIP trip = { .datagram = datagrams[i % 4],
				   .spacing = 9 * datagrams[i % 4],
				   .block = 1000 + 7001 * (i % 5),
				   .stalls = i % 8 == 4,
				   .hold = i % 2 ? 1 : 150000 };

		rewrite(&in, &clean, strides[i % 3], i % 24 < 12 ? 100 : 5);
		in.size -= 20077 + 33;
		memmove(in.data, in.data + 20077, in.size);
		trip_run(&trip, &in);
		assert_exact(&trip, &in);
		cr_assert_eq(total(trip.lost), 0);
	}
}

Test(exact, every_packet_size_is_ranked_alike)
{
	AUTO_STREAM clean = { 0 };
	AUTO_TRIP plain = { 0 };

	make_with_ffmpeg(&clean, "-c:v mpeg2video -g 12 -bf 2");
	trip_run(&plain, &clean);
	for (uint32_t stride = 192; stride <= 204; stride += 12) {
		AUTO_STREAM in = { 0 };
		AUTO_TRIP trip = { 0 };

		rewrite(&in, &clean, stride, 0);
		trip_run(&trip, &in);
		assert_exact(&trip, &in);
		for (uint32_t rank = 0; rank < WM_RANK_BULK; rank++)
			cr_assert_eq(trip.weights[rank] / stride, plain.weights[rank] / PACKET);
	}
}

Test(exact, bytes_that_are_no_stream_come_back)
{
	static const uint32_t sizes[] = { 1, 187, 188, 189, 1000, 300000 };

	for (uint32_t i = 0; i < 2 * ARRAY_SIZE(sizes); i++) {
		AUTO_STREAM in = { .random = i };
		AUTO_TRIP trip = { 0 };

		add_noise(&in, sizes[i / 2]);
		if (i % 2)
			memset(in.data, 0x47, in.size);
		trip_run(&trip, &in);
		assert_exact(&trip, &in);
		cr_assert_leq(total(trip.sizes), in.size + in.size / 50 + 40);
	}
}

Test(exact, every_pid_at_once_comes_back)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { .datagram = 1316, .spacing = 100 };

	for (uint32_t pid = 0; pid < NULL_PID; pid++) {
		add_pes(&in, pid, 0xc0 + pid % 48, 0, NULL, 0, 1);
		add_pcr(&in, pid, test_random(&in.random));
	}
	trip_run(&trip, &in);
	assert_exact(&trip, &in);
}

Test(exact, null_packets_weigh_nothing_and_cost_next_to_nothing)
{
	for (uint32_t style = 0; style < 3; style++) {
		AUTO_STREAM in = { 0 };
		AUTO_TRIP trip = { .datagram = 1316, .spacing = 1000 };

		for (uint32_t i = 0; i < 7000; i++) {
			uint8_t *null = add_null(&in);

			if (style == 1)
				null[3] |= (i + 5) % 16;
			if (style == 2)
				memcpy(memset(null + 4, 0, PACKET - 4), "the multiplexer", 16);
		}
		trip_run(&trip, &in);
		assert_exact(&trip, &in);
		cr_assert_eq(total(trip.weights), 0);
		cr_assert_leq(total(trip.sizes), 64 * trip.groups);
	}
}

Test(exact, headers_stuffing_and_repeated_tables_stay_off_the_link)
{
	AUTO_STREAM in = { 0 };
	AUTO_TRIP trip = { .datagram = 1316, .spacing = 2000 };
	uint64_t content = 0;

	for (uint32_t i = 0; i < 100; i++) {
		add_video_pmt(&in, 0x1b);
		add_pes(&in, SOUND_PID, 0xc0, 0, NULL, 0, 20);
		add_packet(&in, SOUND_PID, false, NULL, 30);
		add_null(&in);
		content += 20 * 184 - 2 + 30;
	}
	trip_run(&trip, &in);
	assert_exact(&trip, &in);
	cr_assert_eq(total(trip.weights), 100 * 22 * PACKET);
	cr_assert_leq(total(trip.sizes), content + content / 100);
}
