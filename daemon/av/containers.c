/* Sets up libavformat's muxers. */
#include "av/containers.h"

#include <libavcodec/avcodec.h>
#include <libavutil/avstring.h>
#include <libavutil/intreadwrite.h>
#include <libavutil/opt.h>

#include "av/wire.h"
#include "base/util.h"

#define ADTS_SYNC	0xfff
#define ADTS_NO_CHECK	0x01
#define ADTS_SIZE	7
#define ADTS_CHECK_SIZE 2

#define OPUS_RATE 48000

#define TEXT_LENGTH_SIZE 2

static const struct {
	const char *name;
	const char *title;
	const char *options;
	const char *codecs; /* of a muxer that takes any, but makes the others unreadable */
} containers[] = {
	[CONTAINER_MATROSKA] = { "matroska", "Matroska", "write_crc32=0", NULL },
	[CONTAINER_NUT] = { "nut", "NUT", "", NULL },
	[CONTAINER_TS] = { "mpegts", "MPEG-TS", "pes_payload_size=0:pcr_period=1:mpegts_copyts=1",
			   "mp2,mp3,aac,aac_latm,ac3,eac3,dts,truehd,opus,s302m,dvb_subtitle,"
			   "dvb_teletext" },
};

const char *container_title(enum container container)
{
	return containers[container].title;
}

AVFormatContext *container_new(enum container container, const struct av_output *output)
{
	const AVCodecDescriptor *codec = avcodec_descriptor_get_by_name(output->codec);
	AVFormatContext *context = NULL;
	AVStream *stream;

	if (!codec ||
	    avformat_alloc_output_context2(&context, NULL, containers[container].name, NULL) < 0)
		wire_fail(0, "this FFmpeg cannot write %s as %s", output->codec,
			  container_title(container));
	context->flags |= AVFMT_FLAG_BITEXACT;
	context->flush_packets = 0;
	context->avoid_negative_ts = AVFMT_AVOID_NEG_TS_DISABLED;
	/* Or Matroska would refuse the pixel formats that AVI has no name for. */
	context->strict_std_compliance = FF_COMPLIANCE_UNOFFICIAL;
	/* Its filter for AAC would go back to change the header. */
	if (container == CONTAINER_MATROSKA)
		context->flags &= ~AVFMT_FLAG_AUTO_BSF;
	av_set_options_string(context->priv_data, containers[container].options, "=", ":");
	/* An index is of no use on a pipe, and would grow for as long as the stream lasts. */
	if (!output->can_seek)
		av_opt_set(context->priv_data, container == CONTAINER_NUT ? "write_index" : "live",
			   container == CONTAINER_NUT ? "0" : "1", 0);
	stream = allocated(avformat_new_stream(context, NULL));
	picture_to_stream(&output->picture, stream);
	stream->codecpar->codec_id = codec->id;
	if (codec->id == AV_CODEC_ID_RAWVIDEO)
		stream->codecpar->codec_tag =
			avcodec_pix_fmt_to_codec_tag(stream->codecpar->format);
	return context;
}

/* AAC from a transport stream has its set-up in each packet, but Matroska wants it beforehand. This
 * is the AudioSpecificConfig of ISO/IEC 14496-3, which leaves SBR and PS for a decoder to find. */
static void make_aac_config(AVCodecParameters *codec)
{
	static const int rates[] = { 96000, 88200, 64000, 48000, 44100, 32000, 24000,
				     22050, 16000, 12000, 11025, 8000,	7350 };
	const bool has_ps = codec->profile == FF_PROFILE_AAC_HE_V2;
	const bool has_sbr = has_ps || codec->profile == FF_PROFILE_AAC_HE;
	const int type = codec->profile >= 0 && codec->profile <= FF_PROFILE_AAC_LTP
				 ? codec->profile + 1
				 : FF_PROFILE_AAC_LOW + 1;
	const int channels = has_ps ? 1 : MIN(codec->ch_layout.nb_channels, 7);
	size_t rate = 0;

	while (rate + 1 < ARRAY_SIZE(rates) && rates[rate] > codec->sample_rate >> has_sbr)
		rate++;
	codec->extradata = allocated(av_mallocz(2 + AV_INPUT_BUFFER_PADDING_SIZE));
	codec->extradata_size = 2;
	codec->extradata[0] = type << 3 | rate >> 1;
	codec->extradata[1] = rate << 7 | channels << 3;
}

AVStream *container_add_track(AVFormatContext *context, const struct track *track)
{
	AVStream *stream = allocated(avformat_new_stream(context, NULL));

	if (!track_to_stream(track, stream))
		return NULL;
	if (strcmp(context->oformat->name, containers[CONTAINER_MATROSKA].name) != 0)
		return stream;
	if (stream->codecpar->codec_id == AV_CODEC_ID_AAC && !track->extradata_size)
		make_aac_config(stream->codecpar);
	if (stream->codecpar->codec_id == AV_CODEC_ID_MOV_TEXT) {
		stream->codecpar->codec_id = AV_CODEC_ID_SUBRIP;
		stream->codecpar->extradata_size = 0;
	}
	return stream;
}

/* MP4's subtitles are a length, that much text, and then styles. Matroska takes the text alone. */
static void keep_text(AVPacket *packet)
{
	const int room = packet->size - TEXT_LENGTH_SIZE;

	packet->size = room > 0 ? MIN(AV_RB16(packet->data), room) : 0;
	if (packet->size)
		packet->data += TEXT_LENGTH_SIZE;
}

void container_adapt(enum container container, const AVStream *stream, enum AVCodecID original,
		     AVPacket *packet)
{
	const AVCodecParameters *codec = stream->codecpar;

	if (container != CONTAINER_MATROSKA)
		return;
	if (original == AV_CODEC_ID_MOV_TEXT)
		keep_text(packet);
	if (codec->codec_id == AV_CODEC_ID_AAC && packet->size > ADTS_SIZE + ADTS_CHECK_SIZE &&
	    AV_RB16(packet->data) >> 4 == ADTS_SYNC) {
		const int size =
			ADTS_SIZE + (packet->data[1] & ADTS_NO_CHECK ? 0 : ADTS_CHECK_SIZE);

		packet->data += size;
		packet->size -= size;
	}
	/* Readers take the codec's delay off, and older muxers do not put it on. */
	if (codec->codec_id == AV_CODEC_ID_OPUS && LIBAVFORMAT_VERSION_MAJOR < 60)
		packet->dts = packet->pts +=
			av_rescale(codec->initial_padding, SOUND_SECOND, OPUS_RATE);
}

/* Only writing a header shows what a muxer makes of a track. */
bool container_holds(enum container container, const struct av_output *output,
		     const struct track *track)
{
	const char *codecs = containers[container].codecs;
	AVFormatContext *context;
	uint8_t *header;
	bool holds;

	if (codecs && !av_match_name(track->codec, codecs))
		return false;
	context = container_new(container, output);
	if (avio_open_dyn_buf(&context->pb) < 0)
		allocated(NULL);
	holds = container_add_track(context, track) && avformat_write_header(context, NULL) >= 0;
	avio_close_dyn_buf(context->pb, &header);
	av_free(header);
	avformat_free_context(context);
	return holds;
}

/* How many of the sound tracks it holds. */
static uint32_t merit(enum container container, const struct av_output *output,
		      const struct tracks *tracks)
{
	uint32_t sum = 0;

	for (uint32_t i = 0; i < tracks->count; i++)
		if (container_holds(container, output, &tracks->track[i]))
			sum += tracks->track[i].flags & TRACK_SUBTITLES ? 0 : 1;
	return sum;
}

/* GStreamer plays no NUT, and NUT has no place for interlacing or range. */
enum container container_choose(const struct av_output *output, const struct tracks *tracks)
{
	if (output->container != CONTAINER_AUTO)
		return output->container;
	return merit(CONTAINER_NUT, output, tracks) > merit(CONTAINER_MATROSKA, output, tracks)
		       ? CONTAINER_NUT
		       : CONTAINER_MATROSKA;
}
