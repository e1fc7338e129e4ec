/* How a transport stream goes in datagrams: a few whole packets in each. */
#ifndef LINK_TRANSPORT_TS_DATAGRAM_H
#define LINK_TRANSPORT_TS_DATAGRAM_H

#include <stddef.h>
#include <stdint.h>

#define TS_DATAGRAM_PACKETS 7 /* the most that fit Ethernet's MTU */
#define TS_DATAGRAM_LEAST   188

/* 188, 192 or 204 if the bytes are whole packets of that size, and otherwise 0. */
size_t ts_datagram_packet_size(const uint8_t *data, size_t size);

/* How many of a stream's bytes go in each datagram. `most` is a limit on that, or 0 for none. */
size_t ts_datagram_size(const uint8_t *data, size_t size, size_t most);

#define TS_PCR_RATE 90000.0 /* of its base, in a second */

/* Where the first packet with a PCR starts, and the low 32 bits of that one's base. It is `size` if
 * there is none, or if the bytes are not whole packets. */
size_t ts_datagram_find_pcr(const uint8_t *data, size_t size, uint32_t *pcr);

#endif
