/* The `jpeg2000` entropy coder: each frame is a substream, and a codestream of quality layers. */
#include <wavemend/plugin.h>

#include "codestream.h"
#include "layers.h"

#define SMALLEST_ROOT 8 /* samples across; a further level costs more in headers than it saves */

enum {
	PARAM_WAVELET,
	PARAM_LEVELS,
	PARAM_BLOCK,
	PARAM_STEP,
};

enum {
	WAVELET_AUTO,
	WAVELET_97,
	WAVELET_53,
};

static const char *const wavelets[] = { "auto", "9/7", "5/3", NULL };
static const char *const blocks[] = { "16", "32", "64", NULL };

/* A codestream describes itself, so the decoder needs none of these. */
static const struct wm_param params[] = {
	[PARAM_WAVELET] = WM_CHOICE_PARAM(
		"wavelet", WM_SCOPE_ENCODER, "auto", wavelets,
		"5/3 ends lossless; auto takes it below 8 bits, or with room for the raw pictures"),
	[PARAM_LEVELS] = WM_INT_PARAM("levels", WM_SCOPE_ENCODER, "5", 0, 6,
				      "wavelet levels; a small picture gets fewer"),
	[PARAM_BLOCK] = WM_CHOICE_PARAM("block", WM_SCOPE_ENCODER, "64", blocks,
					"side of a code-block, in samples"),
	[PARAM_STEP] = WM_REAL_PARAM("step", WM_SCOPE_ENCODER, "0.6", 0.1, 20,
				     "dB from one quality layer to the next"),
};

struct jpeg2000 {
	const struct wm_host *host;
	uint32_t wavelet;
	uint32_t levels;
	uint32_t block_log2;
	double step;
	struct frame *frames[WM_MAX_FRAMES];
	struct bench benches[]; /* for each thread */
};

/* Both have a task for each frame. */
struct encoding {
	struct jpeg2000 *coder;
	struct wm_substream *const *substreams;
	bool done[WM_MAX_FRAMES];
};

struct decoding {
	struct jpeg2000 *coder;
	const struct wm_volume *volume;
	struct wm_received *const *substreams;
};

static int32_t jpeg2000_count(void *self, const struct wm_volume *volume)
{
	const struct wm_host *host = ((struct jpeg2000 *)self)->host;

	if (volume->sample == WM_SAMPLE_I32)
		return host->fail(host, -EINVAL, "codes pictures, not coefficients");
	if (MAX(volume->format->width, volume->format->height) > MAX_SIDE)
		return host->fail(host, -EINVAL, "codes pictures of up to %d samples a side",
				  MAX_SIDE);
	return (int32_t)volume->frames;
}

/* OpenJPEG quantises the 9/7 wavelet in steps of one sample value, which is coarse for few bits. */
static bool choose_reversible(const struct jpeg2000 *coder, const struct picture *picture,
			      const struct wm_demand *demand)
{
	const uint32_t depth = picture->volume->format->depth;

	if (coder->wavelet != WAVELET_AUTO)
		return coder->wavelet == WAVELET_53;
	return depth < 8 ||
	       demand->total / picture->volume->frames >= picture_samples(picture) * depth / 8;
}

static bool prepare_frames(struct jpeg2000 *coder, const struct wm_volume *volume,
			   const struct wm_demand *demand)
{
	const uint32_t side = MAX(volume->format->width, volume->format->height);
	uint32_t levels = coder->levels;

	while (levels && side >> levels < SMALLEST_ROOT)
		levels--;
	for (uint32_t i = 0; i < volume->frames; i++) {
		struct frame *frame = coder->frames[i] ?: calloc(1, sizeof(*frame));

		if (!frame)
			return false;
		coder->frames[i] = frame;
		frame->picture = (struct picture){ volume, i };
		frame->recipe.reversible = choose_reversible(coder, &frame->picture, demand);
		frame->recipe.levels = levels;
		frame->recipe.block_log2 = coder->block_log2;
	}
	return true;
}

static void code_task(void *context, uint32_t index, uint32_t thread)
{
	struct encoding *encoding = context;
	struct jpeg2000 *coder = encoding->coder;

	encoding->done[index] =
		frame_code(coder->frames[index], &coder->benches[thread], coder->step);
}

static void finish_task(void *context, uint32_t index, uint32_t thread)
{
	struct encoding *encoding = context;
	struct jpeg2000 *coder = encoding->coder;

	encoding->done[index] = frame_finish(coder->frames[index], &coder->benches[thread],
					     encoding->substreams[index]);
}

static bool run_tasks(struct encoding *encoding, wm_task_fn *task, uint32_t count)
{
	const struct wm_host *host = encoding->coder->host;

	host->parallel_for(host, task, encoding, count);
	return !memchr(encoding->done, false, count);
}

/* Returns the bytes that it adds. */
static size_t keep_layer(struct frame *frame)
{
	const size_t before = frame_size(frame);

	frame->kept += frame->kept < frame->recipe.layers;
	return frame_size(frame) - before;
}

/* Takes the steepest layer of any frame until the demand is met. The slopes are estimates, so
 * several frames then get one more each, for the allocator to choose from. */
static void keep_layers(struct frame *const *frames, uint32_t count, const struct wm_demand *demand)
{
	uint64_t total = 0;

	for (uint32_t i = 0; i < count; i++) {
		while (frame_size(frames[i]) < demand->each && frame_next_slope(frames[i]) >= 0)
			keep_layer(frames[i]);
		total += frame_size(frames[i]);
	}
	while (total < demand->total) {
		struct frame *steepest = frames[0];

		for (uint32_t i = 1; i < count; i++)
			if (frame_next_slope(frames[i]) > frame_next_slope(steepest))
				steepest = frames[i];
		if (frame_next_slope(steepest) < 0)
			return;
		total += keep_layer(steepest);
	}
	for (uint32_t i = 0; count > 1 && i < count; i++)
		keep_layer(frames[i]);
}

static int32_t jpeg2000_encode(void *self, const struct wm_volume *volume,
			       UNUSED const struct wm_partition *partition,
			       const struct wm_demand *demand,
			       struct wm_substream *const *substreams)
{
	struct jpeg2000 *coder = self;
	struct encoding encoding = { .coder = coder, .substreams = substreams };
	const int32_t count = jpeg2000_count(self, volume);

	if (count < 0)
		return count;
	if (!prepare_frames(coder, volume, demand))
		return out_of_memory(coder->host);
	if (run_tasks(&encoding, code_task, count)) {
		keep_layers(coder->frames, count, demand);
		if (run_tasks(&encoding, finish_task, count))
			return 0;
	}
	return coder->host->fail(coder->host, -ENOMEM,
				 "OpenJPEG could not code a frame, probably for lack of memory");
}

static void decode_task(void *context, uint32_t index, uint32_t thread)
{
	const struct decoding *decoding = context;
	const struct picture picture = { decoding->volume, index };
	struct wm_received *received = decoding->substreams[index];
	struct bench *bench = &decoding->coder->benches[thread];
	size_t size;

	if (codestream_mend(&bench->reader, picture.volume, received->data, received->prefix,
			    &bench->mended, &size) &&
	    size && library_decode(bench->mended.data, size, &picture))
		received->step = 1; /* pictures have no coefficients for concealment to bound */
	else
		picture_set_grey(&picture);
}

static int32_t jpeg2000_decode(void *self, struct wm_received *const *substreams,
			       UNUSED const struct wm_partition *partition,
			       struct wm_volume *volume)
{
	struct jpeg2000 *coder = self;
	struct decoding decoding = { coder, volume, substreams };
	const int32_t count = jpeg2000_count(self, volume);

	if (count < 0)
		return count;
	coder->host->parallel_for(coder->host, decode_task, &decoding, count);
	return 0;
}

static int32_t jpeg2000_create(const struct wm_host *host, const struct wm_value *values,
			       void **self)
{
	struct jpeg2000 *coder = calloc(1, sizeof(*coder) + host->threads * sizeof(struct bench));

	if (!coder)
		return out_of_memory(host);
	coder->host = host;
	coder->wavelet = values[PARAM_WAVELET].integer;
	coder->levels = values[PARAM_LEVELS].integer;
	coder->block_log2 = MIN_BLOCK_LOG2 + values[PARAM_BLOCK].integer;
	coder->step = values[PARAM_STEP].real;
	*self = coder;
	return 0;
}

static void jpeg2000_destroy(void *self)
{
	struct jpeg2000 *coder = self;

	for (uint32_t i = 0; i < WM_MAX_FRAMES && coder->frames[i]; i++) {
		scratch_release(&coder->frames[i]->bytes);
		scratch_release(&coder->frames[i]->points);
		free(coder->frames[i]);
	}
	for (uint32_t i = 0; i < coder->host->threads; i++) {
		tier2_release(&coder->benches[i].reader);
		scratch_release(&coder->benches[i].mended);
	}
	free(coder);
}

static const struct wm_entropy_ops jpeg2000_ops = {
	.struct_size = sizeof(jpeg2000_ops),
	.count = jpeg2000_count,
	.encode = jpeg2000_encode,
	.decode = jpeg2000_decode,
};

static const struct wm_algorithm jpeg2000 = {
	.struct_size = sizeof(jpeg2000),
	.kind = WM_KIND_ENTROPY,
	.name = "jpeg2000",
	.driver = SHIPPED_DRIVER("jpeg2000"),
	.summary = "JPEG 2000 by OpenJPEG, one codestream of quality layers for each frame",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.offers = WM_TRAIT_EMBEDDED,
	.needs = WM_TRAIT_PIXELS,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &jpeg2000_ops,
	.create = jpeg2000_create,
	.destroy = jpeg2000_destroy,
};

WM_MODULE(&jpeg2000);
