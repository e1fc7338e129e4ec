/* Packs a piece: where its packets lie, and what of them cannot be predicted. */
#include "group.h"

#define SHORTEST_RUN 5

/* What a null packet of little but stuffing costs, if it is not like its group's model. */
#define ODD_NULL_WEIGHT 8

/* A byte before each packet, or before a row of packets that are as predicted. */
#define MODE_SHAPE   0x03
#define MODE_START   0x04
#define MODE_HEADER  0x08 /* the header's flags and counter follow */
#define MODE_RUNS    0x10
#define MODE_REPEAT  0x20 /* the body is that of the slot whose index follows */
#define MODE_TRAILER 0x40
#define MODE_ROW     0x80 /* the other bits count the packets, less one */

#define INDEX_SIZE(slot_count) DIV_UP(bit_length(slot_count), 8)

enum shape {
	SHAPE_PAYLOAD,
	SHAPE_EMPTY_FIELD, /* an adaptation field with no flag set, and then a payload */
	SHAPE_FIELD,
	SHAPE_FIELD_ONLY
};

static const uint8_t shape_bits[] = { HAS_PAYLOAD, HAS_FIELD | HAS_PAYLOAD, HAS_FIELD | HAS_PAYLOAD,
				      HAS_FIELD };
static const uint8_t empty_field[] = { 1, 0 };

/* What the packets so far lead both ends to expect. */
struct predictor {
	uint8_t header[HEADER_SIZE];
	uint8_t shape; /* of a row */
	uint8_t trailer[TRAILER_SIZE];
};

static struct predictor predictor_for(uint32_t pid, uint32_t counter)
{
	return (struct predictor){ .header = { SYNC_BYTE, pid >> 8, (uint8_t)pid, counter } };
}

static void predict(struct predictor *predictor, uint32_t mode)
{
	const uint32_t shape = mode & MODE_SHAPE;
	uint8_t *header = predictor->header;

	header[1] = (header[1] & ~UNIT_START) | (mode & MODE_START ? UNIT_START : 0);
	header[3] = (header[3] & SCRAMBLING) | shape_bits[shape] |
		    ((header[3] + (shape != SHAPE_FIELD_ONLY)) & COUNTER);
	if (shape <= SHAPE_EMPTY_FIELD)
		predictor->shape = shape;
}

static bool is_run(const uint8_t *data, uint32_t size)
{
	return data[0] == data[size - 1] && !memcmp(data, data + 1, size - 1);
}

void runs_write(struct writer *out, const uint8_t *data, uint32_t size)
{
	for (uint32_t at = 0; at < size;) {
		uint32_t start = at, end;

		while (start + SHORTEST_RUN <= size && !is_run(data + start, SHORTEST_RUN))
			start++;
		if (start + SHORTEST_RUN > size)
			start = size;
		put_byte(out, start - at);
		put_bytes(out, data + at, start - at);
		if (start == size)
			return;
		for (end = start; end < size && data[end] == data[start];)
			end++;
		put_byte(out, end - start);
		put_byte(out, data[start]);
		at = end;
	}
}

void runs_read(struct reader *in, uint8_t *data, uint32_t size)
{
	for (bool run = false; size && !in->failed; run = !run) {
		const uint32_t count = get_byte(in);

		in->failed |= count > size;
		if (in->failed)
			return;
		if (run)
			memset(data, get_byte(in), count);
		else
			get_bytes(in, data, count);
		data += count;
		size -= count;
	}
}

uint32_t slot_weight(const struct slot *slot, const uint8_t *bytes)
{
	const uint8_t *body = bytes + slot->offset + slot->lead + HEADER_SIZE;

	if (slot->pid == PID_NULL && is_run(body, BODY_SIZE))
		return ODD_NULL_WEIGHT + slot->size - slot->lead - PACKET_SIZE;
	return slot->size;
}

static uint32_t shape_of(const uint8_t *packet)
{
	if (!(packet[3] & HAS_FIELD))
		return SHAPE_PAYLOAD;
	if (!(packet[3] & HAS_PAYLOAD))
		return SHAPE_FIELD_ONLY;
	return memcmp(packet + HEADER_SIZE, empty_field, 2) ? SHAPE_FIELD : SHAPE_EMPTY_FIELD;
}

/* Where the part of a packet starts that goes as it is, or in runs. */
static uint32_t rest_offset(const struct slot *slot, uint32_t mode)
{
	if (slot->flags & SLOT_PCR)
		return PCR_OFFSET + PCR_SIZE;
	return HEADER_SIZE + ((mode & MODE_SHAPE) == SHAPE_EMPTY_FIELD ? sizeof(empty_field) : 0);
}

/* Coded pictures have runs only as stuffing, which reaches one end of a packet or the other. */
static bool has_runs(const uint8_t *data, uint32_t size, bool video)
{
	if (is_run(data + 2, SHORTEST_RUN) || is_run(data + size - SHORTEST_RUN, SHORTEST_RUN))
		return true;
	for (uint32_t at = 0; !video && at + 8 <= size; at += 8)
		if (is_run(data + at, 8))
			return true;
	return false;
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
	else if (has_runs(packet + rest, PACKET_SIZE - rest, !writer->repeats))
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
	if (!in->failed)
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
