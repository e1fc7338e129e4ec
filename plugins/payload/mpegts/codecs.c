/* Reads the headers of MPEG-2 video (H.262), H.264 and HEVC (H.265). */
#include "bits.h"
#include "video.h"

#define SLICE_HEAD_SIZE	   12
#define SEI_RECOVERY_POINT 6

enum {
	MPEG2_PICTURE = 0x00,
	MPEG2_LAST_SLICE = 0xaf,
	MPEG2_SEQUENCE = 0xb3,
	MPEG2_EXTENSION = 0xb5,
	MPEG2_GROUP = 0xb8,
	MPEG2_PICTURE_EXTENSION = 8,
	MPEG2_I = 1,
	MPEG2_B = 3,
};

enum {
	H264_SLICE = 1,
	H264_PARTITION_A = 2,
	H264_IDR = 5,
	H264_SEI = 6,
	H264_SPS = 7,
	H264_PPS = 8,
	H264_DELIMITER = 9,
	H264_B = 1,
	H264_I = 2,
	H264_SI = 4,
};

enum {
	HEVC_RASL_N = 8,
	HEVC_RASL_R = 9,
	HEVC_FIRST_IRAP = 16,
	HEVC_LAST_IRAP = 23,
	HEVC_VPS = 32,
	HEVC_SPS = 33,
	HEVC_PPS = 34,
	HEVC_DELIMITER = 35,
	HEVC_SEI = 39,
};

/* A picture's structure is in an extension, which MPEG-1 lacks. */
static void mpeg2_add_picture(struct video *video, uint32_t structure)
{
	const struct coded_picture coded = {
		.number = video->temporal_reference,
		.structure = structure,
		.intra = video->coding_type == MPEG2_I,
		.entry = video->coding_type == MPEG2_I,
		.bidirectional = video->coding_type == MPEG2_B,
		.referenced = video->coding_type != MPEG2_B,
		.closed = video->closed_group,
	};

	if (!video->coding_type)
		return;
	video_add_picture(video, &coded);
	video->coding_type = video->closed_group = 0;
}

static void mpeg2_read(struct video *video, struct bytes head)
{
	const uint8_t *data = head.data;

	if (data[0] == MPEG2_PICTURE && head.size >= 3) {
		video->temporal_reference = read_big_endian(data + 1, 2) >> 6;
		video->coding_type = data[2] >> 3 & 7;
	} else if (data[0] <= MPEG2_LAST_SLICE) {
		mpeg2_add_picture(video, STRUCTURE_FRAME);
		video->has_frame = true;
	} else if (data[0] == MPEG2_EXTENSION && head.size >= 4) {
		if (data[1] >> 4 == MPEG2_PICTURE_EXTENSION)
			mpeg2_add_picture(video, (data[3] & 3) % 3);
	} else if (data[0] == MPEG2_GROUP && head.size >= 5) {
		video->closed_group = data[4] >> 6 & 1;
	} else if (data[0] == MPEG2_SEQUENCE) {
		video->has_parameters = video->refresh_hinted = true;
	}
}

/* Leaves out the bytes that keep start codes from appearing. */
static struct reader unescape(struct bytes bytes, uint8_t plain[VIDEO_HEAD_SIZE])
{
	uint32_t size = 0, zeros = 0;

	for (uint32_t i = 0; i < bytes.size; i++) {
		if (zeros < 2 || bytes.data[i] != 3)
			plain[size++] = bytes.data[i];
		zeros = bytes.data[i] ? 0 : zeros + 1;
	}
	return reader_of(plain, size);
}

static uint32_t get_ue(struct reader *in)
{
	return get_golomb(in, 0, UINT32_MAX);
}

static uint32_t get_sei_number(struct reader *in)
{
	uint32_t sum = 0, byte;

	do {
		byte = get_byte(in);
		sum += byte;
	} while (byte == 0xff);
	return sum;
}

static void read_sei(struct video *video, struct reader *in)
{
	for (;;) {
		const uint32_t type = get_sei_number(in), size = get_sei_number(in);

		if (in->failed)
			return;
		if (type == SEI_RECOVERY_POINT)
			video->entry_hinted = video->refresh_hinted = true;
		in->next += MIN(size, (size_t)(in->end - in->next));
	}
}

static void h264_skip_scaling_list(struct reader *in, uint32_t size)
{
	uint8_t scale = 8;

	for (uint32_t i = 0; i < size && scale; i++) {
		const uint32_t code = get_ue(in);

		scale += code & 1 ? (code + 1) / 2 : -(code / 2);
	}
}

/* The part of an SPS that the high profiles add. Returns whether colour planes are coded apart. */
static bool h264_read_chroma_format(struct reader *in)
{
	const bool full_chroma = get_ue(in) == 3;
	const bool planes = full_chroma && get_bits(in, 1);

	get_ue(in); /* the bit depths */
	get_ue(in);
	get_bits(in, 1);
	if (get_bits(in, 1))
		for (uint32_t i = 0; i < (full_chroma ? 12 : 8); i++)
			if (get_bits(in, 1))
				h264_skip_scaling_list(in, i < 6 ? 16 : 64);
	return planes;
}

static void h264_skip_picture_order(struct reader *in)
{
	const uint32_t type = get_ue(in);

	if (type == 0) {
		get_ue(in);
	} else if (type == 1) {
		get_bits(in, 1);
		get_ue(in);
		get_ue(in);
		for (uint32_t i = get_golomb(in, 0, 255); i; i--)
			get_ue(in);
	}
}

/* 7.3.2.1.1 */
static void h264_read_sps(struct video *video, struct reader *in)
{
	const uint32_t profile = get_bits(in, 24) >> 16;

	get_ue(in);
	video->has_planes =
		profile != 66 && profile != 77 && profile != 88 && h264_read_chroma_format(in);
	video->frame_number_bits = 4 + get_golomb(in, 0, 12);
	h264_skip_picture_order(in);
	video->reference_frames = get_golomb(in, 0, 16);
	get_bits(in, 1);
	get_ue(in); /* the size */
	get_ue(in);
	video->has_fields = !get_bits(in, 1) && !in->failed;
	video->has_parameters = video->entry_hinted = true;
}

/* 7.3.3 */
static void h264_read_slice(struct video *video, uint8_t nal, struct reader *in)
{
	const uint32_t first_macroblock = get_ue(in), type = get_ue(in) % 5;
	struct coded_picture coded = {
		.intra = type == H264_I || type == H264_SI,
		.bidirectional = type == H264_B,
		.referenced = nal & 0x60,
		.entry = (nal & 0x1f) == H264_IDR,
		.closed = (nal & 0x1f) == H264_IDR,
	};

	get_ue(in);
	if (first_macroblock || (video->has_planes && get_bits(in, 2))) {
		video_add_slice(video, coded.intra);
		return;
	}
	coded.number = get_bits(in, MIN(video->frame_number_bits, 16));
	if (video->has_fields && get_bits(in, 1))
		coded.structure = get_bits(in, 1) ? STRUCTURE_BOTTOM : STRUCTURE_TOP;
	video_add_picture(video, &coded);
}

static void h264_read(struct video *video, struct bytes head)
{
	uint8_t plain[VIDEO_HEAD_SIZE];
	struct reader in = unescape(bytes_after(head, 1), plain);
	const uint32_t type = head.data[0] & 0x1f;

	if (type == H264_SLICE || type == H264_PARTITION_A || type == H264_IDR)
		h264_read_slice(video, head.data[0], &in);
	else if (type == H264_SEI)
		read_sei(video, &in);
	else if (type == H264_SPS)
		h264_read_sps(video, &in);
	else if (type == H264_PPS)
		video->has_parameters = true;
}

/* Table 7-1. Each field is a picture of its own, with its own type. */
static void hevc_read_slice(struct video *video, uint32_t type, struct bytes head)
{
	const bool irap = type >= HEVC_FIRST_IRAP && type <= HEVC_LAST_IRAP;
	const struct coded_picture coded = {
		.layer = MAX(head.data[1] & 7, 1) - 1,
		.intra = irap,
		.entry = irap,
		.referenced = type >= HEVC_FIRST_IRAP || (type & 1),
		.leading_known = true,
		.leading = type == HEVC_RASL_N || type == HEVC_RASL_R,
	};

	if (head.data[2] & 0x80)
		video_add_picture(video, &coded);
	else
		video_add_slice(video, irap);
}

static void hevc_read(struct video *video, struct bytes head)
{
	const uint32_t type = head.data[0] >> 1 & 0x3f;
	uint8_t plain[VIDEO_HEAD_SIZE];
	struct reader in;

	/* The other spatial layers go with the base layer's picture. */
	if (head.size < 3 || (read_big_endian(head.data, 2) & 0x1f8))
		return;
	if (type < HEVC_VPS) {
		hevc_read_slice(video, type, head);
	} else if (type <= HEVC_PPS) {
		video->has_parameters = true;
		if (type == HEVC_SPS)
			video->top_layer = head.data[2] >> 1 & 7;
	} else if (type == HEVC_SEI) {
		in = unescape(bytes_after(head, 2), plain);
		read_sei(video, &in);
	}
}

uint32_t codec_guess(const uint8_t *unit)
{
	if (unit[0] == MPEG2_PICTURE || unit[0] == MPEG2_SEQUENCE || unit[0] == MPEG2_GROUP)
		return CODEC_MPEG2;
	if ((unit[0] == HEVC_DELIMITER << 1 || unit[0] == HEVC_VPS << 1) && unit[1] < LAYERS)
		return CODEC_HEVC;
	if (unit[0] == H264_DELIMITER || (unit[0] & 0x9f) == H264_SPS)
		return CODEC_H264;
	return CODEC_UNKNOWN;
}

uint32_t codec_head_size(uint32_t codec, uint8_t first)
{
	if (codec == CODEC_H264 && ((first & 0x1f) == H264_SPS || (first & 0x1f) == H264_SEI))
		return VIDEO_HEAD_SIZE;
	if (codec == CODEC_HEVC && first >> 1 == HEVC_SEI)
		return VIDEO_HEAD_SIZE;
	return SLICE_HEAD_SIZE;
}

void codec_read_unit(struct video *video, struct bytes head)
{
	if (video->codec == CODEC_MPEG2)
		mpeg2_read(video, head);
	else if (video->codec == CODEC_H264)
		h264_read(video, head);
	else if (video->codec == CODEC_HEVC)
		hevc_read(video, head);
}
