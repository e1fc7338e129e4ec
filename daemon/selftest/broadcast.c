/* A small MPEG transport stream, after ISO/IEC 13818-1. */
#include "selftest/broadcast.h"

#include <string.h>

#define PID_PAT	  0x0000
#define PID_GUIDE 0x0012
#define PID_PMT	  0x0020
#define PID_VIDEO 0x0021
#define PID_SOUND 0x0022
#define PID_NULL  0x1fff

#define HEAD	     4
#define PACKET_TICKS 180 /* of 90 kHz */

struct multiplex {
	uint8_t *packet; /* the one being written */
	uint32_t ticks;
	uint8_t counters[PID_SOUND + 1];
};

/* A letter for each packet: tables, pictures and their continuations, sound and nulls. */
static const char schedule[] = "amI+++s-P++sB+-gB+sP+-";

static const uint8_t pat[] = { 0x00, 0xb0, 13, 0, 1, 0xc1, 0, 0, 0, 1, 0xe0, PID_PMT };
static const uint8_t pmt[] = { 0x02, 0xb0,	23,   0,	 1,    0xc1, 0,		0,
			       0xe0, PID_VIDEO, 0xf0, 0,	 0x1b, 0xe0, PID_VIDEO, 0xf0,
			       0,    0x03,	0xe0, PID_SOUND, 0xf0, 0 };
static const uint8_t guide[] = { 0x50, 0xf0, 15, 0, 1, 0xc1, 0, 0, 0, 1, 0, 1, 0, 0x50 };

/* Returns where the payload starts. */
static uint8_t *put_head(struct multiplex *multiplex, uint32_t pid, bool starts)
{
	const uint8_t counter = pid == PID_NULL ? 0 : multiplex->counters[pid]++ % 16;
	const uint8_t head[HEAD] = { 0x47, starts << 6 | pid >> 8, pid, 0x10 | counter };

	return mempcpy(multiplex->packet, head, HEAD);
}

static void put_section(struct multiplex *multiplex, uint32_t pid, const uint8_t *section,
			size_t size)
{
	uint8_t *out = memset(put_head(multiplex, pid, true), 0xff, BROADCAST_PACKET - HEAD);
	uint32_t crc = UINT32_MAX;

	for (size_t bit = 0; bit < 8 * size; bit++)
		crc = crc << 1 ^ ((crc >> 31 ^ section[bit / 8] >> (7 - bit % 8)) & 1) * 0x04c11db7;
	*out++ = 0;
	out = mempcpy(out, section, size);
	for (int shift = 24; shift >= 0; shift -= 8)
		*out++ = crc >> shift;
}

static uint8_t *put_pes_head(uint8_t *out, uint8_t stream, uint8_t length, uint32_t pts)
{
	const uint8_t head[] = { 0, 0, 1, stream, 0, length, 0x80, 0x80, 5 };
	const uint8_t stamp[] = { 0x21, pts >> 22, pts >> 14 | 1, pts >> 7, pts << 1 | 1 };

	return mempcpy(mempcpy(out, head, sizeof(head)), stamp, sizeof(stamp));
}

/* `slice` is the first byte of the slice's header, which has its type. */
static void put_picture(struct multiplex *multiplex, uint8_t nal, uint8_t slice, bool key)
{
	const uint32_t pcr = multiplex->ticks;
	const uint8_t field[] = { 7,	    0x10 | key << 6, pcr >> 25,	      pcr >> 17,
				  pcr >> 9, pcr >> 1,	     pcr << 7 | 0x7e, 0 };
	const uint8_t units[] = { 0, 0, 0, 1, 0x09, 0xf0, 0, 0, 1, nal, slice };
	uint8_t *out = mempcpy(put_head(multiplex, PID_VIDEO, true), field, sizeof(field));

	multiplex->packet[HEAD - 1] |= 0x20;
	memcpy(put_pes_head(out, 0xe0, 0, pcr + 9000), units, sizeof(units));
}

static void put_packet(struct multiplex *multiplex, char letter)
{
	if (letter == 'a')
		put_section(multiplex, PID_PAT, pat, sizeof(pat));
	else if (letter == 'm')
		put_section(multiplex, PID_PMT, pmt, sizeof(pmt));
	else if (letter == 'g')
		put_section(multiplex, PID_GUIDE, guide, sizeof(guide));
	else if (letter == 'I')
		put_picture(multiplex, 0x65, 0x88, true);
	else if (letter == 'P')
		put_picture(multiplex, 0x41, 0x9a, false);
	else if (letter == 'B')
		put_picture(multiplex, 0x01, 0x9e, false);
	else if (letter == '+')
		put_head(multiplex, PID_VIDEO, false);
	else if (letter == 's')
		put_pes_head(put_head(multiplex, PID_SOUND, true), 0xc0,
			     BROADCAST_PACKET - HEAD - 6, multiplex->ticks + 9000);
	else
		memset(put_head(multiplex, PID_NULL, false), 0xff, BROADCAST_PACKET - HEAD);
}

const uint8_t *broadcast_make(struct checkup *checkup, uint32_t packets)
{
	uint8_t *stream = checkup_noise(checkup, packets * BROADCAST_PACKET);
	struct multiplex multiplex = { .packet = stream };

	for (uint32_t i = 0; i < packets; i++) {
		put_packet(&multiplex, schedule[i % (sizeof(schedule) - 1)]);
		multiplex.packet += BROADCAST_PACKET;
		multiplex.ticks += PACKET_TICKS;
	}
	return stream;
}
