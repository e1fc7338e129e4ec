/* The job gives packets in the order in which they are to go out, so nothing is held back. */
#include "av/mux.h"

#include <libavcodec/codec_desc.h>

#include "av/containers.h"
#include "av/television.h"
#include "av/wire.h"
#include "base/util.h"

#define BUFFER_SIZE (1400 * TS_PACKET_SIZE)

/* The callback's bytes became const in FFmpeg 7. */
#if LIBAVFORMAT_VERSION_MAJOR < 61
#define WRITTEN
#else
#define WRITTEN const
#endif

struct mux_track {
	AVStream *stream;	 /* NULL if it is left out */
	enum AVCodecID original; /* the codec of its packets as they come */
	int64_t next;		 /* the least decoding time that the muxer would take */
	bool has_warned;
};

struct mux {
	enum container container;
	AVFormatContext *context;
	struct television television;
	int64_t position;
	struct mux_track pictures, tracks[SOUND_MAX_TRACKS];
	AVPacket *picture; /* the last */
};

static int write_output(void *opaque, WRITTEN uint8_t *data, int size)
{
	struct mux *mux = opaque;

	if (mux->container == CONTAINER_TS)
		television_observe(&mux->television, data, size);
	wire_send((struct av_record){ .type = AV_DATA, .size = size, .position = mux->position },
		  data);
	mux->position += size;
	return size;
}

static int64_t seek_output(void *opaque, int64_t offset, int whence)
{
	struct mux *mux = opaque;

	if (whence != SEEK_SET)
		return AVERROR(EINVAL);
	return mux->position = offset;
}

static AVPacket *receive_body(const struct av_record *record)
{
	AVPacket *packet = allocated(av_packet_alloc());

	if (av_new_packet(packet, (int)record->size) < 0)
		allocated(NULL);
	wire_read(packet->data, record->size);
	return packet;
}

static void start(struct mux *mux, const struct av_output *output, const struct tracks *tracks)
{
	const enum container container = container_choose(output, tracks);
	int r;

	mux->context = container_new(container, output);
	mux->container = container;
	if (container == CONTAINER_TS)
		television_init(&mux->television, mux->context, &output->picture);
	mux->pictures.stream = mux->context->streams[0];
	for (uint32_t i = 0; i < tracks->count; i++) {
		const struct track *track = &tracks->track[i];

		if (!container_holds(container, output, track)) {
			wire_warn("%s cannot hold %s, so track %u is left out",
				  container_title(container), track->codec, i + 1);
			continue;
		}
		mux->tracks[i].stream = container_add_track(mux->context, track);
		mux->tracks[i].original = avcodec_descriptor_get_by_name(track->codec)->id;
	}
	mux->context->pb = allocated(avio_alloc_context(allocated(av_malloc(BUFFER_SIZE)),
							BUFFER_SIZE, 1, mux, NULL, write_output,
							output->can_seek ? seek_output : NULL));
	r = avformat_write_header(mux->context, NULL);
	if (r < 0)
		wire_fail(0, "%s cannot hold this video: %s", container_title(container),
			  av_err2str(r));
}

static int put(struct mux *mux, struct mux_track *track, const AVPacket *body,
	       const struct av_record *record)
{
	const AVStream *stream = track->stream;
	const int64_t delay = mux->container == CONTAINER_TS ? TS_DELAY : 0;
	AVPacket *packet = allocated(av_packet_clone(body));
	int r;

	packet->stream_index = stream->index;
	packet->flags = record->flags & AV_KEY ? AV_PKT_FLAG_KEY : 0;
	packet->pts = record->time + delay;
	packet->dts = record->decoding_time + delay;
	packet->duration = record->length;
	container_adapt(mux->container, stream, track->original, packet);
	av_packet_rescale_ts(packet, TICKS, stream->time_base);
	packet->dts = MAX(packet->dts, track->next);
	packet->pts = MAX(packet->pts, packet->dts);
	track->next = packet->dts + !(mux->context->oformat->flags & AVFMT_TS_NONSTRICT &&
				      track != &mux->pictures);
	r = packet->size ? av_write_frame(mux->context, packet) : 0;
	av_packet_free(&packet);
	/* In Matroska this ends a cluster. */
	if (r >= 0 && (track == &mux->pictures || mux->container == CONTAINER_TS))
		r = av_write_frame(mux->context, NULL);
	return r;
}

/* The link may have damaged it, which is no reason to stop. */
static void put_packet(struct mux *mux, const struct av_record *record)
{
	struct mux_track *track = &mux->tracks[record->track];
	AVPacket *body = receive_body(record);
	const int r = track->stream && body->size ? put(mux, track, body, record) : 0;

	av_packet_free(&body);
	if (r < 0 && !TAKE(track->has_warned, true))
		wire_warn("some packets of track %u are left out: %s", record->track + 1,
			  av_err2str(r));
}

static void put_picture(struct mux *mux, const struct av_record *record)
{
	int r;

	if (record->type == AV_PICTURE) {
		av_packet_free(&mux->picture);
		mux->picture = receive_body(record);
	}
	r = put(mux, &mux->pictures, mux->picture, record);
	if (r < 0)
		wire_fail(0, "a picture cannot be written: %s", av_err2str(r));
}

static void put_coded_picture(struct mux *mux, const struct av_record *record)
{
	AVPacket *body = receive_body(record);
	const bool is_written =
		record->type == AV_PICTURE &&
		television_correct(&mux->television, body, record->flags & AV_KEY) &&
		put(mux, &mux->pictures, body, record) >= 0;

	av_packet_free(&body);
	television_keep_time(&mux->television, mux->context->pb,
			     record->decoding_time + (is_written ? PCR_INTERVAL : 0),
			     record->decoding_time + record->length -
				     MIN(record->length, PCR_INTERVAL) / 4);
}

static void answer(struct mux *mux)
{
	avio_flush(mux->context->pb);
	wire_send((struct av_record){ .type = AV_DONE }, NULL);
}

void mux_serve(const struct av_output *output)
{
	static struct tracks tracks;
	static struct mux mux;
	struct av_record record = wire_receive();
	AVPacket *description = receive_body(&record);
	int r;

	if (!sound_read_description(description->data, description->size, &tracks))
		tracks.count = 0;
	start(&mux, output, &tracks);
	av_packet_free(&description);
	for (answer(&mux); (record = wire_receive()).type != AV_END; answer(&mux)) {
		if (record.type == AV_PACKET)
			put_packet(&mux, &record);
		else if (mux.container == CONTAINER_TS)
			put_coded_picture(&mux, &record);
		else
			put_picture(&mux, &record);
	}
	r = av_write_trailer(mux.context);
	if (r < 0)
		wire_fail(0, "its end cannot be written: %s", av_err2str(r));
	answer(&mux);
}
