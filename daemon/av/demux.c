/* Opens the job's input with libavformat, which gets no way to open anything else. */
#include "av/demux.h"

#include <libavutil/avstring.h>

#include "av/wire.h"
#include "base/util.h"

/* How much of a pipe is read to learn its tracks. A live stream stays that far behind. */
#define PIPE_ANALYSIS_TIME   AV_TIME_BASE
#define PIPE_ANALYSIS_FRAMES 3
#define STATING_RATE	     "nut,matroska,flv" /* in their headers, so that no frames need counting */

#define PACKET_OVERHEAD 512		   /* bytes that a queued packet takes beyond its data */
#define MAX_TIME	((int64_t)1 << 52) /* so that sums cannot overflow */
#define MAX_PRIMING	(SOUND_SECOND / 10)
#define MAX_FAILURES	100 /* in a row, before a damaged input is given up */

/* Their contents name other files or addresses. */
#define PLAYLISTS "hls,applehttp,dash,concat,imf,sdp,rtp,vobsub,avisynth,vapoursynth"

/* Text that FFmpeg would draw. */
#define TEXT_FORMATS "tty,bin,xbin,adf,idf"

static int read_input(void *opaque, uint8_t *data, int size)
{
	struct demux *demux = opaque;
	struct av_record answer;

	wire_send((struct av_record){ .type = AV_READ,
				      .position = demux->position,
				      .length = MIN((uint32_t)size, AV_MAX_READ) },
		  NULL);
	answer = wire_receive();
	wire_read(data, answer.size);
	demux->position += answer.size;
	return answer.size ? (int)answer.size : AVERROR_EOF;
}

static int64_t seek_input(void *opaque, int64_t offset, int whence)
{
	struct demux *demux = opaque;

	if (whence & AVSEEK_SIZE)
		return demux->input->size;
	if (whence != SEEK_SET || offset < 0)
		return AVERROR(EINVAL);
	return demux->position = offset;
}

static int refuse_to_open(UNUSED AVFormatContext *context, UNUSED AVIOContext **io,
			  UNUSED const char *url, UNUSED int flags, UNUSED AVDictionary **options)
{
	return AVERROR(EPERM);
}

static const AVInputFormat *identify(struct demux *demux)
{
	const AVInputFormat *format = NULL;
	const int score = av_probe_input_buffer2(demux->io, &format, "", NULL, 0, 0);

	if (score < AVPROBE_SCORE_RETRY || av_match_name(format->name, TEXT_FORMATS))
		wire_fail(AV_NOT_MEDIA, "is in no format that FFmpeg knows");
	if (format->flags & AVFMT_NOFILE || av_match_name(format->name, PLAYLISTS))
		wire_fail(0,
			  "is a playlist (%s), and wavemend opens nothing that an input names; "
			  "have FFmpeg play it into a pipe, with -c copy -f nut -",
			  format->name);
	return format;
}

static void open_container(struct demux *demux)
{
	const struct av_input *input = demux->input;
	const AVInputFormat *format = identify(demux);
	AVDictionary *options = NULL;
	char rate[32];
	int r;

	demux->context = allocated(avformat_alloc_context());
	demux->context->pb = demux->io;
	demux->context->io_open = refuse_to_open;
	av_dict_set(&options, "protocol_whitelist", "none", 0);
	av_dict_set(&options, "merge_pmt_versions", "1", 0);
	snprintf(rate, sizeof(rate), "%u/%u", input->rate_num, input->rate_den);
	if (input->rate_num)
		av_dict_set(&options, "framerate", rate, 0);
	if (input->size < 0) {
		demux->context->max_analyze_duration = PIPE_ANALYSIS_TIME;
		demux->context->fps_probe_size =
			av_match_name(format->name, STATING_RATE) ? 0 : PIPE_ANALYSIS_FRAMES;
		demux->context->max_ts_probe = 0;
	}
	r = avformat_open_input(&demux->context, "", format, &options);
	av_dict_free(&options);
	if (r >= 0)
		r = avformat_find_stream_info(demux->context, NULL);
	if (r < 0)
		wire_fail(0, "cannot be read as %s: %s", format->long_name ?: format->name,
			  av_err2str(r));
}

/* A stream that a table lists may never come, and then its size is unknown. */
static int merit(const AVStream *stream)
{
	if (stream->codecpar->codec_type != AVMEDIA_TYPE_VIDEO ||
	    stream->disposition & (AV_DISPOSITION_ATTACHED_PIC | AV_DISPOSITION_TIMED_THUMBNAILS))
		return 0;
	return 1 + 2 * (stream->codecpar->width > 0) +
	       !!(stream->disposition & AV_DISPOSITION_DEFAULT);
}

static void choose_pictures(struct demux *demux)
{
	const AVFormatContext *context = demux->context;
	int best = 0;

	for (unsigned int i = 0; i < context->nb_streams; i++) {
		context->streams[i]->discard = AVDISCARD_ALL;
		if (merit(context->streams[i]) > best) {
			demux->pictures = context->streams[i];
			best = merit(demux->pictures);
		}
	}
	if (!demux->pictures)
		wire_fail(0, "has no pictures");
	demux->pictures->discard = AVDISCARD_DEFAULT;
}

/* Each programme of a transport stream has a clock of its own. */
static bool is_in_programme(const AVProgram *programme, const AVStream *stream)
{
	for (unsigned int i = 0; programme && i < programme->nb_stream_indexes; i++)
		if ((int)programme->stream_index[i] == stream->index)
			return true;
	return !programme;
}

/* Returns NULL, or why it cannot travel. */
static const char *add_track(struct demux *demux, AVStream *stream)
{
	static uint8_t description[SOUND_MAX_DESCRIPTION];
	const AVCodecParameters *codec = stream->codecpar;
	struct tracks *tracks = &demux->tracks;

	if (codec->codec_id == AV_CODEC_ID_NONE)
		return "its codec is unknown";
	if (codec->codec_type == AVMEDIA_TYPE_AUDIO &&
	    (codec->sample_rate <= 0 || codec->ch_layout.nb_channels <= 0))
		return "there is none of it at the start";
	if (tracks->count == SOUND_MAX_TRACKS)
		return "there are too many tracks";
	track_from_stream(stream, &tracks->track[tracks->count++]);
	if (!sound_write_description(tracks, description)) {
		tracks->count--;
		return "its codec's set-up is too large";
	}
	demux->streams[tracks->count - 1] = stream;
	stream->discard = AVDISCARD_DEFAULT;
	return NULL;
}

static void choose_tracks(struct demux *demux)
{
	AVFormatContext *context = demux->context;
	const AVProgram *programme =
		av_find_program_from_stream(context, NULL, demux->pictures->index);

	if (programme && context->nb_programs > 1)
		wire_warn("of its %u programmes, only number %d is taken", context->nb_programs,
			  programme->program_num);
	for (unsigned int i = 0; i < context->nb_streams; i++) {
		AVStream *stream = context->streams[i];
		const enum AVMediaType type = stream->codecpar->codec_type;
		const char *obstacle;

		if ((type != AVMEDIA_TYPE_AUDIO && type != AVMEDIA_TYPE_SUBTITLE) ||
		    !is_in_programme(programme, stream))
			continue;
		obstacle = add_track(demux, stream);
		if (obstacle)
			wire_warn("stream %u (%s) is left out, since %s", i,
				  avcodec_get_name(stream->codecpar->codec_id), obstacle);
	}
}

static int64_t wrap_of(const AVStream *stream)
{
	const int64_t wrap = stream->pts_wrap_bits < 48
				     ? av_rescale_q((int64_t)1 << stream->pts_wrap_bits,
						    stream->time_base, TICKS)
				     : 0;

	return wrap > 3600 * SOUND_SECOND && wrap < MAX_TIME ? wrap : 0;
}

void demux_open(struct demux *demux, const struct av_input *input)
{
	const bool can_seek = input->size >= 0;

	*demux = (struct demux){ .input = input };
	demux->io = allocated(avio_alloc_context(allocated(av_malloc(AV_MAX_READ)), AV_MAX_READ, 0,
						 demux, read_input, NULL,
						 can_seek ? seek_input : NULL));
	open_container(demux);
	choose_pictures(demux);
	choose_tracks(demux);
	timeline_init(&demux->timeline, wrap_of(demux->pictures),
		      demux->context->iformat->flags & AVFMT_TS_DISCONT);
}

void demux_close(struct demux *demux)
{
	for (uint32_t track = 0; track < ARRAY_SIZE(demux->queues); track++)
		for (AVPacket *packet; (packet = demux_take(demux, track));)
			av_packet_free(&packet);
	avformat_close_input(&demux->context);
	av_freep(&demux->io->buffer);
	avio_context_free(&demux->io);
}

static int64_t to_ticks(int64_t time, const AVStream *stream)
{
	time = time == AV_NOPTS_VALUE ? time : av_rescale_q(time, stream->time_base, TICKS);
	return time > -MAX_TIME && time < MAX_TIME ? time : TIMELINE_NO_TIME;
}

/* Returns false for a packet that an edit list leaves out, and no decoder needs. */
static bool place(struct demux *demux, uint32_t track, AVPacket *packet)
{
	const AVStream *stream = demux->context->streams[packet->stream_index];
	const int64_t pts = to_ticks(packet->pts, stream), dts = to_ticks(packet->dts, stream);
	const bool is_picture = track == TIMELINE_PICTURES;
	const int64_t time =
		pts == TIMELINE_NO_TIME || (is_picture && dts != TIMELINE_NO_TIME) ? dts : pts;
	const int64_t duration = to_ticks(packet->duration, stream);

	if (!is_picture && packet->flags & AV_PKT_FLAG_DISCARD && time < -MAX_PRIMING)
		return false;
	packet->duration = MIN(MAX(duration, 0), SOUND_MAX_DURATION);
	packet->dts = stream->codecpar->codec_type == AVMEDIA_TYPE_SUBTITLE
			      ? timeline_place_subtitle(&demux->timeline, track, time)
			      : timeline_place(&demux->timeline, track, time, packet->duration);
	if (!is_picture)
		return (packet->pts = packet->dts) != TIMELINE_NO_TIME;
	packet->pts = pts == TIMELINE_NO_TIME || llabs(pts - time) > SOUND_MAX_OFFSET
			      ? AV_NOPTS_VALUE
			      : packet->dts + (pts - time);
	if (dts == TIMELINE_NO_TIME)
		packet->dts = AV_NOPTS_VALUE;
	return true;
}

static void enqueue(struct demux *demux, uint32_t track, AVPacket *packet)
{
	struct queued_packet *entry = allocated(malloc(sizeof(*entry)));
	struct packet_queue *queue = &demux->queues[track];

	*entry = (struct queued_packet){ .packet = packet };
	*(queue->first ? &queue->last->next : &queue->first) = entry;
	queue->last = entry;
	demux->queued += (size_t)packet->size + PACKET_OVERHEAD;
}

/* Negative if the stream is not taken. */
static int track_of(const struct demux *demux, int stream_index)
{
	for (uint32_t track = 0; track < demux->tracks.count; track++)
		if (demux->streams[track]->index == stream_index)
			return (int)track;
	return demux->pictures->index == stream_index ? TIMELINE_PICTURES : -1;
}

void demux_read(struct demux *demux)
{
	AVPacket *packet = allocated(av_packet_alloc());
	int r, track, failures = 0;

	do
		r = av_read_frame(demux->context, packet);
	while (r < 0 && r != AVERROR_EOF && !avio_feof(demux->io) && ++failures < MAX_FAILURES);
	if (r < 0 && r != AVERROR_EOF)
		wire_warn("the rest cannot be read: %s", av_err2str(r));
	demux->has_ended = r < 0;
	track = r < 0 ? -1 : track_of(demux, packet->stream_index);
	if (track >= 0 && packet->size && place(demux, track, packet))
		enqueue(demux, track, packet);
	else
		av_packet_free(&packet);
}

const AVPacket *demux_peek(const struct demux *demux, uint32_t track)
{
	const struct queued_packet *first = demux->queues[track].first;

	return first ? first->packet : NULL;
}

AVPacket *demux_take(struct demux *demux, uint32_t track)
{
	AUTO_FREE struct queued_packet *first = demux->queues[track].first;

	if (!first)
		return NULL;
	demux->queues[track].first = first->next;
	demux->queued -= (size_t)first->packet->size + PACKET_OVERHEAD;
	return first->packet;
}
