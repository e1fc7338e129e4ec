/* The encoder's side of the passes, and its account of rate and distortion. */
#define INLINES_DEEPLY

#include "encode.h"

#include "passes.h"
#include "survey.h"
#include "trellis.h"

static __attribute__((noinline)) void grow_output(struct substream *stream)
{
	const size_t capacity = 2 * stream->capacity + 256;
	uint8_t *data = realloc(stream->encoder.data, capacity);

	if (data) {
		stream->encoder.data = data;
		stream->capacity = capacity;
	} else {
		/* The output is void; write over it until the pass notices. */
		stream->failed = true;
		stream->encoder.size = 0;
	}
}

static ALWAYS_INLINE bool code_bit(struct substream *stream, uint32_t probability, bool bit)
{
	if (range_encode(&stream->encoder, probability, bit) &&
	    stream->encoder.size + WINDOW_BYTES > stream->capacity)
		grow_output(stream);
	return bit;
}

static ALWAYS_INLINE bool is_stalled(const struct substream *stream UNUSED)
{
	return false;
}

/* A prefix determines a symbol only about a bit after the symbol is paid for. */
static ALWAYS_INLINE uint64_t bits_needed(const struct substream *stream)
{
	return range_bits(&stream->encoder) + 1;
}

static __attribute__((noinline)) void add_point(struct substream *stream)
{
	if (!curve_add(&stream->curve, bits_needed(stream), stream->distortion))
		stream->failed = true;
}

static ALWAYS_INLINE bool carry_on(struct substream *stream)
{
	if (bits_needed(stream) >= stream->curve.due)
		add_point(stream);
	return !stream->failed;
}

static ALWAYS_INLINE void revise(struct substream *stream, struct block *block, uint32_t lane,
				 int32_t before, int32_t after)
{
	const int64_t truth = block->magnitude[lane];

	stream->distortion -= (double)((after - before) * (2 * truth - before - after));
	carry_on(stream);
}

static ALWAYS_INLINE bool node_truth(const struct substream *stream, uint32_t node)
{
	return ((const uint8_t *)stream->lengths.data)[node] > stream->plane;
}

static ALWAYS_INLINE struct block *open_block(struct substream *stream, const struct band *band,
					      uint32_t x, uint32_t y)
{
	const uint32_t node = band_node(band, 0, x, y);
	struct block *block;

	if (stream->quantiser.step)
		return substream_block(stream, node);
	block = substream_add_block(stream, node);
	if (block) {
		survey_block(band, x, y, block);
		memcpy(block->index, block->magnitude, sizeof(block->index));
	}
	return block;
}

static ALWAYS_INLINE bool must_pause(const struct substream *stream)
{
	return stream->failed || range_settled(&stream->encoder) >= stream->goal;
}

/* The slope changes here. */
static void end_stage(struct substream *stream)
{
	add_point(stream);
}

static uint32_t count_planes(const struct substream *stream)
{
	const uint8_t *lengths = stream->lengths.data;
	uint32_t planes = 0;

	for (uint32_t number = 0; number < stream->band_count; number++) {
		const struct band *band = substream_band(stream, number);

		planes = MAX(planes, lengths[band->top]);
	}
	return planes;
}

static void finish(struct substream *stream)
{
	add_point(stream);
	range_finish(&stream->encoder);
}

void encoder_start(struct substream *stream)
{
	if (!stream->capacity)
		grow_output(stream);
	if (stream->failed)
		return;
	substream_wipe(stream);
	stream->block_count = 0;
	if (stream->quantiser.step)
		trellis_quantise(stream);
	else
		survey_lengths(stream);
	range_encoder_start(&stream->encoder);
	stream->distortion = stream->energy;
	stream->curve.count = 0;
	stream->failed |= !curve_add(&stream->curve, 0, stream->distortion);
	start_stages(stream, count_planes(stream));
	if (encoder_is_complete(stream))
		finish(stream);
}

static void advance(void *stream, uint32_t end, uint32_t thread UNUSED)
{
	run_stages(stream, end);
}

SIMD_TASK(advance)

void encoder_continue(struct substream *stream, uint32_t end, uint64_t quota)
{
	if (stream->stage >= end || stream->failed || !quota)
		return;
	stream->goal = encoder_size(stream) + quota;
	SIMD_PICK(stream->host, advance)(stream, end, 0);
	if (encoder_is_complete(stream))
		finish(stream);
	else
		add_point(stream);
}

void encoder_deliver(struct substream *stream, const struct wm_volume *volume,
		     struct wm_substream *substream)
{
	struct curve *curve = &stream->curve;
	const size_t size = MIN(encoder_size(stream), UINT32_MAX);
	const double remainder = curve->points[curve->count - 1].distortion;
	double samples = 0;

	substream->complete = encoder_is_complete(stream) && size == stream->encoder.size;
	if (substream->complete)
		curve_complete(curve, size);
	else
		curve_cut(curve, size);

	/* Unlike plain indices, trellis-coded ones leave an error. It can be above the least that
	 * the curve has seen, since the last bits are chosen for their rate too. */
	for (uint32_t i = 0; substream->complete && stream->quantiser.step && i < curve->count; i++)
		curve->points[i].distortion =
			MAX(curve->points[i].distortion + remainder, stream->distortion);
	for (uint32_t p = 0; p < volume->format->planes; p++)
		samples += stream->mosaics[p].samples;
	curve_to_pictures(curve, volume->unit, samples);
	substream->size = size;
	substream->data = stream->encoder.data;
	substream->point_count = curve->count;
	substream->points = curve->points;
}
