/* The start of the essential rank: what a receiver must know even of the packets that it loses. */
#include "group.h"
#include "runs.h"

#define PCR_BITS     48
#define PCR_MASK     ((UINT64_C(1) << PCR_BITS) - 1)
#define PCR_RESERVED UINT64_C(0x3f)

/* The low bits of each Exp-Golomb code. */
#define LOW_COUNT    6
#define LOW_WEIGHT   14
#define LOW_PID	     4
#define LOW_PCR_GAP  6
#define LOW_PCR_STEP 21

static void write_tracks(struct writer *out, const struct group *group)
{
	for (uint32_t i = 0; i < group->track_count; i++) {
		const struct track *track = &group->tracks[i];

		put_golomb(out, track->pid - (i ? track[-1].pid + 1 : 0), LOW_PID);
		put_bits(out, track->form, 2);
		put_bits(out, track->start, 2);
		put_golomb(out, track->piece_count - 1, 1);
		for (uint32_t j = 0; track->form == FORM_VIDEO && j < track->piece_count; j++) {
			const struct picture picture =
				group->pieces[track->first_piece + j].picture;

			put_bits(out, picture.kind, 3);
			put_golomb(out, picture.leading, 0);
			put_golomb(out, picture.layer, 0);
		}
	}
}

static void read_pieces(struct reader *in, const struct track *track, struct piece *pieces)
{
	for (uint32_t i = 0; i < track->piece_count; i++) {
		struct picture *picture = &pieces[i].picture;

		pieces[i] = (struct piece){ .pid = track->pid };
		if (track->form != FORM_VIDEO)
			continue;
		picture->kind = get_bits(in, 3);
		picture->leading = get_golomb(in, 0, LEADING_YES);
		picture->layer = get_golomb(in, 0, LAYERS - 1);
		in->failed |= picture->kind >= PICTURE_KINDS;
	}
}

static void read_tracks(struct reader *in, struct group *group)
{
	uint32_t pieces = 0, pid = 0;

	for (uint32_t i = 0; i < group->track_count && !in->failed; i++) {
		struct track *track = &group->tracks[i];

		pid += get_golomb(in, LOW_PID, PIDS);
		track->pid = pid++;
		track->form = get_bits(in, 2);
		track->start = get_bits(in, 2);
		track->first_piece = pieces;
		track->piece_count = get_golomb(in, 1, MAX_SLOTS) + 1;
		pieces += track->piece_count;
		in->failed |= pid > PIDS || track->form >= FORMS || track->start >= STARTS ||
			      pieces > group->piece_count;
		if (!in->failed)
			read_pieces(in, track, group->pieces + track->first_piece);
	}
	in->failed |= pieces != group->piece_count;
}

/* Moves the reserved bits, which are normally ones, out of the way of a difference. */
static uint64_t pcr_number(const uint8_t *packet)
{
	const uint64_t field = read_big_endian(packet + PCR_OFFSET, PCR_SIZE);

	return (~field >> 9 & PCR_RESERVED) << 42 | field >> 15 << 9 | (field & 0x1ff);
}

static void set_pcr_number(uint8_t *packet, uint64_t number)
{
	write_big_endian(packet + PCR_OFFSET, PCR_SIZE,
			 number >> 9 << 15 | (~number >> 42 & PCR_RESERVED) << 9 |
				 (number & 0x1ff));
}

static uint32_t track_of(const struct group *group, uint32_t pid)
{
	uint32_t i = 0;

	while (group->tracks[i].pid != pid)
		i++;
	return i;
}

static void write_pcrs(struct writer *out, const struct group *group, const uint8_t *bytes)
{
	uint64_t last[MAX_TRACKS] = { 0 };
	uint32_t from = 0;

	for (uint32_t i = 0; i < group->slot_count; i++) {
		const struct slot *slot = &group->slots[i];
		uint64_t number;
		uint32_t track;

		if (!(slot->flags & SLOT_PCR))
			continue;
		number = pcr_number(bytes + slot->offset + slot->lead);
		track = track_of(group, slot->pid);
		put_golomb(out, i - from, LOW_PCR_GAP);
		put_bits(out, track, bit_length(group->track_count - 1));
		put_bits(out, !!(slot->flags & SLOT_DISCONTINUITY), 1);
		put_golomb(out, (number - last[track]) & PCR_MASK, LOW_PCR_STEP);
		last[track] = number;
		from = i + 1;
	}
	put_golomb(out, group->slot_count - from, LOW_PCR_GAP);
}

static void read_pcrs(struct reader *in, struct group *group, uint8_t *bytes)
{
	uint64_t last[MAX_TRACKS] = { 0 };

	for (uint32_t i = 0;; i++) {
		struct slot *slot;
		uint32_t track;

		i += get_golomb(in, LOW_PCR_GAP, group->slot_count - i);
		if (in->failed || i == group->slot_count)
			return;
		track = get_bits(in, bit_length(group->track_count - 1));
		in->failed |= track >= group->track_count || group->tracks[track].pid >= PID_NULL;
		if (in->failed)
			return;
		slot = &group->slots[i];
		slot->pid = group->tracks[track].pid;
		slot->flags = SLOT_PCR | (get_bits(in, 1) ? SLOT_DISCONTINUITY : 0);
		last[track] = (last[track] + get_golomb(in, LOW_PCR_STEP, PCR_MASK)) & PCR_MASK;
		set_pcr_number(bytes + slot->offset + slot->lead, last[track]);
	}
}

/* Arrival stamps mostly go up in equal steps, so only a change of step is sent. */
static void write_stamps(struct writer *out, const struct group *group, const uint8_t *bytes)
{
	uint32_t stamp = 0, step = 0, from = 0;

	for (uint32_t i = 0; i < group->slot_count; i++) {
		const struct slot *slot = &group->slots[i];
		uint32_t change;

		stamp += step;
		if (slot->pid == PID_JUNK)
			continue;
		change = (uint32_t)read_big_endian(bytes + slot->offset, STAMP_SIZE) - stamp;
		if (!change)
			continue;
		put_golomb(out, i - from, 0);
		put_golomb(out, fold_sign((int32_t)change) - 1, 1);
		stamp += change;
		step += change;
		from = i + 1;
	}
	put_golomb(out, group->slot_count - from, 0);
}

static void read_stamps(struct reader *in, const struct group *group, uint8_t *bytes)
{
	uint32_t stamp = 0, step = 0, same = get_golomb(in, 0, MAX_SLOTS);

	for (uint32_t i = 0; i < group->slot_count && !in->failed; i++) {
		if (!same--) {
			step += (uint32_t)unfold_sign(get_golomb(in, 1, UINT32_MAX) + 1);
			same = get_golomb(in, 0, MAX_SLOTS);
		}
		stamp += step;
		write_big_endian(bytes + group->slots[i].offset, STAMP_SIZE, stamp);
	}
}

static uint32_t null_size(const struct group *group)
{
	return PACKET_SIZE + layout_trailer(group->layout);
}

void header_write(struct writer *out, const struct group *group, const uint8_t *bytes)
{
	put_bits(out, group->first, 1);
	put_bits(out, group->last, 1);
	put_bits(out, group->layout, 2);
	put_golomb(out, group->slot_count, LOW_COUNT);
	put_golomb(out, group->track_count, 2);
	put_golomb(out, group->piece_count, 4);
	for (uint32_t rank = 0; rank < WM_RANKS; rank++)
		put_golomb(out, group->weights[rank], LOW_WEIGHT);
	write_tracks(out, group);
	times_write(out, group);
	write_pcrs(out, group, bytes);
	if (group->layout == LAYOUT_STAMPED)
		write_stamps(out, group, bytes);
	put_bits(out, group->null.given, 1);
	put_bits(out, group->null.counts, 1);
	if (group->null.given)
		runs_write(out, group->null.packet + 1, null_size(group) - 1);
	out->spare = 0;
}

void header_read_counts(struct reader *in, struct group *group)
{
	group->first = get_bits(in, 1);
	group->last = get_bits(in, 1);
	group->layout = get_bits(in, 2);
	in->failed |= group->layout >= LAYOUTS;
	group->slot_count = get_golomb(in, LOW_COUNT, MAX_SLOTS);
	group->track_count = get_golomb(in, 2, MAX_TRACKS);
	group->piece_count = get_golomb(in, 4, group->slot_count);
	for (uint32_t rank = 0; rank < WM_RANKS; rank++)
		group->weights[rank] = get_golomb(in, LOW_WEIGHT, group->slot_count * MAX_STRIDE);
}

void header_read(struct reader *in, struct group *group, uint8_t *bytes)
{
	read_tracks(in, group);
	times_read(in, group);
	read_pcrs(in, group, bytes);
	if (group->layout == LAYOUT_STAMPED)
		read_stamps(in, group, bytes);
	group->null.given = get_bits(in, 1);
	group->null.counts = get_bits(in, 1);
	group->null.packet[0] = SYNC_BYTE;
	if (group->null.given) {
		runs_read(in, group->null.packet + 1, null_size(group) - 1);
		in->failed |= packet_pid(group->null.packet) != PID_NULL;
	}
	in->spare = 0;
}
