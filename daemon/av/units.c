/* Reads only as far as the next unit needs. What runs ahead waits as packets, which are small. */
#include "av/units.h"

#include <libavutil/avstring.h>

#include "av/cadence.h"
#include "av/pictures.h"
#include "av/wire.h"
#include "base/util.h"

/* How far one kind of packet may run ahead of the other before we go on without that. */
#define MAX_QUEUED	  (64u << 20)
#define PIPE_PATIENCE	  (2 * SOUND_SECOND)
#define MAX_PIPE_PATIENCE (10 * SOUND_SECOND)

/* Sound this far outside the pictures goes with the nearest. More needs repeats to carry it. */
#define MAX_OVERHANG (SOUND_SECOND / 4)

/* A pipe that has given so much and no picture never will. */
#define MAX_BLIND_START (30 * SOUND_SECOND)

struct units {
	struct demux demux;
	struct pictures pictures;
	struct cadence cadence;
	AVRational rate;
	uint8_t mark;

	AVFrame *shown;	  /* the newest picture that is due */
	AVFrame *next;	  /* the one after it, if that is decoded */
	bool was_dropped; /* `shown` has had no slot */
	int64_t last_offset;

	int64_t picture_patience;
	bool is_silent[SOUND_MAX_TRACKS]; /* it was waited for in vain, and has not come since */
	bool has_warned;
};

static bool is_pipe(const struct units *units)
{
	return units->demux.input->size < 0;
}

static void refuse_undecodable(const struct units *units)
{
	const bool needs_seeking =
		is_pipe(units) && av_match_name("mp4", units->demux.context->iformat->name);

	wire_fail(0, "has no pictures that can be decoded%s",
		  needs_seeking ? "; an MP4 whose index is at its end must be a file, not a pipe"
				: "");
}

static bool is_sound(const struct units *units, uint32_t track)
{
	return !(units->demux.tracks.track[track].flags & TRACK_SUBTITLES);
}

static bool has_waited_enough(const struct units *units, int64_t patience)
{
	return units->demux.queued > MAX_QUEUED ||
	       (is_pipe(units) &&
		units->demux.timeline.head > cadence_end(&units->cadence) + patience);
}

/* The track whose next packet is the earliest, if that is before `time`; else SOUND_NO_TRACK. */
static uint32_t earliest(const struct units *units, int64_t time)
{
	uint32_t best = SOUND_NO_TRACK;

	for (uint32_t track = 0; track < units->demux.tracks.count; track++) {
		const AVPacket *packet = demux_peek(&units->demux, track);

		if (packet && packet->pts < time) {
			best = track;
			time = packet->pts;
		}
	}
	return best;
}

static void discard(struct units *units, uint32_t track)
{
	AVPacket *packet = demux_take(&units->demux, track);

	av_packet_free(&packet);
}

static AVFrame *await_first_picture(struct units *units)
{
	struct demux *demux = &units->demux;
	int64_t began = INT64_MAX;
	AVFrame *frame;

	while (!(frame = pictures_decode(&units->pictures))) {
		if (demux->timeline.has_begun)
			began = MIN(began, demux->timeline.head);
		if (units->pictures.has_ended ||
		    (is_pipe(units) && demux->timeline.head - MAX_BLIND_START > began))
			refuse_undecodable(units);
		while (demux->queued > MAX_QUEUED)
			discard(units, earliest(units, INT64_MAX));
		demux_read(demux);
	}
	if (frame->pts == AV_NOPTS_VALUE)
		frame->pts = demux->timeline.tracks[TIMELINE_PICTURES].last;
	return frame;
}

/* Sound from before a live stream's first picture is stale. Any other is kept. */
static void start_cadence(struct units *units, int64_t time)
{
	int64_t lead = 0;

	for (uint32_t track = 0; track < units->demux.tracks.count; track++) {
		const AVPacket *packet;

		while ((packet = demux_peek(&units->demux, track)) && units->demux.input->is_live &&
		       is_pipe(units) && packet->pts < time - MAX_OVERHANG)
			discard(units, track);
		if (packet && is_sound(units, track))
			lead = MAX(lead, time - packet->pts);
	}
	cadence_init(&units->cadence, units->rate.num, units->rate.den, time,
		     lead > MAX_OVERHANG ? av_rescale_q(lead, TICKS, av_inv_q(units->rate)) : 0);
}

static void describe_tracks(struct units *units)
{
	static uint8_t description[SOUND_MAX_DESCRIPTION];
	const size_t size = sound_write_description(&units->demux.tracks, description);

	units->mark = sound_mark(description, size);
	if (units->demux.tracks.count)
		wire_send((struct av_record){ .type = AV_TRACKS, .size = size }, description);
}

/* Leaves `next` empty at the end, or if the sound has gone on too long without a picture. */
static void await_picture(struct units *units)
{
	while (!units->next && !(units->next = pictures_decode(&units->pictures)) &&
	       !units->pictures.has_ended && !has_waited_enough(units, units->picture_patience))
		demux_read(&units->demux);
}

static void await_sound(struct units *units)
{
	struct demux *demux = &units->demux;

	for (uint32_t track = 0; track < demux->tracks.count; track++) {
		const struct timeline_track *own = &demux->timeline.tracks[track];

		units->is_silent[track] &= !demux_peek(demux, track);
		while (is_sound(units, track) && !demux->has_ended && !units->is_silent[track] &&
		       (!own->has_begun || own->next < cadence_end(&units->cadence))) {
			if (has_waited_enough(units, PIPE_PATIENCE)) {
				/* To wait again would keep a live stream behind for good. */
				units->is_silent[track] = is_pipe(units);
				break;
			}
			demux_read(demux);
		}
	}
}

static void send_chunk(const struct sound_packet *packet)
{
	uint8_t head[SOUND_MAX_HEAD];
	const size_t size = sound_write_head(packet, head);

	wire_send((struct av_record){ .type = AV_CHUNK, .size = size + packet->size }, NULL);
	wire_write(head, size);
	wire_write(packet->data, packet->size);
}

/* Returns about how many bytes it takes in the job, or 0 if it cannot travel. */
static size_t send_packet(struct units *units, uint32_t track, int64_t picture_offset)
{
	const AVPacket *packet = demux_peek(&units->demux, track);
	const struct sound_packet chunk = {
		.track = track,
		.mark = units->mark,
		.is_key = packet->flags & AV_PKT_FLAG_KEY,
		.picture_offset = picture_offset,
		.offset = packet->pts - cadence_start(&units->cadence),
		.duration = is_sound(units, track) ? 0 : packet->duration,
		.data = packet->data,
		.size = packet->size,
	};

	if (chunk.size <= SOUND_MAX_PACKET && llabs(chunk.offset) <= SOUND_MAX_OFFSET) {
		send_chunk(&chunk);
		return chunk.size + 4 * SOUND_MAX_HEAD;
	}
	if (!TAKE(units->has_warned, true))
		wire_warn("some %s packets are left out, since they are %s",
			  units->demux.tracks.track[track].codec,
			  chunk.size > SOUND_MAX_PACKET ? "over a megabyte"
							: "stored too far from their pictures");
	return 0;
}

static void send_packets(struct units *units, int64_t until, int64_t picture_offset)
{
	size_t sent = 0;

	for (uint32_t track;
	     sent < AV_MAX_UNIT_CHUNKS / 2 && (track = earliest(units, until)) != SOUND_NO_TRACK;) {
		sent += send_packet(units, track, picture_offset);
		discard(units, track);
	}
	if (!sent && units->demux.tracks.count && (picture_offset || units->last_offset))
		send_chunk(&(struct sound_packet){ .track = SOUND_NO_TRACK,
						   .picture_offset = picture_offset });
	units->last_offset = picture_offset;
}

/* Whether the pictures are over, and no packet is left that starts at or after `time`. */
static bool ends_before(const struct units *units, int64_t time)
{
	if (units->next || !units->pictures.has_ended)
		return false;
	for (uint32_t track = 0; track < units->demux.tracks.count; track++) {
		const struct packet_queue *queue = &units->demux.queues[track];

		if (queue->first && queue->last->packet->pts >= time &&
		    (is_sound(units, track) || time == INT64_MIN))
			return false;
	}
	return true;
}

/* A file is read a picture ahead, to know its last. Returns false after that one. */
static bool send_unit(struct units *units, int64_t picture_offset)
{
	const int64_t end = cadence_end(&units->cadence);
	bool is_last;

	await_sound(units);
	if (!is_pipe(units))
		await_picture(units);
	is_last = ends_before(units, end + MAX_OVERHANG);
	pictures_announce(&units->pictures, units->shown, units->rate);
	send_packets(units, is_last ? end + MAX_OVERHANG : end, picture_offset);
	pictures_send(&units->pictures, units->shown, is_last ? AV_LAST : 0);
	units->cadence.slot++;
	return !is_last;
}

/* A picture that found its slot taken may get the next after all, and then keeps its own time. */
static bool fill_slot(struct units *units)
{
	return send_unit(units, TAKE(units->was_dropped, false)
					? cadence_offset(&units->cadence, units->shown->pts)
					: 0);
}

/* Returns false at the end. */
static bool step(struct units *units)
{
	const int64_t start = cadence_start(&units->cadence);
	enum cadence_verdict verdict;
	int64_t time;

	await_picture(units);
	if (!units->next)
		return !ends_before(units, INT64_MIN) && fill_slot(units);
	time = units->next->pts == AV_NOPTS_VALUE ? start : units->next->pts;
	verdict = cadence_judge(&units->cadence, time);
	if (verdict == CADENCE_REPEAT)
		return fill_slot(units);
	av_frame_free(&units->shown);
	units->shown = TAKE(units->next, NULL);
	units->was_dropped = verdict == CADENCE_DROP;
	if (verdict == CADENCE_TAKE)
		return send_unit(units, cadence_offset(&units->cadence, time));
	/* Pictures that always trail the sound must not all be lost to repeats. */
	if (has_waited_enough(units, units->picture_patience - SOUND_SECOND / 2))
		units->picture_patience =
			MIN(units->picture_patience + (start - time), MAX_PIPE_PATIENCE);
	return true;
}

void units_send_all(const struct av_input *input)
{
	struct units units = { .picture_patience = PIPE_PATIENCE };

	demux_open(&units.demux, input);
	pictures_open(&units.pictures, &units.demux);
	units.next = await_first_picture(&units);
	units.shown = allocated(av_frame_clone(units.next));
	units.rate = pictures_rate(&units.pictures);
	describe_tracks(&units);
	start_cadence(&units, units.next->pts);
	while (step(&units))
		continue;
	wire_send((struct av_record){ .type = AV_END }, NULL);
	av_frame_free(&units.shown);
	pictures_close(&units.pictures);
	demux_close(&units.demux);
}
