/* Translates codecs' parameters and pixel formats. */
#include "av/streams.h"

#include <libavcodec/avcodec.h>
#include <libavutil/avstring.h>
#include <libavutil/pixdesc.h>

#include "av/wire.h"
#include "base/util.h"

static const struct {
	enum track_flag ours;
	int theirs;
} dispositions[] = {
	{ TRACK_DEFAULT, AV_DISPOSITION_DEFAULT },
	{ TRACK_FORCED, AV_DISPOSITION_FORCED },
	{ TRACK_HEARING_IMPAIRED, AV_DISPOSITION_HEARING_IMPAIRED },
	{ TRACK_VISUALLY_IMPAIRED, AV_DISPOSITION_VISUAL_IMPAIRED },
	{ TRACK_COMMENTARY, AV_DISPOSITION_COMMENT },
};

/* Those that are an int on both sides. */
static const struct {
	enum track_parameter ours;
	size_t theirs;
} plain_parameters[] = {
	{ TRACK_SAMPLE_RATE, offsetof(AVCodecParameters, sample_rate) },
	{ TRACK_FRAME_SIZE, offsetof(AVCodecParameters, frame_size) },
	{ TRACK_CODED_BITS, offsetof(AVCodecParameters, bits_per_coded_sample) },
	{ TRACK_RAW_BITS, offsetof(AVCodecParameters, bits_per_raw_sample) },
	{ TRACK_BLOCK_ALIGN, offsetof(AVCodecParameters, block_align) },
	{ TRACK_PADDING, offsetof(AVCodecParameters, initial_padding) },
	{ TRACK_PREROLL, offsetof(AVCodecParameters, seek_preroll) },
	{ TRACK_WIDTH, offsetof(AVCodecParameters, width) },
	{ TRACK_HEIGHT, offsetof(AVCodecParameters, height) },
};

static const enum AVChromaLocation sitings[] = {
	[SITING_JPEG] = AVCHROMA_LOC_CENTER,	    [SITING_MPEG2] = AVCHROMA_LOC_LEFT,
	[SITING_PALDV] = AVCHROMA_LOC_TOPLEFT,	    [SITING_PLAIN] = AVCHROMA_LOC_UNSPECIFIED,
	[SITING_ABSENT] = AVCHROMA_LOC_UNSPECIFIED,
};

static const enum AVFieldOrder field_orders[INTERLACING_ABSENT + 1] = {
	[INTERLACING_NONE] = AV_FIELD_PROGRESSIVE,
	[INTERLACING_TOP_FIRST] = AV_FIELD_TT,
	[INTERLACING_BOTTOM_FIRST] = AV_FIELD_BB,
};

static const enum AVColorRange ranges[] = {
	[RANGE_ABSENT] = AVCOL_RANGE_UNSPECIFIED,
	[RANGE_LIMITED] = AVCOL_RANGE_MPEG,
	[RANGE_FULL] = AVCOL_RANGE_JPEG,
};

static int *field(AVCodecParameters *codec, size_t offset)
{
	return (int *)((char *)codec + offset);
}

static uint32_t known(int64_t value)
{
	return value > 0 && value <= INT32_MAX ? value : 0;
}

static void copy_language(const AVStream *stream, struct track *track)
{
	const AVDictionaryEntry *language = av_dict_get(stream->metadata, "language", NULL, 0);

	if (language && strcmp(language->value, "und") != 0)
		av_strlcpy(track->language, language->value, sizeof(track->language));
	for (char *letter = track->language; *letter; letter++)
		if (*letter < ' ' || *letter > '~')
			*letter = '?';
}

void track_from_stream(const AVStream *stream, struct track *track)
{
	AVCodecParameters *codec = stream->codecpar;
	uint32_t *parameters = track->parameters;

	*track = (struct track){
		.flags = codec->codec_type == AVMEDIA_TYPE_SUBTITLE ? TRACK_SUBTITLES : 0,
		.extradata = codec->extradata,
		.extradata_size = codec->extradata_size,
	};
	av_strlcpy(track->codec, avcodec_get_name(codec->codec_id), sizeof(track->codec));
	copy_language(stream, track);
	for (size_t i = 0; i < ARRAY_SIZE(dispositions); i++)
		if (stream->disposition & dispositions[i].theirs)
			track->flags |= dispositions[i].ours;
	for (size_t i = 0; i < ARRAY_SIZE(plain_parameters); i++)
		parameters[plain_parameters[i].ours] =
			known(*field(codec, plain_parameters[i].theirs));
	parameters[TRACK_CHANNELS] = known(codec->ch_layout.nb_channels);
	if (codec->ch_layout.order == AV_CHANNEL_ORDER_NATIVE)
		parameters[TRACK_CHANNEL_MASK] = known((int64_t)codec->ch_layout.u.mask);
	parameters[TRACK_PROFILE] = known((int64_t)codec->profile + 1);
	parameters[TRACK_BIT_RATE] = known(codec->bit_rate);
}

static void set_channels(const uint32_t *parameters, AVChannelLayout *layout)
{
	const uint32_t mask = parameters[TRACK_CHANNEL_MASK];

	*layout = (AVChannelLayout){ .nb_channels = (int)parameters[TRACK_CHANNELS] };
	if (mask && __builtin_popcount(mask) == layout->nb_channels)
		av_channel_layout_from_mask(layout, mask);
}

bool track_to_stream(const struct track *track, AVStream *stream)
{
	const AVCodecDescriptor *descriptor = avcodec_descriptor_get_by_name(track->codec);
	const uint32_t *parameters = track->parameters;
	AVCodecParameters *codec = stream->codecpar;

	codec->codec_type =
		track->flags & TRACK_SUBTITLES ? AVMEDIA_TYPE_SUBTITLE : AVMEDIA_TYPE_AUDIO;
	if (!descriptor || descriptor->type != codec->codec_type)
		return false;
	codec->codec_id = descriptor->id;
	if (track->language[0])
		av_dict_set(&stream->metadata, "language", track->language, 0);
	for (size_t i = 0; i < ARRAY_SIZE(dispositions); i++)
		if (track->flags & dispositions[i].ours)
			stream->disposition |= dispositions[i].theirs;
	for (size_t i = 0; i < ARRAY_SIZE(plain_parameters); i++)
		*field(codec, plain_parameters[i].theirs) =
			(int)parameters[plain_parameters[i].ours];
	set_channels(parameters, &codec->ch_layout);
	if (parameters[TRACK_PROFILE])
		codec->profile = (int)parameters[TRACK_PROFILE] - 1;
	codec->bit_rate = parameters[TRACK_BIT_RATE];
	if (track->extradata_size) {
		codec->extradata =
			allocated(av_mallocz(track->extradata_size + AV_INPUT_BUFFER_PADDING_SIZE));
		codec->extradata_size = (int)track->extradata_size;
		memcpy(codec->extradata, track->extradata, track->extradata_size);
	}
	stream->time_base = codec->sample_rate ? (AVRational){ 1, codec->sample_rate } : TICKS;
	return true;
}

/* Grey or YCbCr, a plane for each, with samples in the low bits of this machine's words. */
static bool is_ours(const AVPixFmtDescriptor *pixels)
{
	const int depth = pixels->comp[0].depth;
	const uint64_t order = depth > 8 && AV_HAVE_BIGENDIAN ? AV_PIX_FMT_FLAG_BE : 0;

	if ((pixels->flags & ~(uint64_t)AV_PIX_FMT_FLAG_PLANAR) != order || depth < 8 ||
	    depth > 16 || (pixels->nb_components != 1 && pixels->nb_components != 3))
		return false;
	for (int i = 0; i < pixels->nb_components; i++)
		if (pixels->comp[i].plane != i || pixels->comp[i].shift ||
		    pixels->comp[i].step != (depth > 8 ? 2 : 1))
			return false;
	return true;
}

static bool is_full_range(const AVPixFmtDescriptor *pixels)
{
	return av_strstart(pixels->name, "yuvj", NULL);
}

enum AVPixelFormat pixels_nearest(enum AVPixelFormat pixels)
{
	const AVPixFmtDescriptor *other = av_pix_fmt_desc_get(pixels);
	enum AVPixelFormat best = AV_PIX_FMT_YUV444P;

	if (other && is_ours(other))
		return pixels;
	for (other = av_pix_fmt_desc_next(NULL); other; other = av_pix_fmt_desc_next(other))
		if (is_ours(other) && !is_full_range(other))
			best = av_find_best_pix_fmt_of_2(best, av_pix_fmt_desc_get_id(other),
							 pixels, 0, NULL);
	return best;
}

static struct wm_format layout_of(const AVPixFmtDescriptor *pixels, uint32_t width, uint32_t height)
{
	return (struct wm_format){ .struct_size = sizeof(struct wm_format),
				   .width = width,
				   .height = height,
				   .planes = pixels->nb_components,
				   .chroma_shift_x = pixels->log2_chroma_w,
				   .chroma_shift_y = pixels->log2_chroma_h,
				   .depth = pixels->comp[0].depth };
}

void picture_from_frame(const AVFrame *frame, struct av_picture *picture)
{
	const AVPixFmtDescriptor *pixels = av_pix_fmt_desc_get(frame->format);

	*picture = (struct av_picture){ .format = layout_of(pixels, frame->width, frame->height) };
	if (frame->sample_aspect_ratio.num > 0 && frame->sample_aspect_ratio.den > 0) {
		picture->aspect_num = frame->sample_aspect_ratio.num;
		picture->aspect_den = frame->sample_aspect_ratio.den;
	}
	if (frame->interlaced_frame)
		picture->interlacing =
			frame->top_field_first ? INTERLACING_TOP_FIRST : INTERLACING_BOTTOM_FIRST;
	for (uint32_t siting = SITING_JPEG; siting <= SITING_PALDV; siting++)
		if (frame->chroma_location == sitings[siting])
			picture->siting = siting;
	for (uint32_t range = 0; range < ARRAY_SIZE(ranges); range++)
		if (frame->color_range == ranges[range])
			picture->range = range;
	if (is_full_range(pixels))
		picture->range = RANGE_FULL;
}

static enum AVPixelFormat pixels_of(const struct wm_format *format)
{
	for (const AVPixFmtDescriptor *pixels = av_pix_fmt_desc_next(NULL); pixels;
	     pixels = av_pix_fmt_desc_next(pixels)) {
		const struct wm_format layout = layout_of(pixels, format->width, format->height);

		if (is_ours(pixels) && !is_full_range(pixels) &&
		    format_same_layout(&layout, format))
			return av_pix_fmt_desc_get_id(pixels);
	}
	return AV_PIX_FMT_NONE;
}

void picture_to_stream(const struct av_picture *picture, AVStream *stream)
{
	const struct wm_format *format = &picture->format;
	AVCodecParameters *codec = stream->codecpar;

	codec->codec_type = AVMEDIA_TYPE_VIDEO;
	codec->width = (int)format->width;
	codec->height = (int)format->height;
	codec->format = pixels_of(format);
	codec->field_order = field_orders[picture->interlacing];
	codec->color_range = ranges[picture->range];
	if (format->chroma_shift_x == 1 && format->chroma_shift_y == 1)
		codec->chroma_location = sitings[picture->siting];
	if (known(picture->aspect_num) && known(picture->aspect_den))
		codec->sample_aspect_ratio = stream->sample_aspect_ratio =
			(AVRational){ (int)picture->aspect_num, (int)picture->aspect_den };
	stream->avg_frame_rate = stream->r_frame_rate =
		(AVRational){ (int)format->rate_num, (int)format->rate_den };
	stream->time_base = TICKS;
	stream->disposition = AV_DISPOSITION_DEFAULT;
}
