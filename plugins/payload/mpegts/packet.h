/* The fields of a transport packet and of a PES header (ISO/IEC 13818-1, 2.4.3). */
#ifndef MPEGTS_PACKET_H
#define MPEGTS_PACKET_H

#include <string.h>

#include "common/common.h"

#define PACKET_SIZE 188
#define HEADER_SIZE 4
#define BODY_SIZE   (PACKET_SIZE - HEADER_SIZE)
#define SYNC_BYTE   0x47
#define STUFFING    0xff

#define PID_NULL 0x1fff
#define PID_JUNK 0x2000 /* ours, for bytes that are no packet */
#define PIDS	 0x2001

/* In byte 1. */
#define HAS_ERROR  0x80
#define UNIT_START 0x40
#define PID_HIGH   0x1f

/* In byte 3. */
#define SCRAMBLING  0xc0
#define HAS_FIELD   0x20
#define HAS_PAYLOAD 0x10
#define COUNTER	    0x0f

/* In the adaptation field's flags. */
#define DISCONTINUITY 0x80
#define RANDOM_ACCESS 0x40
#define HAS_PCR	      0x10

#define PCR_OFFSET 6
#define PCR_SIZE   6

#define PES_FIXED_SIZE	6    /* up to where its length counts from */
#define PES_FLAGS_SIZE	9    /* up to its time stamps */
#define PES_SCRAMBLING	0x30 /* in byte 6 */
#define PES_STAMP_SIZE	5
#define PES_STAMP_RANGE (UINT64_C(1) << 33)

struct bytes {
	const uint8_t *data;
	uint32_t size;
};

static inline struct bytes bytes_after(struct bytes bytes, uint32_t count)
{
	count = MIN(count, bytes.size);
	return (struct bytes){ bytes.data + count, bytes.size - count };
}

static inline uint32_t packet_pid(const uint8_t *packet)
{
	return (packet[1] & PID_HIGH) << 8 | packet[2];
}

/* The adaptation field's flags, or 0. */
static inline uint32_t packet_flags(const uint8_t *packet)
{
	return (packet[3] & HAS_FIELD) && packet[4] ? packet[5] : 0;
}

static inline bool packet_has_pcr(const uint8_t *packet)
{
	return (packet_flags(packet) & HAS_PCR) && packet[4] > PCR_SIZE && packet[4] < BODY_SIZE;
}

static inline struct bytes packet_payload(const uint8_t *packet)
{
	const struct bytes body = { packet + HEADER_SIZE, packet[3] & HAS_PAYLOAD ? BODY_SIZE : 0 };

	return bytes_after(body, packet[3] & HAS_FIELD ? 1 + packet[4] : 0);
}

static inline uint64_t read_big_endian(const uint8_t *data, uint32_t size)
{
	uint64_t value = 0;

	for (uint32_t i = 0; i < size; i++)
		value = value << 8 | data[i];
	return value;
}

static inline void write_big_endian(uint8_t *data, uint32_t size, uint64_t value)
{
	for (; size--; value >>= 8)
		data[size] = (uint8_t)value;
}

/* Of a section, with its first three bytes, which must be there. */
static inline uint32_t section_size(const uint8_t *section)
{
	return 3 + ((section[1] & 0x0f) << 8 | section[2]);
}

static inline bool is_pes(struct bytes payload)
{
	return payload.size >= 4 && read_big_endian(payload.data, 3) == 1;
}

/* The PTS, or else the DTS if there is one and `decoding` is set. At 90 kHz. */
static inline bool pes_stamp(struct bytes pes, bool decoding, uint64_t *stamp)
{
	uint32_t at = PES_FLAGS_SIZE;
	uint64_t field;

	if (pes.size < at || !is_pes(pes) || pes.data[6] >> 6 != 2 || !(pes.data[7] & 0x80))
		return false;
	if (decoding && (pes.data[7] & 0x40))
		at += PES_STAMP_SIZE;
	if (pes.size < at + PES_STAMP_SIZE)
		return false;
	field = read_big_endian(pes.data + at, PES_STAMP_SIZE);
	*stamp = (field >> 33 & 7) << 30 | (field >> 17 & 0x7fff) << 15 | (field >> 1 & 0x7fff);
	return true;
}

#endif
