/* Corrects coded pictures' headers, and keeps the clock reference going. ISO/IEC 13818-1. */
#include "av/television.h"

#include <libavutil/intreadwrite.h>
#include <libavutil/opt.h>
#include <math.h>

#include "av/wire.h"
#include "base/util.h"

#define PICTURES_PID 0x100

#define SYNC_BYTE	0x47
#define PID_MASK	0x1fff
#define CONTINUITY_MASK 0x0f
#define ADAPTATION_ONLY 0x20
#define HAS_PCR		0x10

/* Our coders write 25 frames a second and square pixels, whatever the truth. */
static void set_up_h264(void *options, const struct av_picture *picture)
{
	const AVRational rate = { (int)picture->format.rate_num, (int)picture->format.rate_den };

	av_opt_set(options, "aud", "insert", 0);
	av_opt_set(options, "level", "auto", 0);
	av_opt_set_q(options, "tick_rate", av_mul_q(rate, (AVRational){ 2, 1 }), 0);
	if (picture->aspect_num && picture->aspect_den)
		av_opt_set_q(options, "sample_aspect_ratio",
			     av_d2q((double)picture->aspect_num / picture->aspect_den, UINT16_MAX),
			     0);
	if (picture->range == RANGE_FULL)
		av_opt_set_int(options, "video_full_range_flag", 1, 0);
}

/* MPEG-2 has square pixels, or one of three shapes of screen. */
static void set_up_mpeg2(void *options, const struct av_picture *picture)
{
	static const AVRational screens[] = { { 4, 3 }, { 16, 9 }, { 221, 100 } };
	const struct wm_format *format = &picture->format;
	const double square = (double)format->width / format->height;
	const double wanted = picture->aspect_num && picture->aspect_den
				      ? square * picture->aspect_num / picture->aspect_den
				      : square;
	double least = fabs(square - wanted);

	av_opt_set_q(options, "frame_rate",
		     (AVRational){ (int)format->rate_num, (int)format->rate_den }, 0);
	for (size_t i = 0; i < ARRAY_SIZE(screens); i++) {
		if (fabs(av_q2d(screens[i]) - wanted) > least)
			continue;
		least = fabs(av_q2d(screens[i]) - wanted);
		av_opt_set_q(options, "display_aspect_ratio", screens[i], 0);
	}
}

void television_init(struct television *television, AVFormatContext *context,
		     const struct av_picture *picture)
{
	AVStream *stream = context->streams[0];
	const enum AVCodecID codec = stream->codecpar->codec_id;
	const char *name = codec == AV_CODEC_ID_H264	     ? "h264_metadata"
			   : codec == AV_CODEC_ID_MPEG2VIDEO ? "mpeg2_metadata"
							     : "null";
	const AVBitStreamFilter *filter = av_bsf_get_by_name(name);

	*television = (struct television){ .continuity = CONTINUITY_MASK };
	stream->id = PICTURES_PID;
	context->max_delay = (int)av_rescale_q(TS_DELAY, TICKS, AV_TIME_BASE_Q);
	if (!filter || av_bsf_alloc(filter, &television->filter) < 0)
		wire_fail(0, "this FFmpeg lacks the filter %s", name);
	television->filter->par_in->codec_id = codec;
	if (codec == AV_CODEC_ID_H264)
		set_up_h264(television->filter->priv_data, picture);
	else if (codec == AV_CODEC_ID_MPEG2VIDEO)
		set_up_mpeg2(television->filter->priv_data, picture);
	if (av_bsf_init(television->filter) < 0)
		wire_fail(0, "the filter %s cannot start", name);
}

/* The filter parses every header, and so finds some damage that passed the link's checks. */
bool television_correct(struct television *television, AVPacket *picture, bool is_key)
{
	if (is_key || !television->lacks_references)
		television->lacks_references =
			av_bsf_send_packet(television->filter, picture) < 0 ||
			av_bsf_receive_packet(television->filter, picture) < 0;
	return !television->lacks_references;
}

void television_observe(struct television *television, const uint8_t *data, size_t size)
{
	for (size_t at = 0; at + TS_PACKET_SIZE <= size; at += TS_PACKET_SIZE)
		if ((AV_RB16(data + at + 1) & PID_MASK) == PICTURES_PID)
			television->continuity = data[at + 3] & CONTINUITY_MASK;
}

void television_keep_time(const struct television *television, AVIOContext *io, int64_t from,
			  int64_t until)
{
	avio_flush(io);
	for (int64_t time = from; time < until; time += PCR_INTERVAL) {
		uint8_t packet[TS_PACKET_SIZE];

		memset(packet, 0xff, sizeof(packet));
		packet[0] = SYNC_BYTE;
		AV_WB16(packet + 1, PICTURES_PID);
		packet[3] = ADAPTATION_ONLY | television->continuity;
		packet[4] = TS_PACKET_SIZE - 5;
		packet[5] = HAS_PCR;
		/* A base of 33 bits, six that are reserved, and an extension of 0. */
		AV_WB32(packet + 6, (uint32_t)(time >> 1));
		packet[10] = (time & 1) << 7 | 0x7e;
		packet[11] = 0;
		avio_write(io, packet, sizeof(packet));
	}
}
