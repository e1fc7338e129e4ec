/* RTP headers, spelt out from RFC 3550, and the order of packets on a made-up clock. */
#include <string.h>

#include "base/text.h"
#include "link/transport/rtp-order.h"
#include "link/transport/ts-datagram.h"
#include "tests/support/support.h"

#define FIXED "\x21\x12\x34\0\0\0\0\xca\xfe\xba\xbe" /* all after the first byte */

static char delivered[4096];

static void note(UNUSED void *context, const uint8_t *data, size_t size, UNUSED double time)
{
	text_append(delivered, sizeof(delivered), "%.*s ", (int)size, (const char *)data);
}

static struct rtp_order order = { .deliver = note };

TestSuite(rtp, .timeout = 60);

#define BYTES(text) (const uint8_t *)(text), sizeof(text) - 1

static void assert_payload(const uint8_t *data, size_t size, const char *payload)
{
	struct rtp_packet packet;

	cr_assert_eq(rtp_parse(data, size, &packet), RTP_DATA);
	cr_assert(packet.sequence == 0x1234 && packet.ssrc == 0xcafebabe);
	cr_assert(packet.size == strlen(payload) && !memcmp(packet.payload, payload, packet.size));
}

Test(rtp, the_payload_lies_between_all_headers_and_the_padding)
{
	assert_payload(BYTES("\x80" FIXED), "");
	assert_payload(BYTES("\x80" FIXED "TS"), "TS");
	assert_payload(BYTES("\x82" FIXED "src1src2TS"), "TS");
	assert_payload(BYTES("\x90" FIXED "id\0\2ext1ext2TS"), "TS");
	assert_payload(BYTES("\xa0" FIXED "TS\0\0\3"), "TS");
	assert_payload(BYTES("\xb1" FIXED "src1id\0\1ext1TS\1"), "TS");
}

Test(rtp, what_overruns_its_datagram_is_invalid)
{
	struct rtp_packet packet;

	cr_assert_eq(rtp_parse(BYTES(""), &packet), RTP_INVALID);
	cr_assert_eq(rtp_parse(BYTES("\x80\x21\0\0\0\0\0\0\0\0\0"), &packet), RTP_INVALID);
	cr_assert_eq(rtp_parse(BYTES("\x47" FIXED "a bare packet, of version one.."), &packet),
		     RTP_INVALID);
	cr_assert_eq(rtp_parse(BYTES("\x82" FIXED "src1src"), &packet), RTP_INVALID);
	cr_assert_eq(rtp_parse(BYTES("\x90" FIXED "id\0"), &packet), RTP_INVALID);
	cr_assert_eq(rtp_parse(BYTES("\x90" FIXED "id\0\2ext1ext"), &packet), RTP_INVALID);
	cr_assert_eq(rtp_parse(BYTES("\xa0" FIXED "TS\4"), &packet), RTP_INVALID);
	cr_assert_eq(rtp_parse(BYTES("\xa0" FIXED "TS\0"), &packet), RTP_INVALID);
	cr_assert_eq(rtp_parse(BYTES("\x80\xc9\0\1ssrc"), &packet), RTP_CONTROL);
}

Test(rtp, a_header_counts_packets_and_ticks_of_90_khz_through_their_wraps)
{
	struct rtp_sender sender = { .ssrc = 0xcafebabe, .time_offset = -1u, .sequence = 0xffff };
	uint8_t header[RTP_HEADER_SIZE];

	rtp_write_header(&sender, 0, header);
	cr_assert_arr_eq(header, "\x80\x21\xff\xff\xff\xff\xff\xff\xca\xfe\xba\xbe", 12);
	rtp_write_header(&sender, 1, header);
	cr_assert_arr_eq(header, "\x80\x21\0\0\0\x01\x5f\x8f\xca\xfe\xba\xbe", 12);
}

/* Each packet's payload is its number. Returns what came out. */
static const char *put(uint32_t ssrc, const char *numbers, double time)
{
	delivered[0] = '\0';
	while (*numbers) {
		char *end;
		const uint16_t sequence = (uint16_t)strtol(numbers, &end, 10);
		const struct rtp_packet packet = { ssrc, sequence, (const uint8_t *)numbers,
						   end - numbers };

		cr_assert(rtp_order_put(&order, &packet, time));
		numbers = end + (*end == ' ');
	}
	rtp_order_expire(&order, time);
	return delivered;
}

Test(rtp, order_is_mended_and_duplicates_dropped_across_the_wrap)
{
	cr_assert_str_eq(put(1, "65533 65535 0 0 65534 65534 1 65533", 0),
			 "65533 65534 65535 0 1 ");
}

Test(rtp, a_missing_packet_is_waited_for_briefly)
{
	cr_assert_str_eq(put(1, "1 3 4", 0), "1 ");
	cr_assert_str_eq(put(1, "6", 0.02), "");
	cr_assert_str_eq(put(1, "", 0.04), "3 4 ");
	cr_assert_str_eq(put(1, "2 5", 0.045), "5 6 ");
}

Test(rtp, a_packet_beyond_the_window_ends_the_wait)
{
	cr_assert_str_eq(put(1, "1 3 129", 0), "1 ");
	cr_assert_str_eq(put(1, "130", 0), "3 ");
	cr_assert_str_eq(put(1, "900", 0), "129 130 ");
	cr_assert_str_eq(put(1, "", 0.1), "900 ");
}

Test(rtp, a_restart_loses_nothing)
{
	cr_assert_str_eq(put(1, "10 12", 0), "10 ");
	cr_assert_str_eq(put(2, "5 6 7", 0), "12 5 6 7 ");
	cr_assert_str_eq(put(2, "40000 40001", 0), "40000 40001 ");
	cr_assert_str_eq(put(2, "39990 39991", 0.1), "");
	cr_assert_str_eq(put(2, "39992 39993", 1), "39992 39993 ");
}

Test(rtp, stray_packets_are_no_restart)
{
	cr_assert_str_eq(put(1, "1 30000 2 30001 3", 0), "1 2 3 ");
	cr_assert_str_eq(put(2, "4", 0), "");
	cr_assert_str_eq(put(1, "4", 0), "4 ");
}

Test(rtp, datagrams_hold_whole_packets_of_any_size)
{
	static const size_t sizes[] = { 188, 192, 204 };

	for (size_t i = 0; i < ARRAY_SIZE(sizes); i++) {
		uint8_t stream[10 * 204] = { 0 };
		const size_t size = sizes[i];

		for (size_t k = 0; k < 10; k++)
			stream[k * size + (size == 192 ? 4 : 0)] = 0x47;
		cr_assert_eq(ts_datagram_size(stream, 10 * size, 0), 7 * size);
		cr_assert_eq(ts_datagram_size(stream, 10 * size, 500), 2 * size);
		cr_assert_eq(ts_datagram_packet_size(stream, 10 * size - 1), 0);
	}
}
