/* The encoder: takes the substreams forward together until the demand is met. */
#include "passes.h"

/* The least that a substream is asked for in one round, which bounds the number of rounds. */
#define LEAST_QUOTA 8

struct round {
	const struct spiht *spiht;
	uint32_t end;	/* the stage to stop at */
	uint64_t quota; /* the most bytes that a substream should add */
};

static __attribute__((noinline)) void make_room(struct substream *stream)
{
	const size_t capacity = stream->capacity + stream->capacity / 2 + 256;
	uint8_t *data = realloc(stream->encoder.data, capacity);

	if (!data) {
		/* The output is void; write over it until the pass notices. */
		stream->failed = true;
		stream->alarm = stream->encoder.size = 0;
		return;
	}
	stream->encoder.data = data;
	stream->capacity = capacity;
}

static ALWAYS_INLINE bool code_bit(struct substream *stream, uint32_t probability, bool bit)
{
	if (range_encode(&stream->encoder, probability, bit) &&
	    stream->encoder.size + WINDOW_BYTES > stream->capacity)
		make_room(stream);
	return bit;
}

static ALWAYS_INLINE uint32_t coefficient_value(const struct site *site)
{
	const int32_t coefficient = coefficient_get(site_coefficient(site), 0, site->frame->sample);

	return MIN(magnitude_of(coefficient), VALUE_MAGNITUDE) | (coefficient & VALUE_NEGATIVE);
}

static ALWAYS_INLINE uint32_t set_peak(const struct substream *stream, const struct site *site,
				       enum set_kind kind)
{
	uint32_t peak = 0;

	if (kind == SET_DESCENDANTS)
		return *survey_peak(stream->survey, site);
	if (kind == SET_LATER_FRAMES)
		return survey_later_peak(stream->survey, site);
	for (uint32_t left = site->node->members[site->tree->shape] >> QUAD; left;
	     left &= left - 1) {
		const struct site child = site_at_node(stream->forest, site,
						       site->node->children + __builtin_ctz(left));
		const uint32_t own = *survey_peak(stream->survey, &child);

		peak = MAX(peak, own);
	}
	return peak;
}

/* Both rows of the quad, as coefficients and as peaks. */
static ALWAYS_INLINE void prefetch_children(const struct substream *stream, const struct site *site)
{
	const uint32_t members = site->node->members[site->tree->shape];

#pragma GCC unroll 2
	for (uint32_t i = 0; i < QUAD; i += 2) {
		const struct site child =
			site_at_node(stream->forest, site, site->node->children + i);

		if (members >> i & 1)
			__builtin_prefetch(site_coefficient(&child));
		if (members >> (QUAD + i) & 1)
			__builtin_prefetch(survey_peak(stream->survey, &child));
	}
}

/* The coefficients are in rows and the lists in trees, so nearly every split misses the cache. */
static ALWAYS_INLINE void expect_split(const struct substream *stream, const struct site *site,
				       enum set_kind kind)
{
	if (kind == SET_DESCENDANTS)
		prefetch_children(stream, site);
	for (uint32_t i = 0; kind == SET_GRANDCHILDREN && i < QUAD; i += 2) {
		const struct site child =
			site_at_node(stream->forest, site, site->node->children + i);

		prefetch_children(stream, &child);
	}
}

/* Accounts for the decoder's guess at a magnitude moving from `before` to `after`. */
static ALWAYS_INLINE void improve(struct substream *stream, int64_t magnitude, int64_t before,
				  int64_t after)
{
	stream->distortion -= (double)((after - before) * (2 * magnitude - before - after));
}

static ALWAYS_INLINE void accept(struct substream *stream, const struct site *site, uint32_t value,
				 bool negative UNUSED)
{
	const uint32_t magnitude = value & VALUE_MAGNITUDE;

	improve(stream, magnitude, 0, reconstruct(magnitude, stream->bit_plane, site_floor(site)));
	list_append(stream, LIST_SIGNIFICANT, site->place, magnitude);
}

static ALWAYS_INLINE void refine(struct substream *stream, struct entry *entry,
				 const struct contexts *contexts, uint32_t floor)
{
	const uint32_t magnitude = entry->value, bit_plane = stream->bit_plane;

	code_symbol(stream, contexts, magnitude >> bit_plane & 1);
	improve(stream, magnitude, reconstruct(magnitude, bit_plane + 1, floor),
		reconstruct(magnitude, bit_plane, floor));
}

static void add_point(struct substream *stream)
{
	if (!curve_add(&stream->curve, range_bits(&stream->encoder), stream->distortion))
		stream->failed = true;
}

static __attribute__((noinline)) bool answer_alarm(struct substream *stream)
{
	if (range_bits(&stream->encoder) >= stream->curve.due)
		add_point(stream);
	stream->alarm = MIN(stream->curve.due, 8 * stream->goal);
	return stream->failed || range_settled(&stream->encoder) >= stream->goal;
}

static ALWAYS_INLINE bool must_pause(struct substream *stream)
{
	return range_bits(&stream->encoder) >= stream->alarm && answer_alarm(stream);
}

/* The slope changes here. */
static bool end_stage(struct substream *stream)
{
	add_point(stream);
	return !stream->failed;
}

static bool is_complete(const struct substream *stream)
{
	return stream->stage == LAST_STAGE;
}

static size_t bytes_ready(const struct substream *stream)
{
	return is_complete(stream) ? stream->encoder.size : range_settled(&stream->encoder);
}

static void finish(struct substream *stream)
{
	add_point(stream);
	range_finish(&stream->encoder);
}

static void continue_substream(void *context, uint32_t index, uint32_t thread UNUSED)
{
	const struct round *round = context;
	struct substream *stream = &round->spiht->streams[index];

	if (stream->stage >= round->end || stream->failed || !round->quota)
		return;
	stream->goal = bytes_ready(stream) + round->quota;
	stream->alarm = 0;
	run_stages(round->spiht, stream, round->end);
	if (is_complete(stream))
		finish(stream);
}

static void start_substream(void *context, uint32_t index, uint32_t thread)
{
	const struct spiht *spiht = ((const struct round *)context)->spiht;
	struct substream *stream = &spiht->streams[index];

	stream->failed = false;
	stream->distortion = 0;
	for (uint32_t p = 0; p < spiht->colours; p++)
		stream->distortion += survey_energy(&spiht->surveys[p], index);
	range_encoder_start(&stream->encoder);
	if (!stream->capacity)
		make_room(stream);
	stream->curve.count = 0;
	if (stream->failed || !curve_add(&stream->curve, 0, stream->distortion)) {
		stream->failed = true;
		return;
	}
	start_stages(spiht, stream, index);
	if (is_complete(stream))
		finish(stream);
	continue_substream(context, index, thread);
}

/* The substreams that lag behind get to finish their stage, or to share what is still wanted.
 * The slope varies little within a stage, so that is as good as any other split. False when there
 * is no more to do. */
static bool plan_round(struct round *round, uint64_t total)
{
	const struct spiht *spiht = round->spiht;
	uint32_t stage = LAST_STAGE, lagging = 0;
	uint64_t held = 0;

	for (uint32_t s = 0; s < spiht->count; s++) {
		const struct substream *stream = &spiht->streams[s];

		if (stream->failed)
			return false;
		held += bytes_ready(stream);
		if (stream->stage < stage) {
			stage = stream->stage;
			lagging = 0;
		}
		lagging += stream->stage == stage;
	}
	if (held >= total || stage == LAST_STAGE)
		return false;
	round->end = stage + 1;
	round->quota = CLAMP((total - held) / lagging, LEAST_QUOTA, UINT32_MAX);
	return true;
}

/* As if all trees were of one size. */
static double samples_owned(const struct spiht *spiht, uint32_t index)
{
	double samples = 0;

	for (uint32_t p = 0; p < spiht->colours; p++) {
		const struct forest *forest = &spiht->forests[p];
		const double trees = forest->first_owned[index + 1] - forest->first_owned[index];

		samples += trees / forest->first_owned[spiht->count] * forest->plane->width *
			   forest->plane->height * forest->frames;
	}
	return samples;
}

static void deliver(const struct spiht *spiht, uint32_t index, double unit,
		    struct wm_substream *substream)
{
	struct substream *stream = &spiht->streams[index];
	const size_t size = MIN(bytes_ready(stream), UINT32_MAX);

	substream->complete = is_complete(stream) && size == stream->encoder.size;
	if (substream->complete)
		curve_complete(&stream->curve, size);
	else
		curve_cut(&stream->curve, size);
	curve_to_pictures(&stream->curve, unit, samples_owned(spiht, index));
	substream->size = size;
	substream->data = stream->encoder.data;
	substream->point_count = stream->curve.count;
	substream->points = stream->curve.points;
}

int32_t spiht_encode(void *self, const struct wm_volume *volume,
		     const struct wm_partition *partition, const struct wm_demand *demand,
		     struct wm_substream *const *substreams)
{
	struct spiht *spiht = self;
	const struct wm_host *host = spiht->host;
	struct round round = { spiht, LAST_STAGE, demand->each };
	int32_t r = spiht_prepare(spiht, volume, partition);

	if (r < 0)
		return r;
	for (uint32_t p = 0; p < spiht->colours; p++)
		if (survey_take(&spiht->surveys[p], host, &spiht->forests[p], spiht->count) < 0)
			return out_of_memory(host);

	host->parallel_for(host, start_substream, &round, spiht->count);
	while (plan_round(&round, demand->total))
		host->parallel_for(host, continue_substream, &round, spiht->count);

	for (uint32_t s = 0; s < spiht->count; s++)
		if (!is_complete(&spiht->streams[s]))
			add_point(&spiht->streams[s]);
	r = spiht_check(spiht);
	for (uint32_t s = 0; r == 0 && s < spiht->count; s++)
		deliver(spiht, s, volume->unit, substreams[s]);
	return r;
}
