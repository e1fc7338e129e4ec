/* Makes the five ranks of a group. */
#include "split.h"

/* A slot of junk takes in the chunks of this many microseconds at most. */
#define JUNK_TIME 1000

/* Goes through the chunks, to tell the time of each byte. */
struct timer {
	const struct wm_packing *packing;
	uint32_t next; /* chunk */
	uint32_t end;  /* of the bytes before that */
	int32_t time;
};

static int32_t time_at(struct timer *timer, uint32_t offset)
{
	while (offset >= timer->end && timer->next < timer->packing->chunk_count) {
		const struct wm_chunk *chunk = &timer->packing->chunks[timer->next++];

		timer->end += chunk->size;
		timer->time = CLAMP(chunk->time, timer->time, LONGEST_GROUP);
	}
	return timer->time;
}

/* How many bytes from `offset` on have about its time, up to `most`. */
static uint32_t bytes_at_once(struct timer timer, uint32_t offset, uint32_t most)
{
	const int32_t start = timer.time;

	while (timer.end - offset < most && timer.next < timer.packing->chunk_count) {
		const uint32_t end = timer.end;

		if (time_at(&timer, end) - start > JUNK_TIME)
			return end - offset;
	}
	return most;
}

/* The carried bytes and the chunks, end to end. They are copied only if they do not lie so. */
static int32_t gather(struct mpegts *mpegts, const struct multiplex *multiplex,
		      const struct wm_packing *packing, struct bytes *all)
{
	const struct wm_chunk *chunks = packing->chunks;
	uint64_t size = multiplex->carried;
	bool in_place = !size && packing->chunk_count && chunks[0].data;
	uint8_t *copy;

	for (uint32_t i = 0; i < packing->chunk_count; size += chunks[i++].size)
		in_place =
			in_place && (uintptr_t)chunks[i].data == (uintptr_t)chunks[0].data + size;
	all->size = MIN(size, UINT32_MAX);
	if (in_place) {
		all->data = chunks[0].data;
		return 0;
	}
	all->data = copy = scratch_reserve(&mpegts->packing[ROOM_STREAM], size, 1);
	if (!copy)
		return out_of_memory(mpegts->host);
	copy = mempcpy(copy, multiplex->carry, multiplex->carried);
	for (uint32_t i = 0; i < packing->chunk_count; i++)
		if (chunks[i].size)
			copy = mempcpy(copy, chunks[i].data, chunks[i].size);
	return 0;
}

/* A packet that is known to be damaged may have any PID, so it goes with the junk. */
static void describe_packet(struct slot *slot, const uint8_t *packet)
{
	if (packet[1] & HAS_ERROR)
		return;
	slot->pid = packet_pid(packet);
	if (slot->pid != PID_NULL && packet_has_pcr(packet))
		slot->flags = SLOT_PCR | (packet[5] & DISCONTINUITY ? SLOT_DISCONTINUITY : 0);
}

/* Cuts the bytes into slots, and carries over a packet that is cut short. False if there are more
 * than `most`. */
static bool find_slots(struct multiplex *multiplex, const struct wm_packing *packing,
		       struct bytes all, struct group *group, uint32_t most)
{
	const bool may_carry = !packing->last && all.size > multiplex->carried;
	const uint32_t stride = layout_stride(group->layout), lead = layout_lead(group->layout);
	struct timer timer = { .packing = packing, .end = multiplex->carried };

	multiplex->carried = 0;
	for (uint32_t offset = 0; offset < all.size;) {
		const struct bytes rest = bytes_after(all, offset);
		struct slot slot = {
			offset, time_at(&timer, offset), PID_JUNK, stride, lead, SLOT_FILLED, 0, 0,
			0
		};
		uint32_t junk;

		if (may_carry && rest.size < stride &&
		    framing_continues(&multiplex->framing, rest)) {
			memcpy(multiplex->carry, rest.data, rest.size);
			multiplex->carried = rest.size;
			break;
		}
		junk = framing_junk(&multiplex->framing, rest, stride, false);
		if (junk) {
			slot.size = bytes_at_once(timer, offset, junk);
			slot.lead = 0;
		} else {
			slot.time = time_at(&timer, offset + stride - 1);
			describe_packet(&slot, rest.data + lead);
		}
		if (group->slot_count == most)
			return false;
		group->slots[group->slot_count++] = slot;
		offset += slot.size;
	}
	return true;
}

/* Each rank is in order of time, so that a link that sheds its tail keeps a run of pictures. */
static void write_ranks(const struct splitter *splitter, const uint32_t *piece_at,
			struct writer out, struct wm_packing *packing)
{
	const struct group *group = splitter->group;

	for (uint32_t rank = 0; rank < WM_RANKS; rank++) {
		const uint8_t *start = out.next;
		struct repeats repeats = { 0 };

		if (rank == WM_RANK_ESSENTIAL && (group->slot_count || group->last))
			header_write(&out, group, splitter->bytes);
		for (uint32_t i = 0; i < group->slot_count; i++)
			if (piece_at[i] != NO_INDEX && group->slots[i].rank == rank)
				piece_write(&out, group, piece_at[i], splitter->next,
					    splitter->bytes,
					    group->slots[i].flags & SLOT_VIDEO ? NULL : &repeats);
		packing->ranks[rank] =
			(struct wm_packed_rank){ start, out.next - start, group->weights[rank] };
	}
}

static int32_t pack_slots(struct mpegts *mpegts, struct multiplex *multiplex, struct group *group,
			  const uint8_t *bytes, struct wm_packing *packing)
{
	struct scratch *room = mpegts->packing;
	const size_t count = group->slot_count;
	struct splitter *splitter = scratch_reserve(&room[ROOM_STATE], 1, sizeof(*splitter));
	uint32_t *indices = scratch_reserve(&room[ROOM_POSITIONS], 2 * count, sizeof(*indices));
	uint8_t *packed = scratch_reserve(&room[ROOM_RESULT],
					  count * PACKED_SLOT_SIZE + PACKED_HEADER_SIZE, 1);

	group->tracks = scratch_reserve(&room[ROOM_TRACKS], MAX_TRACKS, sizeof(*group->tracks));
	group->pieces = scratch_reserve(&room[ROOM_PIECES], 2 * count, sizeof(*group->pieces));
	if (!splitter || !indices || !packed || !group->tracks || !group->pieces)
		return out_of_memory(mpegts->host);
	splitter->settings = &mpegts->settings;
	splitter->multiplex = multiplex;
	splitter->group = group;
	splitter->bytes = bytes;
	splitter->next = indices + count;
	splitter->drafts = group->pieces + count;
	split(splitter, indices);
	write_ranks(splitter, indices, (struct writer){ packed, 0 }, packing);
	return 0;
}

int32_t mpegts_pack(void *self, struct wm_packing *packing)
{
	struct mpegts *mpegts = self;
	struct scratch *room = mpegts->packing;
	struct multiplex *multiplex = scratch_reserve(&room[ROOM_MEMORY], 1, sizeof(*multiplex));
	struct group group = { .last = packing->last };
	struct bytes all;
	uint32_t most;
	int32_t result;

	if (!multiplex)
		return out_of_memory(mpegts->host);
	multiplex_recall(multiplex, packing->memory);
	result = gather(mpegts, multiplex, packing, &all);
	if (result < 0)
		return result;
	most = MIN(all.size / (PACKET_SIZE / 2) + packing->chunk_count + 3, MAX_SLOTS);
	group.slots = scratch_reserve(&room[ROOM_SLOTS], most, sizeof(*group.slots));
	if (!group.slots)
		return out_of_memory(mpegts->host);

	framing_choose(&multiplex->framing, all);
	group.layout = multiplex->framing.layout;
	group.first = !multiplex->started;
	if (!find_slots(multiplex, packing, all, &group, most))
		return mpegts->host->fail(mpegts->host, -EINVAL,
					  "a group has more than %d packets; lower the latency",
					  MAX_SLOTS);
	multiplex->started |= group.slot_count > 0;
	result = pack_slots(mpegts, multiplex, &group, all.data, packing);
	packing->memory = multiplex_memory(multiplex, packing->duration);
	return result;
}
