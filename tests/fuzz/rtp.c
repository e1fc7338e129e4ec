/* Datagrams to an rtp:// input, at any times. Whatever comes out went in, and comes out once. */
#include <math.h>
#include <string.h>

#include "link/transport/rtp-order.h"
#include "link/transport/ts-datagram.h"
#include "tests/fuzz/fuzz.h"

#define MAX_DATAGRAMS 512
#define MAX_SIZE      255
#define MAX_PAUSE     255
#define TICK	      0.003

/* Each datagram has a time of its own, which so names it. */
struct ledger {
	struct entry {
		double time;
		size_t size;
		uint8_t payload[MAX_SIZE];
		bool is_out;
	} entries[MAX_DATAGRAMS];
	uint32_t count;
};

static void check_delivery(void *context, const uint8_t *data, size_t size, double time)
{
	struct ledger *ledger = context;
	struct entry *entry = ledger->entries;

	while (entry < ledger->entries + ledger->count && entry->time != time)
		entry++;
	require(entry < ledger->entries + ledger->count && !TAKE(entry->is_out, true));
	require(size == entry->size && !memcmp(data, entry->payload, size));
}

static void offer(struct rtp_order *order, struct tape *tape, double time)
{
	struct ledger *ledger = order->context;
	const size_t size = tape_number(tape, MAX_SIZE);
	AUTO_FREE uint8_t *data = malloc(MAX(size, 1));
	struct rtp_packet packet;
	struct entry *entry;

	tape_bytes(tape, data, size);
	require(ts_datagram_size(data, size, size) > 0);
	if (rtp_parse(data, size, &packet) != RTP_DATA)
		return;
	require(packet.size <= size && packet.payload >= data + RTP_HEADER_SIZE &&
		packet.payload + packet.size <= data + size);
	entry = &ledger->entries[ledger->count++];
	*entry = (struct entry){ .time = time, .size = packet.size };
	memcpy(entry->payload, packet.payload, packet.size);
	require(rtp_order_put(order, &packet, time));
	require(order->held_count < RTP_WINDOW);
}

static bool run(struct tape tape)
{
	static struct ledger ledger;
	struct rtp_order order = { .deliver = check_delivery, .context = &ledger };
	double time = 0;

	ledger.count = 0;
	while (tape.size && ledger.count < MAX_DATAGRAMS) {
		time += TICK * (1 + tape_number(&tape, MAX_PAUSE));
		offer(&order, &tape, time);
	}
	rtp_order_expire(&order, INFINITY);
	require(!order.held_count);
	rtp_order_release(&order);
	return ledger.count;
}

static void sow(uint32_t index, FILE *out)
{
	static const int steps[] = { 1, 2, -1, 2, 0, 1, 130, 1, 5000, 1, -2000, 1, 1 };
	struct rtp_sender sender = { .ssrc = index, .sequence = (uint16_t)(65530 + index) };

	for (uint32_t i = 0; i < 24; i++) {
		uint8_t datagram[40] = { [sizeof(datagram) - 1] = 4 };

		rtp_write_header(&sender, i, datagram);
		sender.sequence += steps[(index + i) % ARRAY_SIZE(steps)] - 1;
		/* Padding, an extension and contributing sources. */
		datagram[0] |= (index & 0x30) | (index & 3);
		tape_put(out, i == index ? MAX_PAUSE : 0, MAX_PAUSE);
		tape_put(out, sizeof(datagram), MAX_SIZE);
		fwrite(datagram, 1, sizeof(datagram), out);
	}
}

const struct fuzz_target fuzz_rtp = { run, sow };
