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

static ALWAYS_INLINE uint32_t bit_length(uint32_t magnitude)
{
	return 31 - __builtin_clz(2 * magnitude + 1);
}

/* Gathers four rows into the bitwise OR of each column's magnitudes. */
#define DEFINE_GATHER(name, type, unsigned_type)                                                   \
	static inline void name(const type *const rows[SIDE], uint32_t width, unsigned_type *bits, \
				float *energies)                                                   \
	{                                                                                          \
		const type *a = rows[0], *b = rows[1], *c = rows[2], *d = rows[3];                 \
                                                                                                   \
		SIMD                                                                               \
		for (size_t x = 0; x < width; x++) {                                               \
			const float p = (float)a[x], q = (float)b[x], r = (float)c[x],             \
				    s = (float)d[x];                                               \
                                                                                                   \
			bits[x] = (unsigned_type)abs(a[x]) | (unsigned_type)abs(b[x]) |            \
				  (unsigned_type)abs(c[x]) | (unsigned_type)abs(d[x]);             \
			energies[x] += (p * p + q * q) + (r * r + s * s);                          \
		}                                                                                  \
	}

DEFINE_GATHER(gather_narrow, int16_t, uint16_t)
DEFINE_GATHER(gather_wide, int32_t, uint32_t)

/* The OR of the magnitudes in each block of the four rows from `y`. */
static inline void gather_blocks(struct strip *strip, uint32_t frame, uint32_t y, uint32_t *blocks)
{
	static const int32_t zeros[COLUMNS];
	const struct wm_plane *plane = strip->land->plane;
	const size_t size = coefficient_size(strip->land->sample),
		     count = DIV_UP(strip->width, SIDE);
	const void *rows[SIDE];
	union {
		uint16_t narrow[COLUMNS + SIDE];
		uint32_t wide[COLUMNS + SIDE];
		uint32_t pairs[COLUMNS / 2];
	} bits;

	for (size_t i = 0; i < SIDE; i++)
		rows[i] = y + i >= strip->height
				  ? (const char *)zeros
				  : (const char *)plane->data +
					    (strip->offset + frame * plane->frame_stride +
					     (y + i) * plane->width) *
						    size;
	if (size == sizeof(int16_t)) {
		gather_narrow((const int16_t *[]){ rows[0], rows[1], rows[2], rows[3] },
			      strip->width, bits.narrow, strip->energies);
		memset(bits.narrow + strip->width, 0, SIDE * size);
		SIMD
		for (size_t i = 0; i < count; i++) {
			const uint32_t both = bits.pairs[2 * i] | bits.pairs[2 * i + 1];

			blocks[i] = (both | both >> 16) & UINT16_MAX;
		}
		return;
	}
	gather_wide((const int32_t *[]){ rows[0], rows[1], rows[2], rows[3] }, strip->width,
		    bits.wide, strip->energies);
	memset(bits.wide + strip->width, 0, SIDE * size);
	SIMD
	for (size_t i = 0; i < count; i++)
		blocks[i] = bits.wide[4 * i] | bits.wide[4 * i + 1] | bits.wide[4 * i + 2] |
			    bits.wide[4 * i + 3];
}

static inline void sweep_strip(struct strip *strip)
{
	const uint32_t shift = strip->band->scale - 2, count = DIV_UP(strip->width, SIDE);
	uint32_t blocks[COLUMNS / SIDE];
	uint8_t *places[COLUMNS / SIDE];

	for (uint32_t i = 0; i < count; i++)
		places[i] = strip->lengths[i >> shift] + z_spread(i & ((1u << shift) - 1));
	for (uint32_t frame = 0; frame < strip->land->frames; frame++) {
		for (uint32_t i = 0; frame && i < count; i++)
			places[i] += strip->frame_steps[i >> shift];
		for (uint32_t y = 0; y < strip->height; y += SIDE) {
			const size_t row = 2 * z_spread(y / SIDE);

			gather_blocks(strip, frame, y, blocks);
			for (uint32_t i = 0; i < count; i++)
				places[i][row] = bit_length(blocks[i]);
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

		progress->lengths[block] = bit_length(quads[0] | quads[1] | quads[2] | quads[3]);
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
