/* An encoder's own rate control misses one group's budget by a tenth either way, so we code the
 * group several times and search for the quantiser. */
#include "encode.h"

#include <math.h>

#include "picture.h"
#include "units.h"

#define FULL	     0.994 /* the share of the budget that ends the search */
#define LEAST_SLICE  128   /* bytes; below this, slices are mostly header */
#define LEAST_CHANGE 0.01  /* of the quantiser, to be worth another pass */

/* How the logarithm of the size falls with the quantiser: at first, and at the extremes. */
#define USUAL_SLOPE    0.12
#define LEAST_SLOPE    0.03
#define STEEPEST_SLOPE 0.4

struct probe {
	double quantiser;
	double size;
};

struct search {
	struct lavc *coder;
	struct pass pass;
	AVFrame *frames[WM_MAX_FRAMES];
	AVPacket *packet;
	size_t budget;
	size_t best_size;
	struct probe last;
	struct probe over, under; /* the closest on each side; of size 0 until there is one */
};

static int open_encoder(const struct search *search, AVCodecContext *context)
{
	const struct lavc *coder = search->coder;
	AVDictionary *options = NULL;
	int r = AVERROR(ENOMEM);

	context->width = search->frames[0]->width;
	context->height = search->frames[0]->height;
	context->pix_fmt = search->frames[0]->format;
	/* The group header has the true rate, which MPEG-2 might not allow. */
	context->time_base = (AVRational){ 1, 25 };
	context->framerate = (AVRational){ 25, 1 };
	context->gop_size = 2 * WM_MAX_FRAMES;
	context->thread_count = 1;
	context->flags |= AV_CODEC_FLAG_BITEXACT;
	context->dct_algo = FF_DCT_INT;
	context->idct_algo = FF_IDCT_SIMPLE;
	if (coder->codec->configure(&search->pass, context, &options))
		r = coder->av.avcodec_open2(context, NULL, &options);
	coder->av.av_dict_free(&options);
	return r;
}

static int code_frames(struct search *search, AVCodecContext *context, struct unit_writer *writer)
{
	const struct lavc *coder = search->coder;
	int r = AVERROR(EAGAIN);

	for (uint32_t i = 0; r == AVERROR(EAGAIN) && i <= search->pass.frames; i++) {
		AVFrame *frame = i < search->pass.frames ? search->frames[i] : NULL;

		if (frame && !coder->codec->prepare(&search->pass, frame))
			return AVERROR(ENOMEM);
		r = coder->av.avcodec_send_frame(context, frame);
		while (r >= 0 &&
		       (r = coder->av.avcodec_receive_packet(context, search->packet)) >= 0)
			units_write(writer, search->packet);
	}
	return r == AVERROR_EOF ? 0 : r;
}

/* Leaves as much as the budget holds in the coder's `attempt`. */
static int32_t run_pass(struct search *search, size_t *size)
{
	struct lavc *coder = search->coder;
	const struct library *av = &coder->av;
	const char *name = coder->codec->encoder;
	const AVCodec *encoder = av->avcodec_find_encoder_by_name(name);
	struct unit_writer writer = { .codec = coder->codec,
				      .data = scratch_reserve(&coder->attempt, search->budget, 1),
				      .capacity = search->budget };
	char reason[AV_ERROR_MAX_STRING_SIZE];
	AVCodecContext *context;
	int r;

	if (!encoder)
		return coder->host->fail(coder->host, -EINVAL, "this libavcodec has no %s", name);
	context = av->avcodec_alloc_context3(encoder);
	r = context && writer.data ? open_encoder(search, context) : AVERROR(ENOMEM);
	if (r >= 0)
		r = code_frames(search, context, &writer);
	av->avcodec_free_context(&context);
	*size = writer.size;
	if (r >= 0)
		return 0;
	av->av_strerror(r, reason, sizeof(reason));
	return coder->host->fail(coder->host, r == AVERROR(ENOMEM) ? -ENOMEM : -EINVAL,
				 "%s cannot code %dx%d pictures: %s", name,
				 search->frames[0]->width, search->frames[0]->height, reason);
}

/* The best is the largest that fits. Until one does, it is the last, cut short. */
static void record(struct search *search, const struct probe *probe)
{
	struct lavc *coder = search->coder;
	const bool fits = probe->size <= (double)search->budget;

	if (!search->under.size || (fits && probe->size > (double)search->best_size)) {
		const struct scratch spare = coder->best;

		coder->best = coder->attempt;
		coder->attempt = spare;
		search->best_size = fits ? (size_t)probe->size : search->budget;
	}
	*(fits ? &search->under : &search->over) = *probe;
}

/* A secant step towards `share` of the budget, kept inside what is known. */
static double next_quantiser(const struct search *search, const struct probe *probe, double share)
{
	const struct codec *codec = search->coder->codec;
	const struct probe *last = &search->last, *over = &search->over, *under = &search->under;
	double slope = USUAL_SLOPE, next;

	if (last->size)
		slope = log(last->size / probe->size) / (probe->quantiser - last->quantiser);
	slope = CLAMP(slope, LEAST_SLOPE, STEEPEST_SLOPE);
	next = probe->quantiser + log(probe->size / (share * (double)search->budget)) / slope;
	if (!over->size || !under->size)
		return CLAMP(next, codec->finest, codec->coarsest);
	if (next <= over->quantiser || next >= under->quantiser)
		return (over->quantiser + under->quantiser) / 2;
	return next;
}

static int32_t search_quantiser(struct search *search)
{
	const uint32_t passes = search->coder->passes;

	for (uint32_t done = 1;; done++) {
		/* Once the passes are used up, each aims lower until one fits. */
		const double share = done < passes ? (1 + FULL) / 2 : pow(0.97, done - passes + 1);
		struct probe probe = { .quantiser = search->pass.quantiser };
		size_t size = 0;
		const int32_t r = run_pass(search, &size);

		if (r < 0)
			return r;
		probe.size = (double)MAX(size, 1);
		record(search, &probe);
		if (search->under.size &&
		    (done >= passes || (double)search->best_size >= FULL * (double)search->budget))
			return 0;
		search->pass.quantiser = next_quantiser(search, &probe, share);
		search->last = probe;
		if (fabs(search->pass.quantiser - probe.quantiser) < LEAST_CHANGE)
			return 0;
	}
}

/* Right to within a factor of three or so on most footage. */
static double first_quantiser(const struct search *search)
{
	const struct codec *codec = search->coder->codec;
	const double pixels =
		(double)search->frames[0]->width * search->frames[0]->height * search->pass.frames;
	const double guess = 21 - 2 * log2(8 * (double)search->budget / pixels);

	return CLAMP(guess, codec->finest, codec->coarsest);
}

static uint32_t slice_bytes(const struct lavc *coder, const struct wm_demand *demand)
{
	const uint64_t bytes = coder->slice_bytes ? coder->slice_bytes : demand->frame_bytes;

	return CLAMP(bytes, LEAST_SLICE, MOST_SLICE) - UNIT_OVERHEAD;
}

/* Zeros before a start code or the end are stuffing in both standards. They make up for a search
 * that could not get close, as with a lone picture, which has only whole quantisers. */
static void finish(struct search *search, struct wm_substream *substream)
{
	const struct lavc *coder = search->coder;
	uint8_t *data = coder->best.data;
	size_t size = search->best_size;

	substream->complete = search->under.size && !search->over.size &&
			      search->under.quantiser < coder->codec->finest + LEAST_CHANGE;
	if (!substream->complete)
		size = MAX(size, (size_t)ceil(FULL * (double)search->budget));
	memset(data + search->best_size, 0, size - search->best_size);
	substream->data = data;
	substream->size = size;
}

/* Noise at the finest quantiser is smaller than this. */
static uint64_t most_bytes(const struct wm_volume *volume)
{
	const uint64_t pixels =
		(uint64_t)(volume->format->width + 16) * (volume->format->height + 16);

	return MIN(3 * pixels * volume->format->planes * volume->frames, INT32_MAX / 4);
}

int32_t encode_group(struct lavc *coder, const struct wm_volume *volume,
		     const struct wm_demand *demand, struct wm_substream *substream)
{
	struct search search = {
		.coder = coder,
		.pass = { coder, volume->frames, slice_bytes(coder, demand), 0 },
		.packet = coder->av.av_packet_alloc(),
		.budget = MIN(demand->total, most_bytes(volume)),
	};
	uint32_t ready = 0;
	int32_t r;

	while (ready < volume->frames &&
	       (search.frames[ready] = picture_export(coder, volume, ready)))
		ready++;
	if (search.packet && ready && ready == volume->frames) {
		search.pass.quantiser = first_quantiser(&search);
		r = search_quantiser(&search);
	} else {
		r = out_of_memory(coder->host);
	}
	if (r >= 0)
		finish(&search, substream);
	while (ready)
		coder->av.av_frame_free(&search.frames[--ready]);
	coder->av.av_packet_free(&search.packet);
	return r;
}
