/* Finds packets of 188, 192 or 204 bytes among any bytes. */
#ifndef MPEGTS_FRAMING_H
#define MPEGTS_FRAMING_H

#include "packet.h"

#define STAMP_SIZE   4	/* before each packet of a camera or a disc */
#define TRAILER_SIZE 16 /* after each packet of a modulator */
#define MAX_STRIDE   (PACKET_SIZE + TRAILER_SIZE)

enum layout {
	LAYOUT_PLAIN,
	LAYOUT_STAMPED,
	LAYOUT_TRAILED,
	LAYOUTS
};

/* Enough bytes to tell whether a packet starts at the first. */
#define FRAMING_REACH (4 * MAX_STRIDE)

struct framing {
	uint8_t layout;
	uint8_t locked; /* a packet has just ended */
};

static inline uint32_t layout_lead(uint32_t layout)
{
	return layout == LAYOUT_STAMPED ? STAMP_SIZE : 0;
}

static inline uint32_t layout_trailer(uint32_t layout)
{
	return layout == LAYOUT_TRAILED ? TRAILER_SIZE : 0;
}

static inline uint32_t layout_stride(uint32_t layout)
{
	return layout_lead(layout) + PACKET_SIZE + layout_trailer(layout);
}

/* Takes the layout of the first packets in `bytes`, if there are any. */
void framing_choose(struct framing *framing, struct bytes bytes);

/* Whether a packet follows the last one, though it may be cut short. */
static inline bool framing_continues(const struct framing *framing, struct bytes bytes)
{
	const uint32_t lead = layout_lead(framing->layout);

	return framing->locked && (bytes.size <= lead || bytes.data[lead] == SYNC_BYTE);
}

/* How many bytes of junk come before the next whole packet, up to `most`. If none, the caller takes
 * that packet. With `any_layout`, the layout may change to that packet's. */
uint32_t framing_junk(struct framing *framing, struct bytes bytes, uint32_t most, bool any_layout);

#endif
