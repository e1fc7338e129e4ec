/* Splits a group's packets into pieces, and ranks those. */
#include "split.h"

#define NULL_TRACK MAX_STREAMS
#define JUNK_TRACK (MAX_STREAMS + 1)

_Static_assert(JUNK_TRACK < MAX_TRACKS, "every stream can have a track");

/* Junk and null packets have no units, so their pieces end after this many slots. */
#define LOOSE_PIECE 64

/* A PID that never starts a unit must not stay dark after a loss. In microseconds. */
#define LONGEST_UNIT 2000000

static const uint8_t *packet_in(const struct splitter *splitter, const struct slot *slot)
{
	return splitter->bytes + slot->offset + slot->lead;
}

/* Before any ranking, so that a PMT or a PES header also tells of the packets before it. */
static void learn_roles(const struct splitter *splitter)
{
	for (uint32_t i = 0; i < splitter->group->slot_count; i++) {
		struct slot *slot = &splitter->group->slots[i];
		struct stream *stream;
		const uint8_t *packet;

		if (slot->pid >= PID_NULL)
			continue;
		stream = multiplex_stream(splitter->multiplex, slot->pid);
		if (!stream) {
			slot->pid = PID_JUNK;
			slot->flags = 0;
			continue;
		}
		packet = packet_in(splitter, slot);
		multiplex_learn(splitter->multiplex, stream, packet);
	}
}

static int32_t rank_by_parameter(const struct settings *settings, uint32_t pid)
{
	for (int32_t rank = 0; rank < WM_RANKS; rank++)
		for (uint32_t i = 0; i < PIDS_PER_RANK; i++)
			if (settings->pids[rank][i] == (int32_t)pid)
				return rank;
	return -1;
}

static void start_track(struct splitter *splitter, uint32_t index, uint32_t pid, uint32_t form)
{
	splitter->tracks[index] = (struct draft_track){
		.track = { .pid = pid, .form = form },
		.current = NO_INDEX,
		.previous = NO_INDEX,
		.rank = rank_by_parameter(splitter->settings, pid),
	};
}

static void start_tracks(struct splitter *splitter)
{
	for (uint32_t i = 0; i < splitter->multiplex->stream_count; i++) {
		struct stream *stream = &splitter->multiplex->streams[i];
		const uint32_t form = stream->has_sections ? FORM_SECTIONS : FORM_PES;

		start_track(splitter, i, stream->pid,
			    stream->role == ROLE_VIDEO ? FORM_VIDEO : form);
		if (stream->remaining == LENGTH_UNKNOWN && stream->unit_age > LONGEST_UNIT)
			stream->remaining = 0;
	}
	start_track(splitter, NULL_TRACK, PID_NULL, FORM_PES);
	start_track(splitter, JUNK_TRACK, PID_JUNK, FORM_PES);
}

static void start_piece(struct splitter *splitter, struct draft_track *track, uint32_t rank)
{
	track->previous = track->current;
	track->current = splitter->draft_count++;
	track->track.piece_count++;
	splitter->drafts[track->current] =
		(struct piece){ .pid = track->track.pid, .picture.rank = rank };
}

static void add_slot(struct splitter *splitter, struct piece *piece, uint32_t index)
{
	if (piece->count++)
		splitter->next[piece->last] = index;
	else
		piece->first = index;
	piece->last = index;
	splitter->next[index] = NO_INDEX;
}

static void add_loose_slot(struct splitter *splitter, struct draft_track *track, uint32_t index)
{
	if (track->current == NO_INDEX || splitter->drafts[track->current].count == LOOSE_PIECE)
		start_piece(splitter, track, WM_RANK_BULK);
	add_slot(splitter, &splitter->drafts[track->current], index);
}

/* Gives the current piece its picture, and joins a second field to its first. */
static void end_video_piece(struct splitter *splitter, struct draft_track *track,
			    struct video *video, bool ended)
{
	struct piece *piece = &splitter->drafts[track->current];

	if (track->previous == NO_INDEX) {
		if (track->track.start != START_WITHIN && video_join_previous(video, ended))
			track->track.start = START_WITHIN;
	} else if (video_join_previous(video, ended)) {
		struct piece *previous = &splitter->drafts[track->previous];

		splitter->next[previous->last] = piece->first;
		previous->last = piece->last;
		previous->count += piece->count;
		piece->count = 0;
		piece = previous;
		track->current = track->previous;
		track->track.piece_count--;
	}
	piece->picture = video_picture(video, ended);
	piece->open = !ended;
}

/* How many bytes the last unit that starts in this packet has in later ones. */
static uint32_t unit_remaining(const struct stream *stream, const uint8_t *packet)
{
	struct bytes payload = packet_payload(packet);
	uint32_t size;

	if (packet[3] & SCRAMBLING)
		return LENGTH_UNKNOWN;
	if (!stream->has_sections) {
		if (payload.size < PES_FIXED_SIZE || !is_pes(payload))
			return LENGTH_UNKNOWN;
		size = read_big_endian(payload.data + 4, 2);
		return size ? size - MIN(size, payload.size - PES_FIXED_SIZE) : LENGTH_UNKNOWN;
	}
	for (payload = bytes_after(payload, 1 + payload.data[0]);
	     payload.size && payload.data[0] != STUFFING; payload = bytes_after(payload, size)) {
		if (payload.size < 3)
			return LENGTH_UNKNOWN;
		size = section_size(payload.data);
		if (size > payload.size)
			return size - payload.size;
	}
	return 0;
}

static uint32_t rank_by_role(const struct stream *stream, const uint8_t *packet)
{
	if (stream->role == ROLE_ESSENTIAL)
		return WM_RANK_ESSENTIAL;
	if (stream->role == ROLE_BULK)
		return WM_RANK_BULK;
	if (!stream->counter && !(packet[3] & HAS_PAYLOAD)) /* a PID for PCRs alone */
		return WM_RANK_ESSENTIAL;
	return stream->random_access ? WM_RANK_KEY : WM_RANK_REFERENCE;
}

static void start_unit(struct splitter *splitter, struct draft_track *track, struct stream *stream,
		       const uint8_t *packet)
{
	const bool tied = track->track.form == FORM_SECTIONS && stream->remaining &&
			  !(packet[3] & SCRAMBLING) && packet_payload(packet).data[0];

	if (track->track.form == FORM_VIDEO) {
		video_end_pes(&stream->video);
		if (track->current != NO_INDEX)
			end_video_piece(splitter, track, &stream->video, true);
		video_start_pes(&stream->video, packet);
	} else if (track->current != NO_INDEX) {
		splitter->drafts[track->current].open = tied;
	} else if (tied) {
		track->track.start = START_TIED;
	}
	stream->remaining = unit_remaining(stream, packet);
	stream->unit_age = 0;
	stream->random_access = packet_flags(packet) & RANDOM_ACCESS;
	stream->counter = packet[3] & (HAS_PAYLOAD | COUNTER);
	start_piece(splitter, track, rank_by_role(stream, packet));
}

/* A packet may be sent twice, with one counter. Where that starts a unit, we cannot compare the
 * two if the first was in the group before, and take the second for a new unit. */
static bool is_duplicate(const struct splitter *splitter, const struct draft_track *track,
			 const struct stream *stream, const uint8_t *packet)
{
	const struct bytes payload = packet_payload(packet);
	const uint8_t *last;

	if (stream->counter != (packet[3] & (HAS_PAYLOAD | COUNTER)) || track->current == NO_INDEX)
		return false;
	last = packet_in(splitter, &splitter->group->slots[splitter->drafts[track->current].last]);
	return !memcmp(payload.data, last + (payload.data - packet), payload.size);
}

static bool skips_counters(const struct stream *stream, const uint8_t *packet)
{
	return ((packet[3] - stream->counter) & COUNTER) > 1 &&
	       !(packet_flags(packet) & DISCONTINUITY);
}

static void add_packet(struct splitter *splitter, uint32_t index)
{
	const struct slot *slot = &splitter->group->slots[index];
	const uint32_t number = splitter->multiplex->index[slot->pid] - 1;
	struct stream *stream = &splitter->multiplex->streams[number];
	struct draft_track *track = &splitter->tracks[number];
	const uint8_t *packet = packet_in(splitter, slot);
	const struct bytes payload = packet_payload(packet);
	const bool is_new = payload.size && !is_duplicate(splitter, track, stream, packet);

	if (is_new && (packet[1] & UNIT_START)) {
		start_unit(splitter, track, stream, packet);
	} else {
		if (!stream->counter && !payload.size)
			stream->remaining = 0;
		if (track->current == NO_INDEX) {
			if (stream->remaining || track->track.form == FORM_VIDEO)
				track->track.start = START_WITHIN;
			start_piece(splitter, track, rank_by_role(stream, packet));
		}
		if (is_new && track->track.form == FORM_VIDEO && skips_counters(stream, packet))
			video_note_hole(&stream->video);
		if (is_new && stream->remaining != LENGTH_UNKNOWN)
			stream->remaining -= MIN(stream->remaining, payload.size);
	}
	add_slot(splitter, &splitter->drafts[track->current], index);
	if (!is_new)
		return;
	stream->counter = packet[3] & (HAS_PAYLOAD | COUNTER);
	if (track->track.form == FORM_VIDEO && (packet[3] & SCRAMBLING))
		video_note_scrambling(&stream->video);
	else if (track->track.form == FORM_VIDEO)
		video_read(&stream->video, payload);
}

static void end_tracks(struct splitter *splitter)
{
	for (uint32_t i = 0; i < splitter->multiplex->stream_count; i++) {
		struct stream *stream = &splitter->multiplex->streams[i];
		struct draft_track *track = &splitter->tracks[i];

		if (track->current == NO_INDEX)
			continue;
		if (track->track.form == FORM_VIDEO)
			end_video_piece(splitter, track, &stream->video, false);
		else
			splitter->drafts[track->current].open = stream->remaining;
	}
}

static struct draft_track *track_for(struct splitter *splitter, uint32_t pid)
{
	if (pid >= PID_NULL)
		return &splitter->tracks[pid == PID_NULL ? NULL_TRACK : JUNK_TRACK];
	return splitter->multiplex->index[pid]
		       ? &splitter->tracks[splitter->multiplex->index[pid] - 1]
		       : NULL;
}

/* Lists the tracks by PID, and the pieces by track. */
static void list_pieces(struct splitter *splitter, uint32_t *piece_at)
{
	struct group *group = splitter->group;

	for (uint32_t pid = 0; pid < PIDS; pid++) {
		struct draft_track *track = track_for(splitter, pid);

		if (!track || !track->track.piece_count)
			continue;
		track->current = track->track.first_piece = group->piece_count;
		group->piece_count += track->track.piece_count;
		group->tracks[group->track_count++] = track->track;
	}
	memset(piece_at, 0xff, group->slot_count * sizeof(*piece_at));
	for (uint32_t i = 0; i < splitter->draft_count; i++) {
		struct piece *piece = &splitter->drafts[i];
		struct draft_track *track = track_for(splitter, piece->pid);
		const uint32_t rank = track->rank < 0 ? piece->picture.rank : (uint32_t)track->rank;

		if (!piece->count)
			continue;
		piece_at[piece->first] = track->current;
		group->pieces[track->current++] = *piece;
		group->slots[piece->first].rank = rank;
		if (track->track.form == FORM_VIDEO)
			group->slots[piece->first].flags |= SLOT_VIDEO;
		for (uint32_t j = piece->first; j != NO_INDEX; j = splitter->next[j])
			group->weights[rank] += slot_weight(&group->slots[j], splitter->bytes);
	}
}

void split(struct splitter *splitter, uint32_t *piece_at)
{
	const struct group *group = splitter->group;

	splitter->draft_count = 0;
	nulls_free(splitter->group, splitter->bytes);
	learn_roles(splitter);
	start_tracks(splitter);
	for (uint32_t i = 0; i < group->slot_count; i++) {
		if (group->slots[i].pid < PID_NULL)
			add_packet(splitter, i);
		else if (group->slots[i].state == SLOT_FILLED)
			add_loose_slot(splitter, track_for(splitter, group->slots[i].pid), i);
	}
	end_tracks(splitter);
	list_pieces(splitter, piece_at);
}
