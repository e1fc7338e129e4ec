/* The header of RTP (RFC 3550), as it goes before a transport stream's packets (RFC 2250). */
#ifndef LINK_TRANSPORT_RTP_H
#define LINK_TRANSPORT_RTP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define RTP_HEADER_SIZE 12 /* with no contributing sources and no extension */
#define RTP_MAX_SIZE	65535
#define RTP_TYPE_MP2T	33
#define RTP_CLOCK_RATE	90000

struct rtp_packet {
	uint32_t ssrc;
	uint16_t sequence;
	const uint8_t *payload; /* inside the datagram; no extension and no padding */
	size_t size;
};

enum rtp_verdict {
	RTP_DATA,
	RTP_CONTROL, /* RTCP on the same port (RFC 5761) */
	RTP_INVALID,
};

/* Sets `packet` only for RTP_DATA, which may be of any payload type. */
enum rtp_verdict rtp_parse(const uint8_t *data, size_t size, struct rtp_packet *packet);

struct rtp_sender {
	uint32_t ssrc;
	uint32_t time_offset;
	uint16_t sequence; /* of the next packet */
};

/* All three are random, so that a receiver can tell a restart. */
struct rtp_sender rtp_sender_new(void);

/* `time` is when the packet is due to leave, in seconds from 0 up. */
void rtp_write_header(struct rtp_sender *sender, double time, uint8_t header[RTP_HEADER_SIZE]);

#endif
