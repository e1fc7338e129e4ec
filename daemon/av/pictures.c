/* Runs the decoder, and converts pixel formats that wavemend lacks. */
#include "av/pictures.h"

#include <libavutil/imgutils.h>
#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>

#include "av/wire.h"
#include "base/util.h"

#define DEFAULT_RATE ((AVRational){ 25, 1 })

/* Frames a second. A variable rate is given as one that all its times fit, which may be huge. */
#define LEAST_RATE	   0.1
#define MOST_RATE	   500
#define MOST_VARIABLE_RATE 60

void pictures_open(struct pictures *pictures, struct demux *demux)
{
	const AVCodecParameters *parameters = demux->pictures->codecpar;
	const AVCodec *codec = avcodec_find_decoder(parameters->codec_id);
	int r;

	*pictures = (struct pictures){ .demux = demux };
	if (!codec)
		wire_fail(0, "this FFmpeg cannot decode its pictures, whose codec is %s",
			  avcodec_get_name(parameters->codec_id));
	pictures->decoder = allocated(avcodec_alloc_context3(codec));
	r = avcodec_parameters_to_context(pictures->decoder, parameters);
	/* More threads would delay the pictures, and conceal damage differently on each run. */
	pictures->decoder->thread_count = 1;
	pictures->decoder->pkt_timebase = TICKS;
	pictures->decoder->max_pixels = (int64_t)2 * FORMAT_MAX_PIXELS;
	if (r >= 0)
		r = avcodec_open2(pictures->decoder, codec, NULL);
	if (r < 0)
		wire_fail(0, "its %s pictures cannot be decoded: %s", codec->name, av_err2str(r));
}

void pictures_close(struct pictures *pictures)
{
	avcodec_free_context(&pictures->decoder);
	sws_freeContext(pictures->converter);
	av_free(pictures->packed);
}

static AVFrame *convert(struct pictures *pictures, AVFrame *frame)
{
	const enum AVPixelFormat pixels = pixels_nearest(frame->format);
	AVFrame *converted;

	if (pixels == frame->format)
		return frame;
	pictures->converter = sws_getCachedContext(
		pictures->converter, frame->width, frame->height, frame->format, frame->width,
		frame->height, pixels, SWS_BICUBIC | SWS_ACCURATE_RND | SWS_BITEXACT, NULL, NULL,
		NULL);
	converted = allocated(av_frame_alloc());
	if (!pictures->converter || av_frame_copy_props(converted, frame) < 0 ||
	    sws_scale_frame(pictures->converter, converted, frame) < 0)
		wire_fail(0, "its pixel format %s cannot be converted",
			  av_get_pix_fmt_name(frame->format));
	if (av_pix_fmt_desc_get(frame->format)->flags & (AV_PIX_FMT_FLAG_RGB | AV_PIX_FMT_FLAG_PAL))
		converted->color_range = AVCOL_RANGE_MPEG;
	av_frame_free(&frame);
	return converted;
}

/* A stream that is joined in the middle starts with pictures that lack their references. */
static void note_failure(struct pictures *pictures, int code)
{
	if (code == AVERROR(ENOMEM))
		allocated(NULL);
	if (pictures->told.format.width && !TAKE(pictures->has_warned, true))
		wire_warn("some of its pictures are damaged: %s", av_err2str(code));
}

/* False if there is nothing to give the decoder yet. */
static bool feed(struct pictures *pictures)
{
	AVPacket *packet = demux_take(pictures->demux, TIMELINE_PICTURES);
	int r;

	if (!packet && !pictures->demux->has_ended)
		return false;
	r = avcodec_send_packet(pictures->decoder, packet);
	av_packet_free(&packet);
	pictures->has_ended = r == AVERROR_EOF;
	if (r < 0 && !pictures->has_ended)
		note_failure(pictures, r);
	return !pictures->has_ended;
}

AVFrame *pictures_decode(struct pictures *pictures)
{
	const struct demux *demux = pictures->demux;
	AVFrame *frame = allocated(av_frame_alloc());
	int r;

	while ((r = avcodec_receive_frame(pictures->decoder, frame)) < 0) {
		if (r != AVERROR(EAGAIN) && r != AVERROR_EOF)
			note_failure(pictures, r);
		if (!feed(pictures)) {
			av_frame_free(&frame);
			return NULL;
		}
	}
	frame->pts = demux->context->iformat->flags & AVFMT_NOTIMESTAMPS
			     ? AV_NOPTS_VALUE
			     : frame->best_effort_timestamp;
	frame->sample_aspect_ratio =
		av_guess_sample_aspect_ratio(demux->context, demux->pictures, frame);
	return convert(pictures, frame);
}

static bool is_likely(AVRational rate)
{
	return rate.num > 0 && rate.den > 0 && av_q2d(rate) >= LEAST_RATE &&
	       av_q2d(rate) <= MOST_RATE;
}

AVRational pictures_rate(const struct pictures *pictures)
{
	const struct demux *demux = pictures->demux;
	const AVRational mean = demux->pictures->avg_frame_rate,
			 coded = pictures->decoder->framerate;
	AVRational rate = av_guess_frame_rate(demux->context, demux->pictures, NULL);

	if (demux->input->rate_num)
		return (AVRational){ (int)demux->input->rate_num, (int)demux->input->rate_den };
	/* A guess from packets counts fields, if each has its own. */
	if (is_likely(coded) &&
	    (!is_likely(rate) ||
	     (av_q2d(rate) > 1.9 * av_q2d(coded) &&
	      demux->context->iformat->flags & (AVFMT_TS_DISCONT | AVFMT_NOTIMESTAMPS))))
		rate = coded;
	if (is_likely(mean) && (!is_likely(rate) || (av_q2d(rate) > MOST_VARIABLE_RATE &&
						     av_q2d(rate) > 1.5 * av_q2d(mean))))
		rate = mean;
	if (is_likely(rate))
		return rate;
	wire_warn("its frame rate is unknown and taken to be %d; give it with --fps",
		  DEFAULT_RATE.num);
	return DEFAULT_RATE;
}

void pictures_announce(struct pictures *pictures, const AVFrame *frame, AVRational rate)
{
	struct av_picture picture;

	picture_from_frame(frame, &picture);
	picture.format.rate_num = rate.num;
	picture.format.rate_den = rate.den;
	/* Broadcasts change this from picture to picture, and each change would end a group. */
	if (format_same_layout(&picture.format, &pictures->told.format))
		picture.interlacing = pictures->told.interlacing;
	if (memcmp(&picture, &pictures->told, sizeof(picture)) != 0)
		wire_send((struct av_record){ .type = AV_FORMAT, .size = sizeof(picture) },
			  &picture);
	pictures->told = picture;
}

void pictures_send(struct pictures *pictures, const AVFrame *frame, uint32_t flags)
{
	const size_t size = format_frame_size(&pictures->told.format);

	av_fast_malloc(&pictures->packed, &pictures->packed_room, size);
	av_image_copy_to_buffer(allocated(pictures->packed), (int)size,
				(const uint8_t *const *)frame->data, frame->linesize, frame->format,
				frame->width, frame->height, 1);
	wire_send((struct av_record){ .type = AV_PICTURE, .size = size, .flags = flags },
		  pictures->packed);
}
