/* Pictures and their sound as a sink. A container's header lists its tracks, so the first units
 * wait until the stream has described them. */
#include <math.h>

#include "job/av/av-clock.h"
#include "job/av/av-muxer.h"
#include "job/av/av-pictures.h"
#include "job/av/av-tracks.h"
#include "job/sink/sink.h"

/* After either, the output begins without sound. */
#define MAX_WAIT       10.0 /* seconds of the stream */
#define MAX_HELD_BYTES (256u << 20)

struct held_unit {
	struct held_unit *next;
	struct unit_copy copy;
	uint32_t gap; /* units that were lost before it */
};

struct av_sink {
	struct sink sink; /* first, so that a call finds the rest */
	const struct job *job;
	enum container container;
	bool is_live;

	bool has_begun;
	struct held_unit *held, **held_end;
	struct claim held_claim;
	double waited;
	uint32_t gap;

	struct av_tracks tracks;
	struct av_clock clock;
	struct av_pictures pictures;
	struct av_muxer muxer;
	struct content latest;
	bool has_told_version;
};

static void follow_tracks(struct av_sink *av, struct chunks chunks)
{
	const uint32_t homeless = av_tracks_follow(&av->tracks, chunks);
	const char *name = av->job->output.name;

	if (homeless)
		job_warn("%s: the stream now has %u track%s of sound or subtitles that this output "
			 "did not begin with, and cannot add; start it again to get %s",
			 name, homeless, homeless > 1 ? "s" : "", homeless > 1 ? "them" : "it");
	if (av->tracks.has_newer_version && !TAKE(av->has_told_version, true))
		job_warn("%s: the stream's sound needs a newer wavemend, and is left out", name);
}

static int put_packets(struct av_sink *av, const struct unit *unit, struct error *error)
{
	struct chunks rest = unit->chunks;
	struct sound_packet packet;
	struct wm_chunk chunk;

	while (chunks_next(&rest, &chunk)) {
		struct av_record record = { .type = AV_PACKET };

		if (!sound_read_packet(chunk.data, chunk.size, &packet))
			continue;
		record.track = av_tracks_place(&av->tracks, &packet);
		if (record.track == SOUND_NO_TRACK)
			continue;
		record.time = av_clock_place(&av->clock, unit, &chunk, &packet, record.track);
		if (record.time < 0)
			continue;
		record.time += av->pictures.delay;
		record.decoding_time = record.time;
		record.length = packet.duration;
		record.flags = packet.is_key ? AV_KEY : 0;
		record.size = packet.size;
		if (av_muxer_put(&av->muxer, record, packet.data, error) < 0)
			return error->code;
	}
	return 0;
}

static int put_picture(struct av_sink *av, const struct unit *unit, int64_t time,
		       struct error *error)
{
	struct av_record record = { .time = time,
				    .decoding_time = av->clock.start,
				    .length = llround(av->clock.period) };
	const void *body;

	if (av_pictures_fit(&av->pictures, unit, &record, &body, error) < 0)
		return error->code;
	av->sink.stand_ins += record.type == AV_REPEAT || !unit->data;
	return av_muxer_put(&av->muxer, record, body, error);
}

/* A live job keeps to its first rate. Raw pictures follow their sound, so that a player whose queue
 * they fill still has that. Coded ones lead, since they bring the clock. */
static int put_unit(struct av_sink *av, const struct unit *unit, struct error *error)
{
	const double seconds = content_period(av->is_live ? &av->sink.first : unit->content);
	const int64_t time = av_clock_advance(&av->clock, unit, seconds);
	int r;

	follow_tracks(av, unit->chunks);
	if (av_pictures_are_coded(&av->pictures))
		r = put_picture(av, unit, time, error) ?: put_packets(av, unit, error);
	else
		r = put_packets(av, unit, error) ?: put_picture(av, unit, time, error);
	av->sink.written++;
	return r < 0 ? r : av_muxer_flush(&av->muxer, unit->time, av->is_live ? seconds : 0, error);
}

static int put_stand_ins(struct av_sink *av, uint32_t count, struct error *error)
{
	int r = 0;

	for (; r >= 0 && count; count--)
		r = put_unit(av, &(struct unit){ .content = &av->latest }, error);
	return r;
}

static int put_after_gap(struct av_sink *av, uint32_t gap, const struct unit *unit,
			 struct error *error)
{
	const int r = put_stand_ins(av, gap, error);

	av->latest = *unit->content;
	return r < 0 ? r : put_unit(av, unit, error);
}

/* Writes the header, and then the units that have waited. */
static int begin(struct av_sink *av, const struct unit *first, struct error *error)
{
	const char *name = av->job->output.name;
	int r = av_pictures_init(&av->pictures, name, av->container, first, error);

	if (!TAKE(av->tracks.is_settled, true) && content_has_sound(first->content) &&
	    !av->tracks.has_newer_version)
		job_warn("%s: too little of the sound arrives, so it is left out", name);
	av->sink.first = av->latest = *first->content;
	av->has_begun = true;
	if (r >= 0)
		r = av_muxer_open(&av->muxer, av->job, &av->pictures.output, av->tracks.first,
				  av->tracks.first_size, error);
	while (av->held) {
		AUTO_FREE struct held_unit *held = av->held;

		av->held = held->next;
		if (r >= 0)
			r = put_after_gap(av, held->gap, &held->copy.unit, error);
		buffer_release(&held->copy.memory);
	}
	return r < 0 ? r : claim_set(&av->held_claim, 0, error);
}

/* Returns 0 if it can wait no longer. A live output just starts later. */
static int hold(struct av_sink *av, const struct unit *unit, struct error *error)
{
	const uint64_t bytes = av->held_claim.bytes + sizeof(struct held_unit) +
			       unit->content->unit_size + unit->chunks.size;
	AUTO_FREE struct held_unit *held = NULL;

	av->waited += content_period(unit->content);
	if (av->waited > MAX_WAIT)
		return 0;
	if (av->is_live)
		return 1;
	if (bytes > MAX_HELD_BYTES || claim_set(&av->held_claim, bytes, error) < 0)
		return 0;
	held = calloc(1, sizeof(*held));
	if (!held || unit_copy_set(&held->copy, *unit, error) < 0)
		return fail_memory(error);
	held->gap = TAKE(av->gap, 0);
	*av->held_end = held;
	av->held_end = &TAKE(held, NULL)->next;
	return 1;
}

static int take_unit(struct av_sink *av, const struct unit *unit, struct error *error)
{
	int r = 0;

	if (!av->has_begun) {
		follow_tracks(av, unit->chunks);
		if (content_has_sound(unit->content) && !av->tracks.is_settled &&
		    !av->tracks.has_newer_version)
			r = hold(av, unit, error);
		if (r)
			return MIN(r, 0);
		r = begin(av, av->held ? &av->held->copy.unit : unit, error);
	}
	return r < 0 ? r : put_after_gap(av, TAKE(av->gap, 0), unit, error);
}

static int write_unit(struct sink *sink, struct unit unit, struct error *error)
{
	struct av_sink *av = (struct av_sink *)sink;

	av->is_live = true;
	if (unit.is_repeat)
		unit.chunks = (struct chunks){ 0 };
	return take_unit(av, &unit, error);
}

static int write_group(struct sink *sink, const struct unit_group *group, struct error *error)
{
	int r = 0;

	for (uint32_t i = 0; r >= 0 && i < group->count; i++) {
		const struct unit unit = unit_of(group, i);

		r = take_unit((struct av_sink *)sink, &unit, error);
	}
	return r;
}

static int fill_gap(struct sink *sink, uint32_t count, struct error *error)
{
	struct av_sink *av = (struct av_sink *)sink;

	if (av->has_begun)
		return put_stand_ins(av, count, error);
	av->gap = MIN(av->gap + count, PICTURE_MAX_GAP);
	return 0;
}

static int finish(struct sink *sink, struct error *error)
{
	struct av_sink *av = (struct av_sink *)sink;
	int r = av->held ? begin(av, &av->held->copy.unit, error) : 0;

	if (r < 0 || !av->has_begun)
		return r;
	r = put_stand_ins(av, TAKE(av->gap, 0), error);
	if (r >= 0)
		r = av_muxer_put(&av->muxer, (struct av_record){ .type = AV_END }, NULL, error);
	av_process_end(&av->muxer.process);
	return r < 0 ? r : av_muxer_flush(&av->muxer, CHUNK_AT_ONCE, 0, error);
}

static const struct sink_ops ops = { write_unit, write_group, fill_gap, finish };

int av_sink_new(const struct job *job, enum container container, struct sink **sink,
		struct error *error)
{
	struct av_sink *made;

	if (!av_process_is_installed(job))
		return fail(error, ERROR_INCOMPATIBLE,
			    "%s: this wavemend was built without libavformat, and cannot write %s; "
			    "write Y4M, which leaves out any sound",
			    job->output.name, container_names[container]);
	made = calloc(1, sizeof(*made));
	if (!made)
		return fail_memory(error);
	made->sink.ops = &ops;
	made->job = job;
	made->container = container;
	made->held_end = &made->held;
	*sink = &made->sink;
	return 0;
}
