/* Only whole PES packets and sections come out, and undecided ones wait as long as they may. */
#include "trip.h"

#define DATA_PID     0x12
#define SECTION_ID   0x4e
#define MAX_SECTION  600
#define SECTION_FILL 3 /* from this byte on, a section has its number */

TestSuite(units, .timeout = 120);

/* End to end, so that a packet can end one and start others. */
static void add_sections(struct stream *in, uint32_t count)
{
	AUTO_STREAM all = { 0 };
	size_t start = 0;

	for (uint32_t i = 0; i < count; i++) {
		const uint32_t length = 1 + test_random(&in->random) % (i % 3 ? 60 : MAX_SECTION);
		const uint8_t head[] = { SECTION_ID, length >> 8, length };

		add_bytes(&all, head, sizeof(head));
		memset(add_noise(&all, length), i % 251, length);
	}
	for (size_t at = 0; at < all.size;) {
		uint8_t payload[184];
		bool starts;
		size_t size;

		while (start < at)
			start += 3 + (all.data[start + 1] << 8 | all.data[start + 2]);
		starts = start < all.size && start - at < 183;
		size = MIN(starts || start - at == 183 ? 183 : 184, all.size - at);
		memset(payload, 0xff, sizeof(payload));
		payload[0] = start - at;
		memcpy(payload + starts, all.data + at, size);
		add_packet(in, DATA_PID, starts, payload, sizeof(payload));
		at += size;
	}
}

/* Fails if any section that starts does not end with its own bytes. */
static uint32_t count_whole_sections(const struct stream *stream)
{
	uint8_t section[3 + MAX_SECTION];
	uint32_t size = 0, count = 0;

	for (const uint8_t *packet = stream->data; packet < stream->data + stream->size;
	     packet += PACKET) {
		const uint32_t start = packet[1] & 0x40 ? 5 + packet[4] : PACKET;

		for (uint32_t i = packet[1] & 0x40 ? 5 : 4;
		     i < PACKET && pid_of(packet) == DATA_PID; i++) {
			if (i == start && size)
				cr_assert_fail("a section is cut short");
			if (!size && (i < start || packet[i] == 0xff))
				continue;
			if (size > SECTION_FILL && packet[i] != section[SECTION_FILL])
				cr_assert_fail("a section has another's bytes");
			section[size++] = packet[i];
			if (size > 3 && size == 3u + (section[1] << 8 | section[2])) {
				size = 0;
				count++;
			}
		}
	}
	cr_assert_eq(size, 0);
	return count;
}

Test(units, sections_that_share_packets_come_out_whole_or_not_at_all)
{
	for (uint32_t seed = 0; seed < test_effort(40, 1000); seed++) {
		AUTO_STREAM in = { .random = seed };
		AUTO_TRIP trip = { .datagram = PACKET,
				   .spacing = GROUP_TIME / 10,
				   .spared = seed % 4 * 25 };
		uint32_t count;

		add_sections(&in, 300);
		cr_assert_eq(count_whole_sections(&in), 300);
		for (uint32_t group = 1; group < MAX_GROUPS; group += 2 + seed % 3)
			trip.lose[group] = seed % 5 ? BIT(WM_RANK_BULK) : GAP;
		trip_run(&trip, &in);
		count = count_whole_sections(&trip.out);
		cr_assert(count > 100 && count < 300, "%u sections", count);
		cr_assert_eq(count_counter_errors(&trip.out), 0);
	}
}

/* Groups of ten packets, and PES packets of four, so that the third starts 80% into the first. */
static void send_sound(struct trip *trip)
{
	AUTO_STREAM in = { 0 };

	for (uint32_t i = 0; i < 10; i++)
		add_pes(&in, SOUND_PID, 0xc0, 0, NULL, 0, 4);
	trip->datagram = PACKET;
	trip->spacing = GROUP_TIME / 10;
	trip_run(trip, &in);
	cr_assert_eq(count_counter_errors(&trip->out), 0);
}

Test(units, a_pes_packet_waits_for_its_end_only_within_the_hold)
{
	AUTO_TRIP patient = { .hold = GROUP_TIME / 4, .lose[1] = GAP };
	AUTO_TRIP hasty = { .hold = GROUP_TIME / 8, .lose[1] = GAP };

	send_sound(&patient);
	cr_assert_eq(count_packets(&patient.out, SOUND_PID), 8 + 20);
	send_sound(&hasty);
	cr_assert_eq(count_packets(&hasty.out, SOUND_PID), 10 + 20);
}

Test(units, the_rest_of_a_pes_packet_whose_start_is_lost_is_dropped)
{
	AUTO_TRIP trip = { .lose[2] = BIT(WM_RANK_ESSENTIAL) };

	send_sound(&trip);
	cr_assert_eq(count_packets(&trip.out, SOUND_PID), 20 + 8);
}

Test(units, a_rank_that_is_cut_short_gives_the_pes_packets_before_the_cut)
{
	AUTO_TRIP trip = { .lose[0] = BIT(WM_RANK_ESSENTIAL), .spared = 60 };

	send_sound(&trip);
	cr_assert_eq(count_packets(&trip.out, SOUND_PID), 4 + 28);
	cr_assert_eq(count_packets(&trip.out, NULL_PID), 8);
	cr_assert_eq(trip.lost[WM_RANK_ESSENTIAL], 8 * PACKET);
}
