/* The decoder: follows each substream as far as its bytes determine, then writes what it found. */
#define INLINES_DEEPLY

#include "access.h"
#include "passes.h"

struct decoding {
	const struct zeroblock *coder;
	struct wm_received *const *substreams;
};

static ALWAYS_INLINE bool code_bit(struct substream *stream, uint32_t probability, bool bit UNUSED)
{
	return range_decode(&stream->decoder, probability);
}

static ALWAYS_INLINE bool is_stalled(const struct substream *stream)
{
	return stream->decoder.stalled;
}

static ALWAYS_INLINE void revise(struct substream *stream UNUSED, struct block *block,
				 uint32_t lane, int32_t before UNUSED, int32_t after)
{
	block->magnitude[lane] = after;
}

static ALWAYS_INLINE bool node_truth(const struct substream *stream UNUSED, uint32_t node UNUSED)
{
	return false;
}

static ALWAYS_INLINE struct block *open_block(struct substream *stream, const struct band *band,
					      uint32_t x, uint32_t y)
{
	return substream_add_block(stream, band_node(band, 0, x, y));
}

static ALWAYS_INLINE bool carry_on(struct substream *stream)
{
	return !must_pause(stream);
}

static ALWAYS_INLINE bool must_pause(const struct substream *stream)
{
	return stream->decoder.stalled || stream->failed;
}

static void end_stage(struct substream *stream UNUSED)
{
}

static void write_band(const struct substream *stream, const struct band *band)
{
	for (struct walk walk = walk_start(stream->activity, band, 0); walk_on(&walk);) {
		const struct block *block =
			substream_block(stream, band_node(band, 0, walk.x, walk.y));
		int32_t values[LANES];

		for (uint32_t lane = 0; lane < LANES; lane++)
			values[lane] = block->negative & 1u << lane ? -block->magnitude[lane]
								    : block->magnitude[lane];
		band_scatter(band, walk.x, walk.y, values);
	}
}

/* The last threshold that every insignificant coefficient has been tested against. */
static uint32_t step_reached(const struct substream *stream)
{
	const struct quantiser *quantiser = &stream->quantiser;
	const uint32_t tested = stream->stage == LAST_STAGE
					? 0
					: stream->plane + (stream->stage % PASSES != PASS_REFINE);

	if (quantiser->step)
		return steps_to_magnitude(quantiser, UINT64_C(128) << tested);
	return stream->stage == LAST_STAGE ? 0 : 1u << tested;
}

static void decode_substream(void *context, uint32_t index, uint32_t thread UNUSED)
{
	const struct decoding *decoding = context;
	struct wm_received *received = decoding->substreams[index];
	struct substream *stream = &decoding->coder->streams[index];

	range_decoder_start(&stream->decoder, received->data,
			    MIN(received->prefix, received->size));
	stream->quantiser = (struct quantiser){ 0 };
	start_stages(stream, 0);
	if (stream->decoder.stalled) {
		received->step = WM_STEP_UNKNOWN;
		return;
	}
	run_stages(stream, LAST_STAGE);
	received->step = step_reached(stream);
	for (uint32_t number = 0; number < stream->band_count; number++) {
		const struct band *band = substream_band(stream, number);

		if (stream->activity[band->top])
			write_band(stream, band);
	}
}

SIMD_TASK(decode_substream)

static void clear_frame(void *context, uint32_t t, uint32_t thread UNUSED)
{
	const struct wm_volume *volume = context;

	for (uint32_t p = 0; p < volume->format->planes; p++) {
		const struct wm_plane *plane = volume->plane[p];

		memset((int32_t *)plane->data + t * plane->frame_stride, 0,
		       sizeof(int32_t) * plane->width * plane->height);
	}
}

int32_t zeroblock_decode(void *self, struct wm_received *const *substreams,
			 const struct wm_partition *partition, struct wm_volume *volume)
{
	struct zeroblock *coder = self;
	const struct wm_host *host = coder->host;
	struct decoding decoding = { coder, substreams };
	const int32_t r = zeroblock_prepare(coder, volume, partition);

	if (r < 0)
		return r;
	host->parallel_for(host, clear_frame, volume, volume->frames);
	SIMD_RUN(host, decode_substream, &decoding, coder->count);
	return zeroblock_check(coder);
}
