/* Finds packets by their sync bytes, and reads no more of them than a PCR. */
#include "link/transport/ts-datagram.h"

#include <stdbool.h>

#include "base/util.h"

#define SYNC 0x47

/* Blu-ray puts four bytes of time before each packet, and DVB 16 bytes of parity after. */
static const struct layout {
	size_t size;
	size_t sync_at;
} layouts[] = { { 188, 0 }, { 192, 4 }, { 204, 0 } };

static bool has_layout(const uint8_t *data, size_t size, const struct layout *layout)
{
	if (!size || size % layout->size)
		return false;
	for (size_t at = layout->sync_at; at < size; at += layout->size)
		if (data[at] != SYNC)
			return false;
	return true;
}

static const struct layout *layout_of(const uint8_t *data, size_t size)
{
	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++)
		if (has_layout(data, size, &layouts[i]))
			return &layouts[i];
	return NULL;
}

size_t ts_datagram_packet_size(const uint8_t *data, size_t size)
{
	const struct layout *layout = layout_of(data, size);

	return layout ? layout->size : 0;
}

size_t ts_datagram_size(const uint8_t *data, size_t size, size_t most)
{
	const size_t packet = ts_datagram_packet_size(data, size) ?: TS_DATAGRAM_LEAST;

	if (!most)
		return TS_DATAGRAM_PACKETS * packet;
	return most < packet ? most : most - most % packet;
}

static bool has_pcr(const uint8_t *packet)
{
	return packet[3] & 0x20 && packet[4] >= 7 && packet[5] & 0x10;
}

size_t ts_datagram_find_pcr(const uint8_t *data, size_t size, uint32_t *pcr)
{
	const struct layout *layout = layout_of(data, size);

	for (size_t at = 0; layout && at < size; at += layout->size) {
		const uint8_t *packet = data + at + layout->sync_at;

		if (has_pcr(packet)) {
			*pcr = (uint32_t)packet[6] << 25 | packet[7] << 17 | packet[8] << 9 |
			       packet[9] << 1 | packet[10] >> 7;
			return at;
		}
	}
	return size;
}
