/* H.264 by x264, tuned for PSNR. */
#include <stdio.h>

#include "lavc.h"

/* Table 7-1 of ITU-T H.264. */
enum {
	NAL_SEI = 6,
	NAL_SPS = 7,
	NAL_PPS = 8,
	NAL_TYPE_MASK = 0x1f,
};

#define COARSEST 51

static const struct layout layouts[] = {
	{ 1, 0, 0, 8, AV_PIX_FMT_GRAY8 },
	{ 3, 1, 1, 8, AV_PIX_FMT_YUV420P },
	{ 3, 1, 0, 8, AV_PIX_FMT_YUV422P },
	{ 3, 0, 0, 8, AV_PIX_FMT_YUV444P },
	{ 1, 0, 0, 10, AV_PIX_FMT_GRAY10 },
	{ 3, 1, 1, 10, AV_PIX_FMT_YUV420P10 },
	{ 3, 1, 0, 10, AV_PIX_FMT_YUV422P10 },
	{ 3, 0, 0, 10, AV_PIX_FMT_YUV444P10 },
	{ 0 },
};

/* A constant rate factor spreads the bits as x264's second pass would, and needs no file of
 * statistics, which the sandbox would forbid. */
static bool h264_configure(const struct pass *pass, UNUSED AVCodecContext *context,
			   AVDictionary **options)
{
	char settings[128];
	const char *const pairs[][2] = {
		{ "preset", pass->coder->preset },
		{ "tune", "psnr" },
		{ "x264-params", settings },
		{ NULL },
	};

	snprintf(settings, sizeof(settings),
		 "crf=%.4f:slice-max-size=%u:aq-mode=1:aq-strength=0:cpu-independent=1",
		 pass->quantiser, pass->slice_bytes);
	return options_add(&pass->coder->av, options, pairs);
}

/* The dither is one region of interest, for which adaptive quantisation is on at no strength. */
static bool h264_prepare(const struct pass *pass, AVFrame *frame)
{
	const AVRegionOfInterest whole = {
		.self_size = sizeof(whole),
		.bottom = frame->height,
		.right = frame->width,
		.qoffset = { (int)(1000 * dither(frame->pts)), 1000 * COARSEST },
	};
	AVFrameSideData *side;

	if (frame->nb_side_data) /* from an earlier pass */
		return true;
	side = pass->coder->av.av_frame_new_side_data(frame, AV_FRAME_DATA_REGIONS_OF_INTEREST,
						      sizeof(whole));
	if (side)
		memcpy(side->data, &whole, sizeof(whole));
	return side;
}

/* The SEI is several hundred bytes in which x264 lists its settings. */
static enum unit_role h264_role(const uint8_t *unit)
{
	const uint8_t type = unit[0] & NAL_TYPE_MASK;

	if (type == NAL_SPS || type == NAL_PPS)
		return UNIT_SHARED;
	return type == NAL_SEI ? UNIT_IDLE : UNIT_PICTURE;
}

const struct codec codec_h264 = {
	.name = "h264",
	.encoder = "libx264",
	.delay = 2, /* for its pyramid of B pictures */
	.id = AV_CODEC_ID_H264,
	.layouts = layouts,
	.layout_names = "grey, 4:2:0, 4:2:2 or 4:4:4 of 8 or 10 bits",
	.finest = 1,
	.coarsest = COARSEST,
	.configure = h264_configure,
	.prepare = h264_prepare,
	.role = h264_role,
};
