/* Packs a piece: where its packets lie, and what of them cannot be predicted. */
#include "piece.h"
#include "runs.h"

static uint32_t shape_of(const uint8_t *packet)
{
	if (!(packet[3] & HAS_FIELD))
		return SHAPE_PAYLOAD;
	if (!(packet[3] & HAS_PAYLOAD))
		return SHAPE_FIELD_ONLY;
	return memcmp(packet + HEADER_SIZE, empty_field, 2) ? SHAPE_FIELD : SHAPE_EMPTY_FIELD;
}

struct piece_writer {
	struct writer *out;
	const struct group *group;
	const uint8_t *bytes;
	struct repeats *repeats; /* NULL for video */
	struct predictor predictor;
	uint8_t *row; /* the mode of the row that the last packet was in */
};

/* An earlier slot of the rank that has the same body, or NO_INDEX. */
static uint32_t find_repeat(const struct piece_writer *writer, uint32_t index)
{
	const struct slot *slots = writer->group->slots;
	const uint8_t *body = writer->bytes + slots[index].offset + slots[index].lead + HEADER_SIZE;
	uint32_t hash = 0, *entry, earlier;

	if (!writer->repeats || (slots[index].flags & SLOT_PCR))
		return NO_INDEX;
	for (uint32_t at = 0; at < BODY_SIZE; at += 12)
		hash = (hash + (uint32_t)read_big_endian(body + at, 4)) * 0x9e3779b1;
	entry = &writer->repeats->slots[(hash >> 16) % ARRAY_SIZE(writer->repeats->slots)];
	earlier = *entry - 1;
	*entry = index + 1;
	if (earlier == NO_INDEX ||
	    memcmp(body, writer->bytes + slots[earlier].offset + slots[earlier].lead + HEADER_SIZE,
		   BODY_SIZE) != 0)
		return NO_INDEX;
	return earlier;
}

static void write_mode(struct piece_writer *writer, uint32_t mode, uint32_t usual)
{
	if (mode != usual) {
		writer->row = NULL;
		put_byte(writer->out, mode);
	} else if (writer->row && *writer->row < UINT8_MAX) {
		++*writer->row;
	} else {
		writer->row = writer->out->next;
		put_byte(writer->out, MODE_ROW);
	}
}

static void write_body(struct piece_writer *writer, const struct slot *slot, uint32_t mode,
		       uint32_t repeat)
{
	const uint8_t *packet = writer->bytes + slot->offset + slot->lead;
	const uint32_t rest = rest_offset(slot, mode);
	struct writer *out = writer->out;

	if (mode & MODE_REPEAT) {
		put_bits(out, repeat, 8 * INDEX_SIZE(writer->group->slot_count));
		return;
	}
	if (slot->flags & SLOT_PCR)
		put_bytes(out, packet + HEADER_SIZE, PCR_OFFSET - HEADER_SIZE);
	if (mode & MODE_RUNS)
		runs_write(out, packet + rest, PACKET_SIZE - rest);
	else
		put_bytes(out, packet + rest, PACKET_SIZE - rest);
}

static void write_packet(struct piece_writer *writer, uint32_t index)
{
	const struct slot *slot = &writer->group->slots[index];
	const uint8_t *packet = writer->bytes + slot->offset + slot->lead;
	struct predictor *predictor = &writer->predictor;
	const uint32_t usual = predictor->shape, repeat = find_repeat(writer, index);
	uint32_t mode = shape_of(packet) | (packet[1] & UNIT_START ? MODE_START : 0);
	const uint32_t rest = rest_offset(slot, mode);

	predict(predictor, mode);
	if (memcmp(predictor->header, packet, HEADER_SIZE) != 0)
		mode |= MODE_HEADER;
	if (repeat != NO_INDEX)
		mode |= MODE_REPEAT;
	else if (runs_pay(packet + rest, PACKET_SIZE - rest, !writer->repeats))
		mode |= MODE_RUNS;
	if (layout_trailer(writer->group->layout) &&
	    memcmp(predictor->trailer, packet + PACKET_SIZE, TRAILER_SIZE) != 0)
		mode |= MODE_TRAILER;

	write_mode(writer, mode, usual);
	if (mode & MODE_HEADER) {
		memcpy(predictor->header, packet, HEADER_SIZE);
		put_byte(writer->out, packet[1]);
		put_byte(writer->out, packet[3]);
	}
	write_body(writer, slot, mode, repeat);
	if (mode & MODE_TRAILER) {
		memcpy(predictor->trailer, packet + PACKET_SIZE, TRAILER_SIZE);
		put_bytes(writer->out, predictor->trailer, TRAILER_SIZE);
	}
}

/* The low bits of the Rice code for the gaps between a piece's slots. */
static uint32_t gap_bits(const struct piece *piece)
{
	const uint32_t gaps = piece->last - piece->first + 1 - piece->count;

	return bit_length(gaps / piece->count * 2 / 3);
}

void piece_write(struct writer *out, const struct group *group, uint32_t index,
		 const uint32_t *next, const uint8_t *bytes, struct repeats *repeats)
{
	const struct piece *piece = &group->pieces[index];
	const struct slot *slot = &group->slots[piece->first];
	const uint8_t *first = bytes + slot->offset + slot->lead;
	const uint32_t low = gap_bits(piece);
	const uint32_t counter =
		piece->pid == PID_JUNK
			? 0
			: (first[3] - (shape_of(first) != SHAPE_FIELD_ONLY)) & COUNTER;
	struct piece_writer writer = {
		out, group, bytes, repeats, predictor_for(piece->pid, counter), NULL
	};

	put_bits(out, index, bit_length(group->piece_count - 1));
	put_bits(out, piece->open, 1);
	put_bits(out, counter, 4);
	put_bits(out, piece->first, bit_length(group->slot_count - 1));
	put_golomb(out, piece->count - 1, 0);
	if (piece->count > 1)
		put_golomb(out, low, 1);
	for (uint32_t i = piece->first; i != piece->last; i = next[i])
		put_rice(out, next[i] - i - 1, low);
	out->spare = 0;

	for (uint32_t i = piece->first, left = piece->count; left; i = next[i], left--) {
		if (piece->pid == PID_JUNK) {
			put_byte(out, group->slots[i].size);
			put_bytes(out, bytes + group->slots[i].offset, group->slots[i].size);
		} else {
			write_packet(&writer, i);
		}
	}
}
