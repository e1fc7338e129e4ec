/* MPEG-2 by FFmpeg's own encoder, tuned for PSNR. */
#include <stdio.h>

#include "lavc.h"

/* Tables 6-1 and 6-2 of ITU-T H.262. */
enum {
	SEQUENCE_HEADER = 0xb3,
	EXTENSION = 0xb5,
	GROUP_HEADER = 0xb8,
	SEQUENCE_EXTENSION = 1,
};

#define ANCHOR_DISTANCE 3  /* IBBPBBP, as in Cho and Pearlman */
#define FINEST		12 /* stands for a quantiser_scale_code of 1 */
#define MOST_SCALE	31

/* Pictures that others are predicted from deserve finer steps. */
#define I_OFFSET (-3.0)
#define B_OFFSET 2.5

/* The standard has no grey, so that gets flat chroma, which costs a few bits a macroblock. */
static const struct layout layouts[] = {
	{ 1, 0, 0, 8, AV_PIX_FMT_YUV420P },
	{ 3, 1, 1, 8, AV_PIX_FMT_YUV420P },
	{ 3, 1, 0, 8, AV_PIX_FMT_YUV422P },
	{ 0 },
};

/* A quantiser_scale_code with a fraction, which still counts in the encoder's decisions. */
static double picture_scale(const struct pass *pass, uint32_t index)
{
	const bool anchor = index % ANCHOR_DISTANCE == 0 || index + 1 == pass->frames;
	const double offset = !index ? I_OFFSET : anchor ? 0 : B_OFFSET;

	return MAX(exp2((pass->quantiser + offset - FINEST) / 6) + dither(index), 0.5);
}

/* Flat, since the default is made for the eye. It also makes up the I picture's fraction, as that
 * picture may be most of the group. Weights below 16 overflow the encoder's trellis. */
static void fill_intra_matrix(const struct pass *pass, uint16_t *matrix)
{
	const double scale = picture_scale(pass, 0);
	const double weight = CLAMP(16 * scale / CLAMP(floor(scale), 1, MOST_SCALE), 16, 32);

	matrix[0] = 8;
	for (uint32_t i = 1; i < 64; i++)
		matrix[i] = (uint16_t)lround(weight + dither(i));
}

static bool mpeg2_configure(const struct pass *pass, AVCodecContext *context,
			    AVDictionary **options)
{
	char slice[16];
	const char *const pairs[][2] = {
		{ "mbd", "rd" },	  { "trellis", "1" },	{ "cmp", "satd" },
		{ "subcmp", "satd" },	  { "intra_vlc", "1" }, { "mpv_flags", "+mv0" },
		{ "sc_threshold", "1G" }, { "ps", slice },	{ NULL },
	};

	/* A slice ends once it has passed this size, and at the end of each row of macroblocks. */
	snprintf(slice, sizeof(slice), "%u", pass->slice_bytes - pass->slice_bytes / 16);
	context->flags |= AV_CODEC_FLAG_QSCALE;
	context->strict_std_compliance = FF_COMPLIANCE_UNOFFICIAL; /* for sides of 4096 */
	context->qmin = 1;
	context->max_b_frames = ANCHOR_DISTANCE - 1;

	/* The context owns it. */
	context->intra_matrix = pass->coder->av.av_mallocz(64 * sizeof(*context->intra_matrix));
	if (!context->intra_matrix)
		return false;
	fill_intra_matrix(pass, context->intra_matrix);
	return options_add(&pass->coder->av, options, pairs);
}

static bool mpeg2_prepare(const struct pass *pass, AVFrame *frame)
{
	const double scale = picture_scale(pass, frame->pts);

	/* The encoder rounds, but the matrix counts on the code below. */
	frame->quality =
		(int)(FF_QP2LAMBDA * (frame->pts ? scale : MIN(scale, floor(scale) + 0.45)));
	return true;
}

static enum unit_role mpeg2_role(const uint8_t *unit)
{
	if (unit[0] == SEQUENCE_HEADER || unit[0] == GROUP_HEADER ||
	    (unit[0] == EXTENSION && unit[1] >> 4 == SEQUENCE_EXTENSION))
		return UNIT_SHARED;
	return UNIT_PICTURE;
}

const struct codec codec_mpeg2 = {
	.name = "mpeg2video",
	.encoder = "mpeg2video",
	.delay = 1,
	.id = AV_CODEC_ID_MPEG2VIDEO,
	.layouts = layouts,
	.layout_names = "grey, 4:2:0 or 4:2:2 of 8 bits",
	.finest = FINEST - 6,
	.coarsest = FINEST + 42,
	.configure = mpeg2_configure,
	.prepare = mpeg2_prepare,
	.role = mpeg2_role,
};
