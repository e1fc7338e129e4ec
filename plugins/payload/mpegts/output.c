/* Mends the slots that go out into a good stream, and makes datagrams of them. */
#include "receiver.h"

#define CHUNK_SLOTS 7

/* How far a chunk's time may be from that of a packet in it, and of a PCR. In microseconds. */
#define CHUNK_REACH 5800
#define PCR_REACH   1000

static void write_null(uint8_t *packet)
{
	write_big_endian(packet, HEADER_SIZE, SYNC_BYTE << 24 | PID_NULL << 8 | HAS_PAYLOAD);
	memset(packet + HEADER_SIZE, STUFFING, BODY_SIZE);
}

/* A packet with only an adaptation field. With HAS_PCR, that stays as it is. */
static void write_field(uint8_t *packet, uint32_t pid, uint32_t counter, uint32_t flags)
{
	const uint32_t end = PCR_OFFSET + (flags & HAS_PCR ? PCR_SIZE : 0);

	write_big_endian(packet, HEADER_SIZE,
			 SYNC_BYTE << 24 | pid << 8 | HAS_FIELD | (counter & COUNTER));
	packet[4] = BODY_SIZE - 1;
	packet[5] = flags;
	memset(packet + end, STUFFING, PACKET_SIZE - end);
}

void output_fill_free(const struct group *group, uint8_t *bytes)
{
	const uint32_t trailer = layout_trailer(group->layout);
	struct null_model null = group->null;

	if (!null.given) {
		write_null(null.packet);
		memset(null.packet + PACKET_SIZE, 0, TRAILER_SIZE);
	}
	for (struct slot *slot = group->slots; slot < group->slots + group->slot_count; slot++) {
		uint8_t *packet = bytes + slot->offset + slot->lead;

		if (slot->state != SLOT_FREE)
			continue;
		if (slot->flags & SLOT_PCR) {
			slot->state = SLOT_DROPPED;
			write_field(packet, slot->pid, 0, HAS_PCR);
			memset(packet + PACKET_SIZE, 0, trailer);
			continue;
		}
		slot->pid = PID_NULL;
		memcpy(packet, null.packet, PACKET_SIZE + trailer);
		null.packet[3] =
			(null.packet[3] & ~COUNTER) | ((null.packet[3] + null.counts) & COUNTER);
	}
}

static uint8_t *packet_at(const struct receiver *receiver, uint32_t index)
{
	return receiver->bytes + receiver->slots[index].offset + receiver->slots[index].lead;
}

static void replace_dropped(struct receiver *receiver, uint32_t index)
{
	const struct slot *slot = &receiver->slots[index];
	struct lane *lane;

	if (slot->pid >= PID_NULL)
		return;
	if (!(slot->flags & SLOT_PCR)) {
		write_null(packet_at(receiver, index));
		return;
	}
	lane = receiver_lane(receiver, slot->pid);
	write_field(packet_at(receiver, index), slot->pid, lane->counter,
		    HAS_PCR | (slot->flags & SLOT_DISCONTINUITY ? DISCONTINUITY : 0));
	lane->counter |= HAS_PAYLOAD;
	lane->since = index + 1;
}

static bool can_announce(const struct slot *slot, const struct lane *lane)
{
	return slot->state != SLOT_FILLED && slot->pid != PID_JUNK &&
	       (!(slot->flags & SLOT_PCR) || slot->pid == lane->pid);
}

uint32_t output_needs_from(const struct receiver *receiver, const struct lane *lane,
			   int64_t earliest)
{
	if (!(receiver->slots[lane->first].flags & SLOT_REJOIN))
		return lane->first;
	for (uint32_t i = lane->first; i-- && lane->first - i <= REJOIN_REACH;)
		if (can_announce(&receiver->slots[i], lane) && receiver->slots[i].time > earliest)
			return i;
	return lane->first;
}

/* Lets the counter jump to `counter` before slot `index`, by a discontinuity flag in a packet that
 * has no payload, if there is a slot for one. */
static void announce_jump(struct receiver *receiver, const struct lane *lane, uint32_t index,
			  uint32_t counter)
{
	for (uint32_t i = index; i-- > (lane->since ? lane->since - 1 : 0);) {
		struct slot *slot = &receiver->slots[i];

		if (can_announce(slot, lane)) {
			write_field(packet_at(receiver, i), lane->pid, counter,
				    DISCONTINUITY | (slot->flags & SLOT_PCR ? HAS_PCR : 0));
			slot->state = SLOT_FILLED;
			return;
		}
	}
}

/* Gaps that the input had in its counters stay. A receiver that joins late keeps the input's
 * counters, so that its output is the input from then on. */
static void renumber(struct receiver *receiver, uint32_t index)
{
	const struct slot *slot = &receiver->slots[index];
	struct lane *lane = receiver_lane(receiver, slot->pid);
	uint8_t *packet = packet_at(receiver, index);

	if ((slot->flags & (SLOT_RENUMBER | SLOT_REJOIN)) && lane->counter) {
		const uint32_t before = packet[3] - !!(packet[3] & HAS_PAYLOAD);

		lane->shift = (lane->counter - before) & COUNTER;
		if (lane->shift && (slot->flags & SLOT_REJOIN)) {
			announce_jump(receiver, lane, index, before);
			lane->shift = 0;
		}
	}
	packet[3] = (packet[3] & ~COUNTER) | ((packet[3] + lane->shift) & COUNTER);
	lane->counter = HAS_PAYLOAD | (packet[3] & COUNTER);
	lane->since = index + 1;
}

void output_mend(struct receiver *receiver, uint32_t count, struct wm_received_rank *ranks)
{
	for (uint32_t i = 0; i < receiver->lane_count; i++)
		receiver->lanes[i].since = 0;
	for (uint32_t i = 0; i < count; i++) {
		const struct slot *slot = &receiver->slots[i];

		if (slot->state == SLOT_DROPPED) {
			ranks[slot->rank].lost += slot->weight;
			replace_dropped(receiver, i);
		} else if (slot->state == SLOT_FILLED) {
			ranks[slot->rank].delivered += slot->weight;
			if (slot->pid < PID_NULL)
				renumber(receiver, i);
		}
	}
}

/* Takes slots from `first` on, and returns how many. A chunk leaves when its first PCR is due. */
static uint32_t make_chunk(const struct receiver *receiver, const struct slot *first, uint32_t most,
			   struct wm_chunk *chunk)
{
	bool has_pcr = false;
	uint32_t count;

	*chunk = (struct wm_chunk){ receiver->bytes + first->offset, 0, first->time };
	for (count = 0; count < most; count++) {
		const struct slot *slot = first + count;
		const int64_t time = slot->time, span = time - first->time;
		const bool is_pcr = slot->flags & SLOT_PCR;

		if (slot->offset != first->offset + chunk->size)
			break;
		if (has_pcr ? time - chunk->time > (is_pcr ? PCR_REACH : CHUNK_REACH)
			    : span > (is_pcr ? CHUNK_REACH : 2 * CHUNK_REACH))
			break;
		if (!has_pcr)
			chunk->time = is_pcr ? time : MAX(first->time, time - CHUNK_REACH);
		has_pcr |= is_pcr;
		chunk->size += slot->size;
	}
	return count;
}

uint32_t output_chunks(const struct receiver *receiver, uint32_t count, struct wm_chunk *chunks)
{
	uint32_t made = 0;

	for (uint32_t i = 0; i < count; made++)
		i += make_chunk(receiver, &receiver->slots[i], MIN(count - i, CHUNK_SLOTS),
				&chunks[made]);
	return made;
}
