/* The chunks of sound, against bytes that were worked out from docs/sound.md. */
#include <string.h>

#include "media/sound.h"
#include "tests/support/support.h"

TestSuite(sound_chunks, .timeout = 60);

static const uint8_t description[] = "\xff\x01\x01"
				     "\x02\x03"
				     "aac\x03"
				     "fra\x03\x80\xf7\x02\x02"
				     "\x02\x11\x90";

Test(sound_chunks, a_description_has_the_documented_bytes)
{
	static uint8_t written[SOUND_MAX_DESCRIPTION];
	const struct tracks tracks = {
		1, { { TRACK_DEFAULT, "aac", "fra", { 48000, 2 }, (const uint8_t *)"\x11\x90", 2 } }
	};
	struct tracks read;

	cr_assert_eq(sound_write_description(&tracks, written), sizeof(description) - 1);
	cr_assert_arr_eq(written, description, sizeof(description) - 1);
	cr_assert(sound_read_description(description, sizeof(description) - 1, &read));
	cr_assert(read.count == 1 && track_continues(&read.track[0], &tracks.track[0]));
	cr_assert_str_eq(read.track[0].language, "fra");
	for (size_t size = 0; size < sizeof(description) - 1; size++)
		cr_assert_not(sound_read_description(description, size, &read));
}

Test(sound_chunks, a_later_version_may_add_parameters_and_bytes)
{
	static const uint8_t later[] = "\xff\x01\x01\x00\x03mp2\x00\x81\x80\x01\x64\x07\x00more";
	struct tracks read;

	cr_assert(sound_read_description(later, sizeof(later) - 1, &read));
	cr_assert_eq(read.track[0].parameters[TRACK_SAMPLE_RATE], 100);
	cr_assert_not(sound_read_description((const uint8_t *)"\xff\x02\x00", 3, &read));
}

Test(sound_chunks, a_packet_has_the_documented_bytes)
{
	static const uint8_t bytes[] = "\x62\x05\xab\x80\x01\x90\x4e"
				       "data";
	struct sound_packet packet;
	uint8_t head[SOUND_MAX_HEAD];

	cr_assert(sound_read_packet(bytes, sizeof(bytes) - 1, &packet));
	cr_assert(packet.track == 2 && packet.picture_offset == -3 && packet.mark == 0xab &&
		  packet.offset == 64 && packet.duration == 10000 && packet.is_key);
	cr_assert(packet.size == 4 && packet.data == bytes + 7);
	cr_assert_eq(sound_write_head(&packet, head), 7);
	cr_assert_arr_eq(head, bytes, 7);
	cr_assert_not(sound_read_packet(description, sizeof(description) - 1, &packet));
	cr_assert_not(sound_read_packet((const uint8_t *)"\0\0\xff\xff\xff\x7f", 6, &packet));
}

/* The catalogue's check value for CRC-8/SMBUS. */
Test(sound_chunks, the_mark_is_a_standard_crc)
{
	cr_assert_eq(sound_mark((const uint8_t *)"123456789", 9), 0xf4);
}
