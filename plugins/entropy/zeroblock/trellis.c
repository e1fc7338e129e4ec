/* Viterbi's algorithm over a substream, for the least distortion plus a multiple of the rate. */
#include "trellis.h"

#include "paths.h"
#include "surround.h"
#include "survey.h"
#include "tariff.h"

/* In steps: the least peak of a block that is worth a look. */
#define LEAST_PEAK 1.15f

/* Passing a block over saves its flag, and about half of what its zeros would cost. */
#define BLOCK_BITS 1

/* The search settles on a path after this many blocks. */
#define STRETCH 256

/* How each state was reached, in a block. */
struct trace {
	uint32_t node;
	uint32_t present;
	state_set skipped;	/* by passing the block over */
	state_set upper[LANES]; /* from the higher of its two predecessors */
	uint8_t levels[LANES];
};

struct search {
	struct substream *stream;
	float scale; /* steps in a coefficient's unit */
	const struct tariff *tariff;
	struct paths paths;
	uint32_t count;
	struct trace traces[STRETCH];
};

static void set_cells(struct substream *stream, const struct block *block,
		      const uint32_t steps[LANES])
{
	lanes cells;

	for (uint32_t lane = 0; lane < LANES; lane++)
		cells[lane] = steps[lane] ? MIN(steps[lane] + 1, CELL_MAGNITUDE) : 0;
	stream->cells[block->node] = cells;
}

/* Reads the blocks that might be coded, and gives them cells by rounding. */
static void gather_band(struct search *search, const struct band *band)
{
	struct substream *stream = search->stream;
	const uint32_t least = grade_of((uint32_t)(LEAST_PEAK / search->scale));
	const uint8_t *peaks = stream->peaks.data;
	const struct grid *grid = band->tree->grids;
	uint8_t *lengths = stream->lengths.data;

	if (peaks[band->top] < least)
		return;
	for (uint32_t y = 0; y < grid->height; y++)
		for (uint32_t x = 0; x < grid->width; x++) {
			const uint32_t node = band_node(band, 0, x, y);
			uint32_t steps[LANES];
			struct block *block;

			if (peaks[node] < least)
				continue;
			block = substream_add_block(stream, node);
			if (!block)
				continue;
			survey_block(band, x, y, block);
			for (uint32_t lane = 0; lane < LANES; lane++) {
				const float size = (float)block->magnitude[lane] * search->scale;

				steps[lane] = size < 1 ? 0 : (uint32_t)(size + 0.5f);
			}
			set_cells(stream, block, steps);
			lengths[node] = 1;
		}
	survey_climb(band, lengths);
}

static void search_block(const struct search *search, const struct band *band, uint32_t x,
			 uint32_t y, struct paths *paths, struct trace *trace)
{
	const uint32_t node = band_node(band, 0, x, y);
	const struct block *block = substream_block(search->stream, node);
	struct paths coded = *paths;
	struct surround surround;
	float passing = -LAMBDA * BLOCK_BITS;

	surround_gather(&surround, search->stream, band, x, y);
	trace->node = node;
	trace->present = band->present[node - band->frame];
	for (uint32_t left = trace->present; left; left &= left - 1) {
		const uint32_t lane = __builtin_ctz(left), level = level_of[surround.heat[lane]];
		const float size = (float)block->magnitude[lane] * search->scale;

		trace->upper[lane] =
			paths_advance(&coded, tariff_branches(search->tariff, level, size));
		trace->levels[lane] = level;
		passing += size * size + search->tariff->zeros[level][0] / 2;
	}
	trace->skipped = paths_merge(paths, passing, &coded);
}

/* Sets a block's indices from the state that it ends in, and returns the one it starts in. */
static uint32_t trace_back(struct search *search, const struct trace *trace, uint32_t state)
{
	struct block *block = substream_block(search->stream, trace->node);
	uint8_t *lengths = search->stream->lengths.data;
	const bool skipped = trace->skipped >> state & 1;
	uint32_t steps[LANES] = { 0 }, all = !skipped;

	for (uint32_t lane = LANES; !skipped && lane--;) {
		const uint32_t from = state / 2 + (trace->upper[lane] >> state & 1) * (STATES / 2);
		const uint32_t level = trace->levels[lane], odd = state_is_odd(from);
		uint32_t index;

		if (!(trace->present >> lane & 1))
			continue;
		index = tariff_choose(search->tariff, level,
				      (float)block->magnitude[lane] * search->scale, odd,
				      state_parity(from) ^ state % 2);
		all |= block->index[lane] = index;
		steps[lane] = index ? 2 * index - odd : 0;
		state = from;
	}
	set_cells(search->stream, block, steps);
	lengths[trace->node] = bit_length(all);
	return state;
}

static void settle(struct search *search)
{
	const uint32_t last = paths_best(&search->paths);

	for (uint32_t state = last; search->count;)
		state = trace_back(search, &search->traces[--search->count], state);
	search->paths = paths_start(last);
}

/* Takes the blocks in the order of the last pass. */
static void search_band(struct search *search, const struct band *band)
{
	const uint8_t *lengths = search->stream->lengths.data;

	for (struct walk walk = walk_start(lengths, band, 1); walk_on(&walk);)
		for (uint32_t i = 0; i < 4; i++) {
			const uint32_t x = 2 * walk.x + i % 2, y = 2 * walk.y + i / 2;

			if (!lengths[band_node(band, 0, x, y)])
				continue;
			search_block(search, band, x, y, &search->paths,
				     &search->traces[search->count++]);
			if (search->count == STRETCH)
				settle(search);
		}
}

static void climb_band(struct search *search, const struct band *band)
{
	uint8_t *lengths = search->stream->lengths.data;

	if (lengths[band->top])
		survey_climb(band, lengths);
}

static void quantise(void *context, uint32_t index UNUSED, uint32_t thread UNUSED)
{
	struct search *search = context;
	const struct substream *stream = search->stream;

	for (uint32_t number = 0; number < stream->band_count; number++)
		gather_band(search, substream_band(stream, number));
	for (uint32_t number = 0; number < stream->band_count; number++)
		search_band(search, substream_band(stream, number));
	settle(search);
	for (uint32_t number = 0; number < stream->band_count; number++)
		climb_band(search, substream_band(stream, number));
}

SIMD_TASK(quantise)

void trellis_quantise(struct substream *stream)
{
	struct search search = {
		.stream = stream,
		.tariff = stream->tariff,
		.scale = (float)(1 << STEP_FRACTION_BITS) / (float)stream->quantiser.step,
		.paths = paths_start(0),
	};

	memset(stream->lengths.data, 0, stream->nodes + LANES);
	SIMD_PICK(stream->host, quantise)(&search, 0, 0);
	substream_wipe(stream);
}
