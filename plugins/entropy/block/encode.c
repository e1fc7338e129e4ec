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

/* One run of nodes, with the state that is kept in registers meanwhile. */
struct run {
	struct scene scene;
	struct range_encoder range;
	uint32_t plane;
	uint32_t *nodes;
	children_t *children;
	struct array *below;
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

static inline void mark_point(struct coder *coder, uint64_t bits)
{
	coder->failed |= !curve_add(&coder->curve, bits, coder->distortion);
}

/* The next two write an entry for every child, and keep those of the children found. */
static ALWAYS_INLINE void list_children(struct array *below, uint32_t number, uint32_t found)
{
	uint32_t *nodes = below->items;
	size_t count = below->count;

#pragma GCC unroll 4
	for (uint32_t child = 0; child < 4; child++) {
		nodes[count] = 4 * number + child;
		count += found >> child & 1;
	}
	below->count = count;
}

/* Returns the sum of their magnitudes. */
static ALWAYS_INLINE uint64_t list_coefficients(struct run *run, children_t values, uint32_t found)
{
	uint32_t *magnitudes = run->below->items;
	size_t count = run->below->count;
	const children_t all = magnitudes_of(values);
	uint64_t sum = 0;

#pragma GCC unroll 4
	for (uint32_t child = 0; child < 4; child++) {
		const uint32_t magnitude = all[child], taken = found >> child & 1;

		magnitudes[count] = magnitude;
		count += taken;
		sum += magnitude & -taken;
	}
	run->below->count = count;
	raw_encode(&run->range, children_count(found),
		   run->scene.model->pack[found][negative_lanes(values)]);
	return sum;
}

static ALWAYS_INLINE void encode_nodes(struct coder *coder, struct run *run, struct sweep *sweep,
				       bool quad, bool fresh)
{
	const int32_t most = (1 << run->plane) - 1; /* of a magnitude that is not significant */
	const double point = (1u << run->plane) + interval_point(1u << run->plane);
	const size_t first = sweep->next, end = MIN(first + RUN, sweep->end);
	size_t kept = sweep->kept;
	uint32_t odds[RUN];

	if (fresh)
		survey_fetch(coder, run->scene.level, run->nodes + first, end - first,
			     run->children + first);
	scene_poll(&run->scene, run->nodes + first, end - first, quad, odds);
	for (size_t i = first; i < end; i++) {
		const uint32_t node = run->nodes[i], known = fresh ? 0 : run->scene.states[node];
		const children_t children = run->children[i];
		const uint32_t found = negative_lanes(most - magnitudes_of(children)) & ~known;
		struct distribution distribution;

		turn_begin(&run->scene, node, odds[i - first], fresh, &distribution);
		symbol_encode(&run->range, &distribution, found);
		run->nodes[kept] = node;
		run->children[kept] = children;
		kept += turn_end(&run->scene, node, found, fresh);
		if (!quad) {
			list_children(run->below, node, found);
			continue;
		}
		coder->distortion -=
			point * (2 * (double)(int64_t)list_coefficients(run, children, found) -
				 point * children_count(found));
		if (range_bits(&run->range) >= coder->curve.due)
			mark_point(coder, range_bits(&run->range));
	}
	*sweep = (struct sweep){ end, sweep->end, kept };
}

static ALWAYS_INLINE bool encode_level(struct coder *coder, const struct block *block,
				       uint32_t level, struct sweep *sweep, bool fresh)
{
	struct progress *progress = &coder->colours[coder->cursor.colour];
	const size_t count = sweep->end - sweep->next;
	struct run run = { .plane = coder->cursor.planes - 1,
			   .below = &progress->levels[level - 1] };

	if (!reserve_bytes(coder, TURN_BYTES * count) ||
	    !array_reserve(run.below, 4 * count + 1, sizeof(uint32_t)) ||
	    !array_reserve(&progress->children[level], sweep->end, sizeof(children_t)))
		return false;
	run.scene = scene_of(&progress->forest, &block->model, progress->states, level, fresh);
	run.range = coder->range;
	run.nodes = progress->levels[level].items;
	run.children = progress->children[level].items;
	while (sweep->next < sweep->end)
		if (level == LEVEL_QUAD)
			encode_nodes(coder, &run, sweep, true, fresh);
		else
			encode_nodes(coder, &run, sweep, false, fresh);
	coder->range = run.range;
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
		if (range_bits(&coder->range) >= coder->curve.due)
			mark_point(coder, range_bits(&coder->range));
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
		mark_point(coder, range_bits(&coder->range));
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

	mark_point(coder, range_bits(&coder->range));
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
