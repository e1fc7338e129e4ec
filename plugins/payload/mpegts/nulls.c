/* Null packets, which cost nothing as long as they are alike. */
#include "group.h"
#include "runs.h"

/* What a null packet of little but stuffing costs, if it is not like its group's model. */
#define ODD_NULL_WEIGHT 8

static bool is_like(const uint8_t *a, const uint8_t *b, uint32_t size)
{
	return a[1] == b[1] && !((a[3] ^ b[3]) & ~COUNTER) &&
	       !memcmp(a + HEADER_SIZE, b + HEADER_SIZE, size - HEADER_SIZE);
}

/* Takes as the model the null packet that most are like, by Boyer and Moore's vote. */
static void choose_null(struct group *group, const uint8_t *bytes, uint32_t size)
{
	int32_t votes = 0, counting = 0;
	uint8_t counter = 0;

	for (uint32_t i = 0; i < group->slot_count; i++) {
		const uint8_t *packet = bytes + group->slots[i].offset + group->slots[i].lead;

		if (group->slots[i].pid != PID_NULL)
			continue;
		if (!votes)
			memcpy(group->null.packet, packet, size);
		votes += is_like(packet, group->null.packet, size) ? 1 : -1;
		if (group->null.given)
			counting += (packet[3] & COUNTER) != counter ? 1 : -1;
		counter = packet[3] & COUNTER;
		group->null.given = true;
	}
	group->null.counts = counting > 0;
}

void nulls_free(struct group *group, const uint8_t *bytes)
{
	const uint32_t size = PACKET_SIZE + layout_trailer(group->layout);
	uint8_t *model = group->null.packet;
	uint32_t freed = 0;

	choose_null(group, bytes, size);
	for (uint32_t i = 0; i < group->slot_count && group->null.given; i++) {
		struct slot *slot = &group->slots[i];
		const uint8_t *packet;

		if (slot->pid != PID_NULL)
			continue;
		packet = bytes + slot->offset + slot->lead;
		if (!is_like(packet, model, size))
			continue;
		if (!freed && group->null.counts)
			model[3] = packet[3];
		if ((packet[3] - model[3] - freed * group->null.counts) & COUNTER)
			continue;
		slot->state = SLOT_FREE;
		freed++;
	}
}

uint32_t slot_weight(const struct slot *slot, const uint8_t *bytes)
{
	const uint8_t *body = bytes + slot->offset + slot->lead + HEADER_SIZE;

	if (slot->pid == PID_NULL && is_run(body, BODY_SIZE))
		return ODD_NULL_WEIGHT + slot->size - slot->lead - PACKET_SIZE;
	return slot->size;
}
