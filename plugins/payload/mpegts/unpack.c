/* Rebuilds a group from what came of its ranks, and holds back the units that it leaves open. */
#include "mpegts.h"
#include "receiver.h"

#define UNPACK_MEMORY_TAG 0x31757374

_Static_assert((MAX_SLOTS + MAX_HELD) * MAX_STRIDE <= WM_MAX_PAYLOAD, "chunks fit");

/* The memory is this, the lanes, the held slots and their bytes. */
struct unpack_memory {
	uint32_t tag;
	uint32_t missed;
	uint32_t lane_count;
	uint32_t slot_count;
	uint32_t byte_count;
};

static size_t memory_size(const struct unpack_memory *head)
{
	return sizeof(*head) + head->lane_count * sizeof(struct lane) +
	       head->slot_count * sizeof(struct slot) + head->byte_count;
}

static struct unpack_memory read_head(struct wm_memory memory)
{
	struct unpack_memory head = { 0 };

	if (memory.size >= sizeof(head))
		memcpy(&head, memory.data, sizeof(head));
	if (head.tag != UNPACK_MEMORY_TAG || head.lane_count > PIDS || head.slot_count > MAX_HELD ||
	    head.byte_count > MAX_HELD * MAX_STRIDE || memory_size(&head) != memory.size)
		return (struct unpack_memory){ .missed = true };
	return head;
}

static bool slots_make_sense(const struct receiver *receiver, uint32_t byte_count)
{
	int32_t time = -LONGEST_GROUP;
	uint32_t end = 0;

	for (uint32_t i = 0; i < receiver->slot_count; i++) {
		const struct slot *slot = &receiver->slots[i];

		if (slot->offset < end || slot->offset > byte_count || slot->pid >= PIDS ||
		    slot->state >= SLOT_STATES || slot->rank >= WM_RANKS || slot->time < time ||
		    slot->time > 0 ||
		    (slot->pid != PID_JUNK && slot->size < slot->lead + PACKET_SIZE))
			return false;
		end = slot->offset + slot->size;
		time = slot->time;
	}
	return end <= byte_count;
}

static bool index_lanes(struct receiver *receiver)
{
	for (uint32_t i = 0; i < receiver->lane_count; i++) {
		const struct lane *lane = &receiver->lanes[i];

		if (lane->pid >= PIDS || receiver->index[lane->pid] || lane->first > lane->end ||
		    lane->end > receiver->slot_count)
			return false;
		receiver->index[lane->pid] = i + 1;
	}
	return true;
}

static void forget(struct receiver *receiver)
{
	memset(receiver->index, 0, sizeof(receiver->index));
	receiver->lane_count = receiver->slot_count = 0;
	receiver->missed = true;
}

static void recall(struct receiver *receiver, const struct unpack_memory *head, const uint8_t *data)
{
	const size_t lanes = head->lane_count * sizeof(struct lane);
	const size_t slots = head->slot_count * sizeof(struct slot);

	forget(receiver);
	if (!head->tag)
		return;
	receiver->missed = head->missed;
	receiver->lane_count = head->lane_count;
	receiver->slot_count = head->slot_count;
	data += sizeof(*head);
	memcpy(receiver->lanes, data, lanes);
	memcpy(receiver->slots, data + lanes, slots);
	memcpy(receiver->bytes, data + lanes + slots, head->byte_count);
	if (!slots_make_sense(receiver, head->byte_count) || !index_lanes(receiver))
		forget(receiver);
}

/* Keeps the slots from `from` on, timed from the next group's start. */
static int32_t remember(struct mpegts *mpegts, struct receiver *receiver, uint32_t from,
			int32_t duration, struct wm_memory *memory)
{
	struct slot *held = receiver->slots + from;
	const uint32_t count = receiver->slot_count - from, start = count ? held->offset : 0;
	const struct unpack_memory head = {
		UNPACK_MEMORY_TAG,
		receiver->missed,
		receiver->lane_count,
		count,
		count ? held[count - 1].offset + held[count - 1].size - start : 0,
	};
	uint8_t *data = scratch_reserve(&mpegts->unpacking[ROOM_MEMORY], memory_size(&head), 1);

	if (!data)
		return out_of_memory(mpegts->host);
	for (uint32_t i = 0; i < receiver->lane_count; i++) {
		struct lane *lane = &receiver->lanes[i];

		lane->trusted |= lane->first < lane->end && lane->first < from;
		lane->first -= MIN(lane->first, from);
		lane->end -= MIN(lane->end, from);
	}
	for (uint32_t i = 0; i < count; i++) {
		held[i].offset -= start;
		held[i].time = MAX((int64_t)held[i].time - duration, -LONGEST_GROUP);
	}
	*memory = (struct wm_memory){ data, memory_size(&head) };
	data = mempcpy(data, &head, sizeof(head));
	data = mempcpy(data, receiver->lanes, head.lane_count * sizeof(struct lane));
	data = mempcpy(data, held, count * sizeof(*held));
	memcpy(data, receiver->bytes + start, head.byte_count);
	return 0;
}

static struct reader sound_prefix(const struct wm_received_rank *rank)
{
	return reader_of(rank->data, MIN(rank->prefix, rank->sent));
}

/* Reads the rest of the header and then every whole piece, into slots whose bytes start at
 * `offset`. False if the header is damaged. */
static bool read_group(struct reader *essential, struct group *group, uint32_t offset,
		       uint32_t *positions, uint8_t *bytes, struct wm_received_rank *ranks)
{
	const uint32_t stride = layout_stride(group->layout);
	uint32_t came[WM_RANKS] = { 0 };

	for (uint32_t i = 0; i < group->slot_count; i++)
		group->slots[i] = (struct slot){ .offset = offset + i * stride,
						 .pid = PID_NULL,
						 .size = stride,
						 .lead = layout_lead(group->layout) };
	header_read(essential, group, bytes);
	if (essential->failed)
		return false;
	for (uint32_t rank = 0; rank < WM_RANKS; rank++) {
		struct reader in = rank ? sound_prefix(&ranks[rank]) : *essential;

		while (in.next != in.end && !in.failed)
			piece_read(&in, group, rank, positions, bytes);
	}
	for (uint32_t i = 0; i < group->slot_count; i++)
		came[group->slots[i].rank] += group->slots[i].weight;
	for (uint32_t rank = 0; rank < WM_RANKS; rank++)
		ranks[rank].lost = group->weights[rank] - MIN(group->weights[rank], came[rank]);
	output_fill_free(group, bytes);
	return true;
}

static void add_group(struct receiver *receiver, const struct group *group, int32_t duration)
{
	const uint32_t base = receiver->slot_count;

	for (uint32_t i = 0; i < group->slot_count; i++)
		group->slots[i].time = MIN(group->slots[i].time, duration);
	receiver->slot_count += group->slot_count;
	if (group->first && !receiver->lane_count)
		receiver->missed = false;
	salvage_group(receiver, group, base);
}

/* The first slot of the first unit that is undecided, and can wait from `earliest` on. */
static uint32_t first_to_hold(const struct receiver *receiver, int64_t earliest)
{
	uint32_t from = receiver->slot_count;

	for (uint32_t i = 0; i < receiver->lane_count; i++) {
		const struct lane *lane = &receiver->lanes[i];

		if (lane->open && !lane->trusted && lane->first < lane->end &&
		    receiver->slots[lane->first].time > earliest &&
		    receiver->slot_count - lane->first <= MAX_HELD - REJOIN_REACH)
			from = MIN(from, output_needs_from(receiver, lane, earliest));
	}
	return from;
}

/* For the held slots and the group's. NULL if memory ran out. */
static struct receiver *make_room(struct scratch *room, const struct unpack_memory *head,
				  struct group *group)
{
	struct receiver *receiver = scratch_reserve(&room[ROOM_STATE], 1, sizeof(*receiver));
	const size_t slots = head->slot_count + group->slot_count;

	if (!receiver)
		return NULL;
	receiver->slots = scratch_reserve(&room[ROOM_SLOTS], slots, sizeof(*receiver->slots));
	receiver->bytes = scratch_reserve(
		&room[ROOM_STREAM],
		head->byte_count + group->slot_count * layout_stride(group->layout), 1);
	group->tracks = scratch_reserve(&room[ROOM_TRACKS], MAX_TRACKS, sizeof(*group->tracks));
	group->pieces =
		scratch_reserve(&room[ROOM_PIECES], group->piece_count, sizeof(*group->pieces));
	if (!receiver->slots || !receiver->bytes || !group->tracks || !group->pieces ||
	    !scratch_reserve(&room[ROOM_POSITIONS], group->slot_count, sizeof(uint32_t)) ||
	    !scratch_reserve(&room[ROOM_RESULT], slots, sizeof(struct wm_chunk)))
		return NULL;
	return receiver;
}

int32_t mpegts_unpack(void *self, struct wm_unpacking *unpacking)
{
	struct mpegts *mpegts = self;
	struct scratch *room = mpegts->unpacking;
	struct wm_received_rank *ranks = unpacking->ranks;
	const struct unpack_memory head = read_head(unpacking->memory);
	const int32_t duration = CLAMP(unpacking->duration, 0, LONGEST_GROUP);
	const bool empty = !unpacking->gap && !ranks[WM_RANK_ESSENTIAL].size;
	struct reader essential = sound_prefix(&ranks[WM_RANK_ESSENTIAL]);
	struct group group = { 0 };
	struct receiver *receiver;
	uint32_t count;

	header_read_counts(&essential, &group);
	if (essential.failed)
		group = (struct group){ 0 };
	receiver = make_room(room, &head, &group);
	if (!receiver)
		return out_of_memory(mpegts->host);
	recall(receiver, &head, unpacking->memory.data);
	group.slots = receiver->slots + receiver->slot_count;
	for (uint32_t rank = 0; rank < WM_RANKS; rank++) {
		ranks[rank].delivered = 0;
		ranks[rank].lost = essential.failed ? ranks[rank].size : group.weights[rank];
	}

	if (!unpacking->gap && !essential.failed &&
	    read_group(&essential, &group, head.byte_count, room[ROOM_POSITIONS].data,
		       receiver->bytes, ranks))
		add_group(receiver, &group, duration);
	else if (!empty)
		salvage_gap(receiver);

	count = group.last ? receiver->slot_count
			   : first_to_hold(receiver,
					   duration - CLAMP(unpacking->hold, 0, LONGEST_GROUP));
	output_mend(receiver, count, ranks);
	unpacking->chunks = room[ROOM_RESULT].data;
	unpacking->chunk_count = output_chunks(receiver, count, room[ROOM_RESULT].data);
	return remember(mpegts, receiver, count, duration, &unpacking->memory);
}
