/* Decodes each substream as far as its bytes go, and scatters what it found over a clean volume. */
#include "block.h"
#include "common/clear.h"

#define SIGN (1u << 31)

/* Below the sign, `value` is twice the middle of the interval that the magnitude is known to lie
 * in, so its lowest set bit is that interval's size. */
struct coefficient {
	uint32_t position;
	uint32_t value;
};

struct decoding {
	struct block *block;
	struct wm_received *const *substreams;
};

/* Takes the symbols of up to RUN nodes, and lists the children that they find. Returns how many,
 * which is 0 if the decoder stalled. */
static ALWAYS_INLINE size_t decode_nodes(struct range_decoder *range, const struct scene *scene,
					 uint32_t *nodes, struct sweep *sweep, bool fresh,
					 uint32_t *children)
{
	const uint32_t *run = nodes + sweep->next;
	const size_t length = MIN(sweep->end - sweep->next, RUN);
	struct distribution distributions[RUN];
	struct range_decoder local = *range;
	size_t kept = sweep->kept, count = 0;
	uint32_t symbols[RUN];

	scene_expect(scene, run, length, fresh, distributions);
	for (size_t i = 0; i < length; i++)
		symbols[i] = symbol_decode(&local, &distributions[i]);
	*range = local;
	for (size_t i = 0; i < length && !local.stalled; i++) {
		const uint32_t node = run[i],
			       found = symbols[i] & ~(fresh ? 0 : scene->states[node]);

		nodes[kept] = node;
		kept += turn_end(scene, node, found, fresh);
		count = children_list(children, count, node, found);
	}
	*sweep = (struct sweep){ sweep->next + length, sweep->end, kept };
	return count;
}

static ALWAYS_INLINE void decode_signs(struct range_decoder *range, const uint32_t *positions,
				       size_t count, uint32_t plane, struct array *significant)
{
	for (size_t i = 0; i < count; i += MAX_RAW_BITS) {
		const uint32_t length = MIN(count - i, MAX_RAW_BITS),
			       signs = raw_decode(range, length);
		struct coefficient *list =
			(struct coefficient *)significant->items + significant->count;

		if (range->stalled)
			return;
		SIMD
		for (uint32_t k = 0; k < MAX_RAW_BITS; k++)
			list[k] = (struct coefficient){ positions[i + k],
							signs >> k << 31 | 3u << plane };
		significant->count += length;
	}
}

/* False if nothing more can be decoded. */
static ALWAYS_INLINE bool decode_level(struct coder *coder, const struct block *block,
				       struct range_decoder *range, uint32_t level,
				       struct sweep *sweep, bool fresh)
{
	struct progress *progress = &coder->colours[coder->cursor.colour];
	const struct scene scene =
		scene_of(&progress->forest, &block->model, progress->states, level, fresh);
	struct array *below = &progress->levels[level - 1];
	const bool quads = level == LEVEL_QUAD;

	if (!array_reserve(below, 4 * (sweep->end - sweep->next) + MAX_RAW_BITS,
			   quads ? sizeof(struct coefficient) : sizeof(uint32_t))) {
		coder->failed = true;
		return false;
	}
	while (sweep->next < sweep->end && !range->stalled) {
		uint32_t *children = quads ? coder->found : (uint32_t *)below->items + below->count;
		const size_t count = decode_nodes(range, &scene, progress->levels[level].items,
						  sweep, fresh, children);

		if (quads)
			decode_signs(range, children, count, coder->cursor.planes - 1, below);
		else
			below->count += count;
	}
	return !range->stalled;
}

static inline bool decode_pass(struct coder *coder, const struct block *block,
			       struct range_decoder *range, uint32_t top)
{
	struct array *levels = coder->colours[coder->cursor.colour].levels;

	while (coder->sweep.next < levels[top].count) {
		size_t first = levels[top - 1].count;

		coder->sweep.end = MIN(coder->sweep.next + RUN, levels[top].count);
		if (!decode_level(coder, block, range, top, &coder->sweep, false))
			return false;
		for (uint32_t level = top - 1; level && first < levels[level].count; level--) {
			struct sweep sweep = { first, levels[level].count, first };

			first = levels[level - 1].count;
			if (!decode_level(coder, block, range, level, &sweep, true))
				return false;
			levels[level].count = sweep.kept;
		}
	}
	return true;
}

static inline bool decode_refinements(struct coder *coder, struct range_decoder *range)
{
	const struct progress *progress = &coder->colours[coder->cursor.colour];
	struct coefficient *list = progress->levels[0].items;
	const uint32_t plane = coder->cursor.planes - 1;

	for (size_t i = 0; i < progress->old; i += MAX_RAW_BITS) {
		const uint32_t count = MIN(progress->old - i, MAX_RAW_BITS),
			       bits = raw_decode(range, count);

		if (range->stalled)
			return false;
		for (uint32_t k = 0; k < count; k++)
			list[i + k].value += ((bits >> k & 1) * 2 - 1) << plane;
	}
	return true;
}

/* Damaged bytes can make padding significant, which has nowhere to go. */
static inline void scatter(const struct progress *progress)
{
	const struct forest *forest = &progress->forest;
	const struct coefficient *list = progress->levels[0].items;

	for (size_t i = 0; i < progress->levels[0].count; i++) {
		const struct site site = forest_locate(forest, list[i].position);
		const uint32_t twice = list[i].value & ~SIGN, size = twice & -twice;
		const int32_t magnitude = (int32_t)((twice - size) / 2 + interval_point(size));
		const int32_t sign = (int32_t)list[i].value >> 31;

		if (site.width > 0 && site.height > 0)
			coefficient_set(forest->land->plane->data, site.offset,
					forest->land->sample, (magnitude ^ sign) - sign);
	}
}

static inline void decode_task(void *context, uint32_t substream, uint32_t thread)
{
	const struct decoding *decoding = context;
	const struct block *block = decoding->block;
	struct wm_received *received = decoding->substreams[substream];
	struct coder *coder = &block->coders[thread];
	struct range_decoder range;
	uint32_t planes;

	range_decoder_start(&range, received->data, received->prefix);
	planes = raw_decode(&range, PLANE_BITS);
	if (range.stalled || planes > MAX_PLANES)
		return;
	if (!coder_start(coder, block, substream, false)) {
		coder->failed = true;
		return;
	}
	for (coder->cursor.planes = planes; coder->cursor.planes; coder_end_pass(coder, block)) {
		const uint32_t level = pass_level(coder->cursor.pass);

		if (!(level ? decode_pass(coder, block, &range, level)
			    : decode_refinements(coder, &range)))
			break;
	}
	received->step = coder->cursor.planes ? 1u << coder->cursor.planes : 0;
	for (uint32_t colour = 0; colour < block->colours; colour++)
		scatter(&coder->colours[colour]);
}
SIMD_TASK(decode_task)

int32_t block_decode(void *self, struct wm_received *const *substreams,
		     const struct wm_partition *partition, struct wm_volume *volume)
{
	struct block *block = self;
	const struct wm_host *host = block->host;
	struct decoding decoding = { block, substreams };
	const int32_t r = block_prepare(block, volume, partition, host->threads);

	if (r < 0)
		return r;
	coefficients_clear(host, volume);
	SIMD_RUN(host, decode_task, &decoding, partition->substreams);
	return block_check(block);
}
