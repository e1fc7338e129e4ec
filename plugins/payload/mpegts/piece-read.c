/* Unpacks a piece into its slots. */
#include "piece.h"
#include "runs.h"

/* Reads a packet into its slot, around the PCR that may be there already. */
static void read_packet(struct reader *in, const struct group *group, const struct slot *slot,
			uint32_t mode, struct predictor *predictor, uint8_t *bytes)
{
	uint8_t *packet = bytes + slot->offset + slot->lead;
	const uint32_t rest = rest_offset(slot, mode);

	predict(predictor, mode);
	if (mode & MODE_HEADER) {
		predictor->header[1] =
			(get_byte(in) & ~PID_HIGH) | (predictor->header[1] & PID_HIGH);
		predictor->header[3] = get_byte(in);
	}
	memcpy(packet, predictor->header, HEADER_SIZE);
	if (mode & MODE_REPEAT) {
		const uint32_t index = get_bits(in, 8 * INDEX_SIZE(group->slot_count));

		in->failed |= index >= group->slot_count || (slot->flags & SLOT_PCR) ||
			      group->slots[index].state != SLOT_FILLED ||
			      group->slots[index].pid == PID_JUNK;
		if (!in->failed)
			memmove(packet + HEADER_SIZE,
				bytes + group->slots[index].offset + slot->lead + HEADER_SIZE,
				BODY_SIZE);
	} else {
		memcpy(packet + HEADER_SIZE, empty_field, sizeof(empty_field));
		if (slot->flags & SLOT_PCR)
			get_bytes(in, packet + HEADER_SIZE, PCR_OFFSET - HEADER_SIZE);
		if (mode & MODE_RUNS)
			runs_read(in, packet + rest, PACKET_SIZE - rest);
		else
			get_bytes(in, packet + rest, PACKET_SIZE - rest);
	}
	if (mode & MODE_TRAILER)
		get_bytes(in, predictor->trailer, TRAILER_SIZE);
	if (layout_trailer(group->layout))
		memcpy(packet + PACKET_SIZE, predictor->trailer, TRAILER_SIZE);
}

/* Fails unless they are all free, and have no PCR of another PID. */
static void read_positions(struct reader *in, const struct group *group, struct piece *piece,
			   uint32_t *positions)
{
	uint32_t at = get_bits(in, bit_length(group->slot_count - 1)), low;

	piece->count = get_golomb(in, 0, group->slot_count - 1) + 1;
	low = piece->count > 1 ? get_golomb(in, 1, bit_length(MAX_SLOTS)) : 0;
	for (uint32_t i = 0; i < piece->count && !in->failed; i++) {
		if (i)
			at += get_rice(in, low, group->slot_count) + 1;
		in->failed |=
			at >= group->slot_count || group->slots[at].state != SLOT_FREE ||
			((group->slots[at].flags & SLOT_PCR) && group->slots[at].pid != piece->pid);
		positions[i] = piece->last = at;
	}
	in->spare = 0;
}

static void read_junk(struct reader *in, struct slot *slot, uint8_t *bytes)
{
	const uint32_t size = get_byte(in);

	in->failed |= !size || size > slot->size;
	get_bytes(in, bytes + slot->offset, size);
	if (in->failed)
		return;
	memset(bytes + slot->offset + size, 0, slot->size - size);
	slot->size = size;
}

/* Returns how many slots it has filled. */
static uint32_t read_slots(struct reader *in, struct group *group, const struct piece *piece,
			   struct predictor predictor, const uint32_t *positions, uint8_t *bytes)
{
	uint32_t row = 0, i;

	for (i = 0; i < piece->count && !in->failed; i++) {
		struct slot *slot = &group->slots[positions[i]];

		if (piece->pid == PID_JUNK) {
			read_junk(in, slot, bytes);
		} else {
			uint32_t mode = row ? MODE_ROW + row - 1 : get_byte(in);

			if (mode & MODE_ROW) {
				row = mode - MODE_ROW;
				mode = predictor.shape;
			}
			read_packet(in, group, slot, mode, &predictor, bytes);
		}
		slot->state = SLOT_FILLED;
		slot->pid = piece->pid;
	}
	return i;
}

void piece_read(struct reader *in, struct group *group, uint32_t rank, uint32_t *positions,
		uint8_t *bytes)
{
	const uint32_t index = get_bits(in, bit_length(group->piece_count - 1));
	uint32_t counter, filled;
	struct piece piece;

	in->failed |= index >= group->piece_count || group->pieces[index].count;
	if (in->failed)
		return;
	piece = group->pieces[index];
	piece.open = get_bits(in, 1);
	counter = get_bits(in, 4);
	read_positions(in, group, &piece, positions);
	filled = read_slots(in, group, &piece, predictor_for(piece.pid, counter), positions, bytes);
	for (uint32_t i = 0; i < filled; i++) {
		struct slot *slot = &group->slots[positions[i]];

		if (in->failed) {
			slot->state = SLOT_FREE;
			slot->size = layout_stride(group->layout);
		} else {
			slot->rank = rank;
			slot->weight = slot_weight(slot, bytes);
		}
	}
	if (!in->failed) {
		piece.first = positions[0];
		group->pieces[index] = piece;
	}
}
