/* Finds packets by their sync bytes alone. */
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

size_t ts_datagram_packet_size(const uint8_t *data, size_t size)
{
	for (size_t i = 0; i < ARRAY_SIZE(layouts); i++)
		if (has_layout(data, size, &layouts[i]))
			return layouts[i].size;
	return 0;
}

size_t ts_datagram_size(const uint8_t *data, size_t size, size_t most)
{
	const size_t packet = ts_datagram_packet_size(data, size) ?: TS_DATAGRAM_LEAST;

	if (!most)
		return TS_DATAGRAM_PACKETS * packet;
	return most < packet ? most : most - most % packet;
}
