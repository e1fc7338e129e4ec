/* Decides which units a receiver keeps: those that are whole, and whose references it has kept. */
#include "receiver.h"

/* Spoilt leading pictures are the price of resuming some H.264 streams. It is paid only once this
 * many pieces in a row have come, since otherwise the next loss is likely to follow at once. */
#define SETTLING_PIECES 16

struct lane *receiver_lane(struct receiver *receiver, uint32_t pid)
{
	if (!receiver->index[pid]) {
		struct lane *lane = &receiver->lanes[receiver->lane_count];

		receiver->index[pid] = ++receiver->lane_count;
		memset(lane, 0, sizeof(*lane));
		lane->pid = pid;
		lane->picture.kind = PICTURE_UNSEEN;
		lane->joining = lane->skipped = receiver->missed;
		lane->alive = !receiver->missed;
		lane->layers = lane->leading_layers = receiver->missed ? 0 : LAYERS;
	}
	return &receiver->lanes[receiver->index[pid] - 1];
}

static uint8_t *payload_in(const struct receiver *receiver, const struct slot *slot, uint32_t *size)
{
	uint8_t *packet = receiver->bytes + slot->offset + slot->lead;
	const struct bytes payload = packet_payload(packet);

	*size = (packet[1] & UNIT_START) && !(packet[3] & SCRAMBLING) ? payload.size : 0;
	return packet + (payload.data - packet);
}

/* Turns the section that runs on from a packet into stuffing. True if any others are left. */
static bool cut_last_section(const struct receiver *receiver, const struct slot *slot, bool tied)
{
	uint32_t size;
	uint8_t *payload = payload_in(receiver, slot, &size);
	const uint32_t start = size ? 1 + payload[0] : 0;
	uint32_t at = start;

	if (start >= size)
		return false;
	while (at + 3 <= size && payload[at] != STUFFING && at + section_size(payload + at) <= size)
		at += section_size(payload + at);
	memset(payload + at, STUFFING, size - at);
	return at > start || (tied && start > 1);
}

/* Turns the end of a section whose start is missing into stuffing. */
static void cut_first_section(const struct receiver *receiver, const struct slot *slot)
{
	uint32_t size;
	uint8_t *payload = payload_in(receiver, slot, &size);

	if (size)
		memset(payload + 1, STUFFING, MIN(payload[0], size - 1));
}

static void drop_slots(struct receiver *receiver, struct lane *lane, uint32_t first, uint32_t end)
{
	for (struct slot *slot = receiver->slots + first; slot < receiver->slots + end; slot++)
		if (slot->pid == lane->pid && slot->state == SLOT_FILLED)
			slot->state = SLOT_DROPPED;
	lane->skipped = true;
}

static void drop_unit(struct receiver *receiver, struct lane *lane)
{
	uint32_t first = lane->first;

	if (lane->form == FORM_SECTIONS && first < lane->end && !lane->trusted &&
	    receiver->slots[first].pid < PID_NULL &&
	    cut_last_section(receiver, &receiver->slots[first], lane->tied))
		first++;
	drop_slots(receiver, lane, first, lane->end);
	lane->first = lane->end = 0;
	lane->alive = false;
}

static bool can_decode(const struct lane *lane)
{
	const struct picture picture = lane->picture;

	if (lane->form != FORM_VIDEO || picture.kind == PICTURE_UNSEEN)
		return true;
	if (picture.kind == PICTURE_INTRA)
		return lane->started || lane->layers;
	if (picture.kind <= PICTURE_REFRESH)
		return true;
	if (picture.leading == LEADING_NEEDED && !lane->leading_layers && lane->unsettled)
		return false;
	return picture.layer <
	       (picture.leading == LEADING_YES ? lane->leading_layers : lane->layers);
}

/* What the last unit's fate means for the pictures after it. */
static void follow_references(struct lane *lane)
{
	const struct picture picture = lane->picture;
	const uint32_t layers = picture.layer + (picture.kind == PICTURE_DISPOSABLE);

	if (!lane->alive) {
		lane->leading_layers = MIN(lane->leading_layers, layers);
		if (picture.leading != LEADING_YES)
			lane->layers = MIN(lane->layers, layers);
	} else if (picture.kind <= PICTURE_FLAWED || picture.kind == PICTURE_REFRESH) {
		lane->leading_layers = lane->layers;
		if (picture.kind != PICTURE_FLAWED || !lane->started)
			lane->layers = LAYERS;
	}
}

static void end_unit(struct lane *lane)
{
	const bool video = lane->form == FORM_VIDEO;

	if (video)
		follow_references(lane);
	if (lane->alive && !(video && lane->picture.kind == PICTURE_UNSEEN)) {
		lane->started = true;
		if (!video || (lane->picture.kind > PICTURE_FLAWED && !lane->picture.leading) ||
		    lane->leading_layers)
			lane->joining = false;
	}
	lane->first = lane->end = 0;
	lane->trusted = false;
}

static void lose_piece(struct receiver *receiver, struct lane *lane)
{
	drop_unit(receiver, lane);
	if (lane->started)
		lane->joining = false;
}

static void keep_piece(struct receiver *receiver, struct lane *lane, uint32_t first, uint32_t end)
{
	struct slot *slot = &receiver->slots[first];

	if (lane->skipped) {
		slot->flags |= lane->joining ? SLOT_REJOIN : SLOT_RENUMBER;
		if (lane->form == FORM_SECTIONS && !lane->joining && slot->pid < PID_NULL)
			cut_first_section(receiver, slot);
	}
	if (lane->first == lane->end) {
		lane->first = first;
		lane->tied = !lane->skipped;
	}
	lane->end = end;
	lane->skipped = false;
}

static void salvage_track(struct receiver *receiver, const struct track *track,
			  const struct piece *pieces, uint32_t base)
{
	struct lane *lane = receiver_lane(receiver, track->pid);
	uint32_t end = base;

	for (uint32_t i = 0; i < track->piece_count; i++) {
		const struct piece *piece = &pieces[i];
		const uint32_t first = base + piece->first;
		const bool came = piece->count && first >= end;

		if (i || track->start != START_WITHIN) {
			if (!came && lane->open && (i || track->start == START_TIED))
				drop_unit(receiver, lane);
			end_unit(lane);
			lane->alive = true;
		}
		lane->form = track->form;
		lane->picture = piece->picture;
		lane->open = piece->open;
		if (piece->picture.kind != PICTURE_DISPOSABLE)
			lane->unsettled =
				came ? lane->unsettled - (lane->unsettled > 0) : SETTLING_PIECES;
		if (!came) {
			lose_piece(receiver, lane);
			continue;
		}
		end = base + piece->last + 1;
		if (lane->alive && can_decode(lane)) {
			keep_piece(receiver, lane, first, end);
		} else {
			drop_unit(receiver, lane);
			drop_slots(receiver, lane, first, end);
		}
	}
}

void salvage_group(struct receiver *receiver, const struct group *group, uint32_t base)
{
	for (const struct track *track = group->tracks; track < group->tracks + group->track_count;
	     track++)
		salvage_track(receiver, track, group->pieces + track->first_piece, base);
}

void salvage_gap(struct receiver *receiver)
{
	receiver->missed = true;
	for (struct lane *lane = receiver->lanes; lane < receiver->lanes + receiver->lane_count;
	     lane++) {
		if (lane->open)
			drop_unit(receiver, lane);
		end_unit(lane);
		lose_piece(receiver, lane);
		lane->open = false;
		lane->layers = lane->leading_layers = 0;
	}
}
