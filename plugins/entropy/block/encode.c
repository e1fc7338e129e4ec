/* Takes all substreams through the passes in step, until they hold what was asked for. */
#include "survey.h"

#define TURN_BYTES  3  /* the most that a node's symbol and signs can take */
#define LEAST_SLICE 16 /* bytes that a substream is asked to grow by */

struct encoding {
	struct block *block;
	uint32_t substreams;
	uint32_t rank;	/* substreams stop before the pass of this rank */
	uint64_t each;	/* or once they hold this many bytes */
	uint64_t slice; /* and have grown by this many */
};

static uint32_t cursor_rank(const struct cursor *cursor)
{
	return (MAX_PLANES - cursor->planes) * PASSES + cursor->pass;
}

static bool reserve_bytes(struct coder *coder, size_t more)
{
	coder->bytes.count = coder->range.size;
	if (!array_reserve(&coder->bytes, more + 2 * WINDOW_BYTES, 1))
		return false;
	coder->range.data = coder->bytes.items;
	return true;
}

static inline void mark_point(struct coder *coder)
{
	coder->failed |= !curve_add(&coder->curve, range_bits(&coder->range), coder->distortion);
}

static inline void mark_if_due(struct coder *coder)
{
	if (range_bits(&coder->range) >= coder->curve.due)
		mark_point(coder);
}

/* Codes the symbols of up to RUN nodes, and lists the children that they find: by number, or for
 * quads by their place among the run's `children`. Returns how many. */
static ALWAYS_INLINE size_t encode_nodes(struct coder *coder, const struct scene *scene,
					 struct sweep *sweep, bool fresh, children_t children[RUN],
					 uint32_t *list)
{
	struct progress *progress = &coder->colours[coder->cursor.colour];
	uint32_t *nodes = progress->levels[scene->level].items, *run = nodes + sweep->next;
	children_t *stored = progress->children[scene->level].items;
	const int32_t most = (1 << (coder->cursor.planes - 1)) - 1; /* that is not significant */
	const size_t length = MIN(sweep->end - sweep->next, RUN);
	struct distribution distributions[RUN];
	struct range_encoder range = coder->range;
	size_t kept = sweep->kept, count = 0;
	uint32_t symbols[RUN];

	if (fresh)
		survey_fetch(coder, scene->level, run, length, stored + sweep->next);
	scene_expect(scene, run, length, fresh, distributions);
	for (size_t i = 0, first = sweep->next; i < length; i++) {
		const uint32_t node = run[i];

		children[i] = stored[first + i];
		symbols[i] = negative_lanes(most - magnitudes_of(children[i])) &
			     ~(fresh ? 0 : scene->states[node]);
		nodes[kept] = node;
		stored[kept] = children[i];
		kept += turn_end(scene, node, symbols[i], fresh);
		count = children_list(list, count, scene->level == LEVEL_QUAD ? i : node,
				      symbols[i]);
	}
	for (size_t i = 0; i < length; i++)
		symbol_encode(&range, &distributions[i], symbols[i]);
	coder->range = range;
	*sweep = (struct sweep){ sweep->next + length, sweep->end, kept };
	return count;
}

static ALWAYS_INLINE void encode_signs(struct coder *coder, const int32_t *values, size_t count,
				       struct array *significant)
{
	const uint32_t size = 1u << (coder->cursor.planes - 1);
	const double point = size + interval_point(size);
	uint32_t *magnitudes = (uint32_t *)significant->items + significant->count;

	for (size_t i = 0; i < count; i += MAX_RAW_BITS) {
		const uint32_t length = MIN(count - i, MAX_RAW_BITS);
		uint32_t signs = 0;
		int64_t sum = 0;

		mark_if_due(coder);
		for (uint32_t k = 0; k < length; k++) {
			const int32_t value = values[coder->found[i + k]];

			signs |= (uint32_t)(value < 0) << k;
			sum += magnitudes[i + k] = abs(value);
		}
		raw_encode(&coder->range, length, signs);
		coder->distortion -= point * (2 * (double)sum - point * length);
	}
	significant->count += count;
}

static ALWAYS_INLINE bool encode_level(struct coder *coder, const struct block *block,
				       uint32_t level, struct sweep *sweep, bool fresh)
{
	struct progress *progress = &coder->colours[coder->cursor.colour];
	const struct scene scene =
		scene_of(&progress->forest, &block->model, progress->states, level, fresh);
	const size_t length = sweep->end - sweep->next;
	struct array *below = &progress->levels[level - 1];

	if (!reserve_bytes(coder, TURN_BYTES * length) ||
	    !array_reserve(below, 4 * length, sizeof(uint32_t)) ||
	    !array_reserve(&progress->children[level], sweep->end, sizeof(children_t)))
		return false;
	while (sweep->next < sweep->end) {
		uint32_t *list = level == LEVEL_QUAD ? coder->found
						     : (uint32_t *)below->items + below->count;
		children_t children[RUN];
		const size_t count = encode_nodes(coder, &scene, sweep, fresh, children, list);

		if (level == LEVEL_QUAD)
			encode_signs(coder, (const int32_t *)children, count, below);
		else
			below->count += count;
	}
	return true;
}

/* Codes the next run of a level's nodes, and all that it finds. */
static inline bool encode_run(struct coder *coder, const struct block *block, uint32_t level)
{
	struct array *levels = coder->colours[coder->cursor.colour].levels;
	size_t first = levels[level - 1].count;

	coder->sweep.end = MIN(coder->sweep.next + RUN, levels[level].count);
	if (!encode_level(coder, block, level, &coder->sweep, false))
		return false;
	while (--level && first < levels[level].count) {
		struct sweep sweep = { first, levels[level].count, first };

		first = levels[level - 1].count;
		if (!encode_level(coder, block, level, &sweep, true))
			return false;
		levels[level].count = sweep.kept;
	}
	return true;
}

static inline bool encode_refinements(struct coder *coder, const struct progress *progress)
{
	const uint32_t *magnitudes = progress->levels[0].items;
	const uint32_t plane = coder->cursor.planes - 1, size = 1u << plane;
	const size_t end = MIN(coder->sweep.next + (size_t)RUN * MAX_RAW_BITS, progress->old);

	if (!reserve_bytes(coder, 2 * RUN))
		return false;
	for (size_t i = coder->sweep.next; i < end; i += MAX_RAW_BITS) {
		const uint32_t count = MIN(end - i, MAX_RAW_BITS);
		uint32_t bits = 0;
		int64_t gain = 0;

		for (uint32_t k = 0; k < count; k++) {
			const int64_t before = (int64_t)(magnitudes[i + k] & (2 * size - 1)) -
					       interval_point(2 * size);
			const int64_t after =
				(int64_t)(magnitudes[i + k] & (size - 1)) - interval_point(size);

			bits |= (magnitudes[i + k] >> plane & 1) << k;
			gain += before * before - after * after;
		}
		raw_encode(&coder->range, count, bits);
		coder->distortion -= (double)gain;
		mark_if_due(coder);
	}
	coder->sweep.next = end;
	return true;
}

static inline void encode_step(struct coder *coder, const struct block *block)
{
	struct progress *progress = &coder->colours[coder->cursor.colour];
	const uint32_t level = pass_level(coder->cursor.pass);

	if (coder->sweep.next < (level ? progress->levels[level].count : progress->old)) {
		coder->failed |= !(level ? encode_run(coder, block, level)
					 : encode_refinements(coder, progress));
		return;
	}
	if (coder->sweep.next > RUN)
		mark_point(coder);
	coder_end_pass(coder, block);
}

static inline void advance_task(void *context, uint32_t substream, UNUSED uint32_t thread)
{
	const struct encoding *encoding = context;
	struct coder *coder = &encoding->block->coders[substream];
	const uint64_t goal = MAX(encoding->each, range_settled(&coder->range) + encoding->slice);

	while (coder->cursor.planes && !coder->failed &&
	       cursor_rank(&coder->cursor) < encoding->rank && range_settled(&coder->range) < goal)
		encode_step(coder, encoding->block);
}
SIMD_TASK(advance_task)

static bool begin(struct coder *coder, const struct block *block)
{
	range_encoder_start(&coder->range);
	coder->curve.count = 0;
	if (!reserve_bytes(coder, 1) || !curve_add(&coder->curve, 0, coder->distortion))
		return false;
	raw_encode(&coder->range, PLANE_BITS, coder->cursor.planes);
	for (; coder->cursor.colour < block->colours; coder->cursor.colour++) {
		struct progress *progress = &coder->colours[coder->cursor.colour];
		const uint32_t top = progress->forest.top;

		if (!top)
			continue;
		if (!array_reserve(&progress->children[top], 1, sizeof(children_t)))
			return false;
		survey_fetch(coder, top, progress->levels[top].items, 1,
			     progress->children[top].items);
	}
	coder->cursor.colour = 0;
	return true;
}

/* Lets those that are furthest behind finish their pass, or grow by their share of what is left. */
static bool plan_round(struct encoding *encoding, uint64_t wanted)
{
	uint32_t least = UINT32_MAX, behind = 0;
	uint64_t total = 0;

	for (uint32_t s = 0; s < encoding->substreams; s++) {
		const struct coder *coder = &encoding->block->coders[s];
		const uint32_t rank = cursor_rank(&coder->cursor);

		total += range_settled(&coder->range);
		if (coder->failed)
			return false;
		if (!coder->cursor.planes || rank > least)
			continue;
		behind = rank < least ? 1 : behind + 1;
		least = rank;
	}
	if (!behind || total >= wanted)
		return false;
	encoding->rank = least + 1;
	encoding->slice = MIN(MAX((wanted - total) / behind, LEAST_SLICE), UINT32_MAX);
	return true;
}

static void publish(struct coder *coder, const struct wm_volume *volume,
		    struct wm_substream *substream)
{
	double samples = 0;

	mark_point(coder);
	substream->complete = !coder->cursor.planes;
	if (substream->complete) {
		range_finish(&coder->range);
		curve_complete(&coder->curve, coder->range.size);
	} else {
		curve_cut(&coder->curve, range_settled(&coder->range));
	}
	for (uint32_t colour = 0; colour < volume->format->planes; colour++) {
		const struct land *land = coder->colours[colour].forest.land;

		samples += (double)land->plane->width * land->plane->height * volume->frames *
			   coder->colours[colour].forest.root_count / land->bands[0].width /
			   land->bands[0].height;
	}
	curve_to_pictures(&coder->curve, volume->unit, samples);
	substream->size = coder->curve.points[coder->curve.count - 1].bytes;
	substream->data = coder->range.data;
	substream->point_count = coder->curve.count;
	substream->points = coder->curve.points;
}

int32_t block_encode(void *self, const struct wm_volume *volume,
		     const struct wm_partition *partition, const struct wm_demand *demand,
		     struct wm_substream *const *substreams)
{
	struct block *block = self;
	const uint32_t count = partition->substreams;
	struct encoding encoding = { block, count, .rank = UINT32_MAX, .each = demand->each };
	int32_t r = block_prepare(block, volume, partition, count);

	if (r >= 0)
		r = survey_run(block, count);
	if (r < 0)
		return r;
	for (uint32_t s = 0; s < count; s++)
		if (!begin(&block->coders[s], block))
			return out_of_memory(block->host);
	do
		SIMD_RUN(block->host, advance_task, &encoding, count);
	while (plan_round(&encoding, demand->total));
	for (uint32_t s = 0; s < count; s++)
		publish(&block->coders[s], volume, substreams[s]);
	return block_check(block);
}
