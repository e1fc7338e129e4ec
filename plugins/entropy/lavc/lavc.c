/* The `lavc` entropy coder: a conventional codec, as a baseline. A group is one closed group of
 * pictures in one substream, which is not embedded. */
#include <wavemend/plugin.h>

#include "decode.h"
#include "encode.h"
#include "extract.h"
#include "picture.h"

enum {
	PARAM_CODEC,
	PARAM_PRESET,
	PARAM_SLICE,
	PARAM_PASSES,
	PARAM_DROP,
};

static const char *const codec_names[] = { "mpeg2video", "libx264", NULL };
static const struct codec *const codecs[] = { &codec_mpeg2, &codec_h264 };
static const char *const presets[] = { "ultrafast", "superfast", "veryfast", "faster",	 "fast",
				       "medium",    "slow",	 "slower",   "veryslow", NULL };

static const struct wm_param params[] = {
	[PARAM_CODEC] = WM_CHOICE_PARAM("codec", WM_SCOPE_FORMAT, "mpeg2video", codec_names,
					"MPEG-2, or H.264 by x264"),
	[PARAM_PRESET] = WM_CHOICE_PARAM("preset", WM_SCOPE_ENCODER, "medium", presets,
					 "x264's trade of speed for quality"),
	[PARAM_SLICE] =
		WM_INT_PARAM("slice", WM_SCOPE_ENCODER, "0", 0, MOST_SLICE,
			     "the longest slice, in bytes; 0 for what a link frame carries"),
	[PARAM_PASSES] =
		WM_INT_PARAM("passes", WM_SCOPE_ENCODER, "8", 1, 20,
			     "tries at filling a group's budget, after which any that fits "
			     "will do"),
	[PARAM_DROP] = WM_BOOL_PARAM("drop", WM_SCOPE_DECODER, "no",
				     "cut a slice at its first damaged byte, and not decode on"),
};

static int32_t lavc_count(void *self, const struct wm_volume *volume)
{
	const struct lavc *coder = self;
	const struct wm_host *host = coder->host;

	if (volume->sample == WM_SAMPLE_I32)
		return host->fail(host, -EINVAL, "codes pictures, not coefficients");
	if (picture_pixels(coder->codec, volume->format) == AV_PIX_FMT_NONE)
		return host->fail(host, -EINVAL, "%s codes only %s; convert the video",
				  coder->codec->encoder, coder->codec->layout_names);
	return 1;
}

/* The allocator weighs the picture that it may lose against a grey one. */
static int32_t measure(struct lavc *coder, const struct wm_volume *volume,
		       struct wm_substream *substream)
{
	const struct wm_received whole = { .size = substream->size, .data = substream->data };
	struct decoded decoded = { 0 };
	const int32_t r = decode_group(coder, &whole, volume, &decoded);
	double blank = 0, coded = 0;

	for (uint32_t i = 0; r >= 0 && i < volume->frames; i++) {
		blank += picture_error(NULL, volume, i);
		coded += picture_error(decoded_frame(&decoded, i), volume, i);
	}
	decoded_release(coder, &decoded);
	coder->points[0] = (struct wm_rd_point){ 0, blank };
	coder->points[1] = (struct wm_rd_point){ substream->size, blank };
	coder->points[2] = (struct wm_rd_point){ substream->size, MIN(coded, blank) };
	substream->points = coder->points;
	substream->point_count = ARRAY_SIZE(coder->points);
	return r;
}

static int32_t lavc_encode(void *self, const struct wm_volume *volume,
			   UNUSED const struct wm_partition *partition,
			   const struct wm_demand *demand, struct wm_substream *const *substreams)
{
	int32_t r = lavc_count(self, volume);

	if (r >= 0)
		r = encode_group(self, volume, demand, substreams[0]);
	return r < 0 ? r : measure(self, volume, substreams[0]);
}

static int32_t lavc_decode(void *self, struct wm_received *const *substreams,
			   UNUSED const struct wm_partition *partition, struct wm_volume *volume)
{
	struct decoded decoded = { 0 };
	int32_t r = lavc_count(self, volume);

	if (r >= 0)
		r = decode_group(self, substreams[0], volume, &decoded);
	for (uint32_t i = 0; r >= 0 && i < volume->frames; i++)
		picture_import(decoded_frame(&decoded, i), volume, i);
	decoded_release(self, &decoded);
	return r;
}

static int32_t lavc_create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct library av;
	const int32_t r = library_open(&av, host);
	struct lavc *coder;

	if (r < 0)
		return r;
	coder = malloc(sizeof(*coder));
	if (!coder)
		return out_of_memory(host);
	*coder = (struct lavc){
		.host = host,
		.av = av,
		.codec = codecs[values[PARAM_CODEC].integer],
		.preset = presets[values[PARAM_PRESET].integer],
		.slice_bytes = values[PARAM_SLICE].integer,
		.passes = values[PARAM_PASSES].integer,
		.drop_damaged = values[PARAM_DROP].integer,
	};
	*self = coder;
	return 0;
}

static void lavc_destroy(void *self)
{
	struct lavc *coder = self;

	scratch_release(&coder->best);
	scratch_release(&coder->attempt);
	scratch_release(&coder->packet);
	free(coder);
}

static int32_t lavc_extract(void *self, const struct wm_received *const *substreams,
			    const struct wm_volume *volume, struct wm_coded_group *group)
{
	return extract_group(self, substreams[0], volume->frames, group);
}

static const void *lavc_extension(const char *id)
{
	static const struct wm_coded_ops coded = { sizeof(coded), lavc_extract };

	if (!strcmp(id, WM_EXTENSION_CODED))
		return &coded;
	return strcmp(id, WM_EXTENSION_SLOW_START) ? NULL : WM_EXTENSION_SLOW_START;
}

static const struct wm_entropy_ops lavc_ops = {
	.struct_size = sizeof(lavc_ops),
	.count = lavc_count,
	.encode = lavc_encode,
	.decode = lavc_decode,
};

static const struct wm_algorithm lavc = {
	.struct_size = sizeof(lavc),
	.kind = WM_KIND_ENTROPY,
	.name = "lavc",
	.driver = SHIPPED_DRIVER("lavc"),
	.summary = "MPEG-2 or H.264 by libavcodec, with the decoder's own concealment",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.needs = WM_TRAIT_PIXELS,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &lavc_ops,
	.create = lavc_create,
	.destroy = lavc_destroy,
	.extension = lavc_extension,
};

WM_MODULE(&lavc);
