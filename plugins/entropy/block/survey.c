/* Sweeps the bands in memory order, a row of roots at a time, then finishes each substream. */
#include "survey.h"

#define SIDE	4    /* of a block */
#define COLUMNS 1024 /* that are swept together; a multiple of the largest tile's side */

struct survey {
	struct block *block;
	uint32_t colour;		 /* whose bands are being swept */
	double *energies[WM_MAX_PLANES]; /* of each root's tiles in the fine bands */
};

/* Some columns of a band, within one row of roots. */
struct strip {
	const struct land *land;
	const struct wm_band *band;
	uint32_t width;
	size_t offset;			  /* of its first coefficient in frame 0 */
	uint32_t height;		  /* may be short of a tile's, as the width may */
	uint8_t *lengths[COLUMNS / SIDE]; /* for each tile, of its first block in frame 0 */
	size_t frame_steps[COLUMNS / SIDE];
	float energies[COLUMNS]; /* by column */
};

/* From a float's exponent, which vector units can get at. Clearing the second bit keeps the
 * conversion from rounding up to the next power of two. */
static ALWAYS_INLINE uint32_t lane_bit_length(uint32_t magnitude)
{
	const union {
		float real;
		int32_t bits;
	} value = { .real = (float)(int32_t)(magnitude & ~(magnitude >> 1)) };

	return MAX((value.bits >> 23) - 126, 0);
}

/* The bitwise OR of the magnitudes in each column, of either width. */
union columns {
	uint16_t narrow[COLUMNS + SIDE];
	uint32_t pairs[COLUMNS / 2];
	uint32_t wide[COLUMNS + SIDE];
};

static ALWAYS_INLINE void gather_columns(struct strip *strip, const char *const rows[SIDE],
					 size_t first, size_t count, uint32_t sample,
					 union columns *columns)
{
	const void *row_a = rows[0], *row_b = rows[1], *row_c = rows[2], *row_d = rows[3];

	SIMD
	for (size_t x = first; x < first + count; x++) {
		const int32_t a = coefficient_get(row_a, x, sample),
			      b = coefficient_get(row_b, x, sample);
		const int32_t c = coefficient_get(row_c, x, sample),
			      d = coefficient_get(row_d, x, sample);

		if (sample == WM_SAMPLE_I16)
			columns->narrow[x] = (uint16_t)abs(a) | (uint16_t)abs(b) |
					     (uint16_t)abs(c) | (uint16_t)abs(d);
		else
			columns->wide[x] = abs(a) | abs(b) | abs(c) | abs(d);
		strip->energies[x] += ((float)a * (float)a + (float)b * (float)b) +
				      ((float)c * (float)c + (float)d * (float)d);
	}
}

/* The length of each block in the four rows from `y`. Meanwhile it asks for the next four. */
static ALWAYS_INLINE void gather_blocks(struct strip *strip, uint32_t frame, uint32_t y,
					uint32_t sample, uint32_t *lengths)
{
	static const int32_t zeros[COLUMNS];
	const struct wm_plane *plane = strip->land->plane;
	const size_t size = coefficient_size(sample), line = SCRATCH_ALIGNMENT / size,
		     width = strip->width;
	const size_t pitch = plane->width * size;
	const char *top =
		(const char *)plane->data + (strip->offset + frame * plane->frame_stride) * size;
	const char *next = y + SIDE < strip->height ? top + (y + SIDE) * pitch
						    : top + plane->frame_stride * size;
	const char *rows[SIDE];
	union columns columns;
	size_t x = 0;

	for (size_t i = 0; i < SIDE; i++)
		rows[i] = y + i < strip->height ? top + (y + i) * pitch : (const char *)zeros;
	for (; x + line <= width; x += line) {
#pragma GCC unroll 4
		for (size_t i = 0; i < SIDE; i++)
			__builtin_prefetch(next + i * pitch + x * size, 0, 2);
		gather_columns(strip, rows, x, line, sample, &columns);
	}
	gather_columns(strip, rows, x, width - x, sample, &columns);
	memset((char *)&columns + width * size, 0, SIDE * size);
	SIMD
	for (size_t i = 0; i < DIV_UP(width, SIDE); i++) {
		if (sample == WM_SAMPLE_I16) {
			const uint32_t both = columns.pairs[2 * i] | columns.pairs[2 * i + 1];

			lengths[i] = lane_bit_length((both | both >> 16) & UINT16_MAX);
		} else {
			lengths[i] =
				lane_bit_length(columns.wide[4 * i] | columns.wide[4 * i + 1] |
						columns.wide[4 * i + 2] | columns.wide[4 * i + 3]);
		}
	}
}

static inline void sweep_strip(struct strip *strip)
{
	const uint32_t shift = strip->band->scale - 2, count = DIV_UP(strip->width, SIDE);
	uint32_t lengths[COLUMNS / SIDE];
	uint8_t *places[COLUMNS / SIDE];

	for (uint32_t i = 0; i < count; i++)
		places[i] = strip->lengths[i >> shift] + z_spread(i & ((1u << shift) - 1));
	for (uint32_t frame = 0; frame < strip->land->frames; frame++) {
		for (uint32_t i = 0; frame && i < count; i++)
			places[i] += strip->frame_steps[i >> shift];
		for (uint32_t y = 0; y < strip->height; y += SIDE) {
			const size_t row = 2 * z_spread(y / SIDE);

			if (strip->land->sample == WM_SAMPLE_I16)
				gather_blocks(strip, frame, y, WM_SAMPLE_I16, lengths);
			else
				gather_blocks(strip, frame, y, WM_SAMPLE_I32, lengths);
#pragma GCC unroll 4
			for (uint32_t i = 0; i < count; i++)
				places[i][row] = lengths[i];
		}
	}
}

static inline void survey_strip(const struct survey *survey, uint32_t index, uint32_t x,
				uint32_t root_row)
{
	const struct land *land = &survey->block->lands[survey->colour];
	const struct wm_band *band = &land->bands[index];
	const uint32_t scale = band->scale, y = root_row << scale, side = index - 3 * scale;
	const size_t first = (size_t)root_row * land->bands[0].width + (x >> scale);
	struct strip strip = { .land = land,
			       .band = band,
			       .width = MIN(band->width - x, COLUMNS),
			       .height = MIN(band->height - y, 1u << scale),
			       .offset = (size_t)(band->y + y) * land->plane->width + band->x + x };

	for (uint32_t i = 0; i << scale < strip.width; i++) {
		const struct progress *progress =
			&survey->block->coders[land->owner[first + i]].colours[survey->colour];
		const struct forest *forest = &progress->forest;
		const size_t tile = side << forest->tile_bits | land->rank[first + i];

		strip.lengths[i] = progress->lengths + (tile << 2 * (scale - 2));
		strip.frame_steps[i] = (size_t)1 << (forest->root_bits + 2 * (scale - 2));
	}
	sweep_strip(&strip);
	for (uint32_t i = 0; i < strip.width; i++)
		survey->energies[survey->colour][first + (i >> scale)] += strip.energies[i];
}

static inline void copy_coarse(const struct survey *survey, uint32_t index, uint32_t y)
{
	const struct land *land = &survey->block->lands[survey->colour];
	const struct wm_plane *plane = land->plane;
	const struct wm_band *band = &land->bands[index];
	const uint32_t scale = band->scale, side = index - 3 * scale, sample = land->sample;

	for (uint32_t x = 0; x < band->width; x++) {
		const size_t root = (size_t)(y >> scale) * land->bands[0].width + (x >> scale);
		const struct progress *progress =
			&survey->block->coders[land->owner[root]].colours[survey->colour];
		const size_t tile = side << progress->forest.tile_bits | land->rank[root];
		const size_t from = (size_t)(band->y + y) * plane->width + band->x + x;
		const size_t step = (size_t)1 << (progress->forest.root_bits + 2 * scale);
		int32_t *to = progress->coarse + (tile << 2 * scale) + (size_t)2 * (y & scale) +
			      (x & scale);

		for (size_t frame = 0, frames = land->frames; frame < frames; frame++)
			to[frame * step] = coefficient_get(
				plane->data, from + frame * plane->frame_stride, sample);
	}
}

static inline void sweep_task(void *context, uint32_t root_row, UNUSED uint32_t thread)
{
	const struct survey *survey = context;
	const struct land *land = &survey->block->lands[survey->colour];

	for (uint32_t index = 0; index <= 3 * land->plane->levels; index++) {
		const struct wm_band *band = &land->bands[index];
		const uint32_t top = root_row << band->scale,
			       bottom = MIN(top + (1u << band->scale), band->height);

		for (uint32_t y = top; band->scale < 2 && y < bottom; y++)
			copy_coarse(survey, index, y);
		for (uint32_t x = 0; band->scale >= 2 && top < bottom && x < band->width;
		     x += COLUMNS)
			survey_strip(survey, index, x, root_row);
	}
}
SIMD_TASK(sweep_task)

/* Returns the energy. */
static inline double survey_coarse(const struct progress *progress)
{
	double energies[4] = { 0 };

	for (size_t block = 0; block < forest_coarse(&progress->forest) / 16; block++) {
		const children_t quads = coarse_children(progress, LEVEL_BLOCK, block);
		const int32_t *values = progress->coarse + 16 * block;

		progress->lengths[block] =
			lane_bit_length(quads[0] | quads[1] | quads[2] | quads[3]);
		for (size_t quad = 0; quad < 4; quad++)
			for (size_t i = 0; i < 4; i++)
				energies[i] += (double)values[4 * quad + i] * values[4 * quad + i];
	}
	return energies[0] + energies[1] + energies[2] + energies[3];
}

static inline void merge_lengths(uint8_t *restrict above, const uint8_t *restrict below,
				 size_t count)
{
	SIMD
	for (size_t i = 0; i < count; i++) {
		const uint8_t left = MAX(below[4 * i], below[4 * i + 1]);
		const uint8_t right = MAX(below[4 * i + 2], below[4 * i + 3]);

		above[i] = MAX(left, right);
	}
}

static inline void finish_task(void *context, uint32_t substream, UNUSED uint32_t thread)
{
	const struct survey *survey = context;
	struct coder *coder = &survey->block->coders[substream];

	coder->distortion = 0;
	for (uint32_t colour = 0; colour < survey->block->colours; colour++) {
		const struct progress *progress = &coder->colours[colour];
		const struct forest *forest = &progress->forest;
		const size_t width = forest->land->bands[0].width;

		if (!forest->top)
			continue;
		coder->distortion += survey_coarse(progress);
		for (const struct root *r = forest->roots; r < forest->roots + forest->root_count;
		     r++)
			coder->distortion += survey->energies[colour][r->y * width + r->x];
		for (uint32_t level = LEVEL_BLOCK; level < forest->top; level++)
			merge_lengths(survey_lengths(progress, level + 1),
				      survey_lengths(progress, level),
				      forest_nodes(forest, level) / 4);
		coder->cursor.planes =
			MAX(coder->cursor.planes, *survey_lengths(progress, forest->top));
	}
}
SIMD_TASK(finish_task)

static void start_task(void *context, uint32_t substream, UNUSED uint32_t thread)
{
	struct block *block = context;

	block->coders[substream].failed =
		!coder_start(&block->coders[substream], block, substream, true);
}

int32_t survey_run(struct block *block, uint32_t substreams)
{
	const struct wm_host *host = block->host;
	struct survey survey = { .block = block };
	size_t most = 0;
	double *energies;
	int32_t r;

	for (uint32_t colour = 0; colour < block->colours; colour++)
		most = MAX(most, block->lands[colour].first[substreams]);
	energies = scratch_zeroed(&block->energies, most, block->colours * sizeof(*energies));
	if (!energies)
		return out_of_memory(host);
	host->parallel_for(host, start_task, block, substreams);
	r = block_check(block);
	if (r < 0)
		return r;
	for (; survey.colour < block->colours; survey.colour++) {
		survey.energies[survey.colour] = energies + survey.colour * most;
		SIMD_RUN(host, sweep_task, &survey, block->lands[survey.colour].bands[0].height);
	}
	SIMD_RUN(host, finish_task, &survey, substreams);
	return 0;
}
