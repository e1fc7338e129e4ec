/* Finds packets by their sync bytes. */
#include "framing.h"

#define SYNCS_TO_LOCK 4

/* Near the end, fewer sync bytes do if the packets fill the bytes exactly. */
static bool packets_start(struct bytes bytes, uint32_t layout)
{
	const uint32_t stride = layout_stride(layout);
	uint32_t syncs = 0;

	if (bytes.size < stride)
		return false;
	for (uint32_t at = layout_lead(layout); at < bytes.size && syncs < SYNCS_TO_LOCK;
	     at += stride, syncs++)
		if (bytes.data[at] != SYNC_BYTE)
			return false;
	return syncs > 1 || bytes.size == stride;
}

static bool lock(struct framing *framing, struct bytes bytes, bool any_layout)
{
	for (uint32_t i = 0; i < (any_layout ? LAYOUTS : 1); i++) {
		const uint32_t layout = (framing->layout + i) % LAYOUTS;

		if (packets_start(bytes, layout)) {
			framing->layout = layout;
			return true;
		}
	}
	return false;
}

static bool may_start(struct bytes bytes)
{
	return bytes.size >= PACKET_SIZE &&
	       (bytes.data[0] == SYNC_BYTE || bytes.data[STAMP_SIZE] == SYNC_BYTE);
}

void framing_choose(struct framing *framing, struct bytes bytes)
{
	const uint32_t before = framing->layout;

	if (framing_continues(framing, bytes) && bytes.size < FRAMING_REACH)
		return;
	while (bytes.size && !(may_start(bytes) && lock(framing, bytes, true)))
		bytes = bytes_after(bytes, 1);
	if (framing->layout != before)
		framing->locked = false;
}

uint32_t framing_junk(struct framing *framing, struct bytes bytes, uint32_t most, bool any_layout)
{
	struct framing ahead = *framing;
	uint32_t junk = 0;

	if (framing_continues(framing, bytes) && bytes.size >= layout_stride(framing->layout))
		return 0;
	for (; junk < most && bytes.size; junk++, bytes = bytes_after(bytes, 1))
		if (may_start(bytes) && lock(&ahead, bytes, any_layout))
			break;
	framing->layout = ahead.layout;
	framing->locked = !junk;
	return junk;
}
