/* Finds the peak of every block and node, so that nothing is read again until it is significant. */
#include "survey.h"

#include "access.h"

static ALWAYS_INLINE int32_t magnitude_of(int32_t value)
{
	return MIN(value < 0 ? -(uint32_t)value : (uint32_t)value, MOST_MAGNITUDE);
}

void survey_block(const struct band *band, uint32_t x, uint32_t y, struct block *block)
{
	int32_t values[LANES];
	uint32_t negative = 0;

	band_gather(band, x, y, values);
	for (uint32_t lane = 0; lane < LANES; lane++)
		block->magnitude[lane] = magnitude_of(values[lane]);
	for (uint32_t lane = 0; lane < LANES; lane++)
		negative |= (uint32_t)(values[lane] < 0) << lane;
	block->negative = negative;
}

void survey_climb(const struct band *band, uint8_t *bytes)
{
	for (uint32_t level = 1; level < band->tree->depth; level++) {
		const struct grid *grid = &band->tree->grids[level];

		for (uint32_t y = 0; y < grid->height; y++) {
			const uint8_t *upper = bytes + band_node(band, level - 1, 0, 2 * y);
			const uint8_t *lower = upper + grid_stride(grid - 1);
			uint8_t *row = bytes + band_node(band, level, 0, y);

			for (size_t x = 0; x < grid->width; x++)
				row[x] = MAX(MAX(upper[2 * x], upper[2 * x + 1]),
					     MAX(lower[2 * x], lower[2 * x + 1]));
		}
	}
}

typedef int32_t row_values __attribute__((vector_size(BLOCK_SIDE * sizeof(int32_t))));
typedef double row_energy __attribute__((vector_size(BLOCK_SIDE * sizeof(double))));

static ALWAYS_INLINE uint32_t block_peak(const struct band *band, uint32_t x, uint32_t y,
					 row_energy *energy)
{
	row_values rows[BLOCK_SIDE];
	row_energy squares = { 0 };
	int32_t values[LANES], peak = 0;

	band_gather(band, x, y, values);
	for (uint32_t lane = 0; lane < LANES; lane++)
		peak = MAX(peak, magnitude_of(values[lane]));
	memcpy(rows, values, sizeof(rows));
#pragma GCC unroll 4
	for (uint32_t row = 0; row < BLOCK_SIDE; row++) {
		const row_energy real = __builtin_convertvector(rows[row], row_energy);

		squares += real * real;
	}
	*energy += squares;
	return peak;
}

static void survey_band(void *context, uint32_t number, uint32_t thread UNUSED)
{
	struct substream *stream = context;
	const struct band *band = substream_band(stream, number);
	const struct grid *grid = band->tree->grids;
	row_energy energy = { 0 };

	for (uint32_t y = 0; y < grid->height; y++) {
		uint8_t *peaks = (uint8_t *)stream->peaks.data + band_node(band, 0, 0, y);

		for (uint32_t x = 0; x < grid->width; x++) {
			const uint32_t grade = grade_of(block_peak(band, x, y, &energy));

			/* The trees are scattered, so the processor cannot see what is coming. */
			band_prefetch(band, x, y + 1);
			peaks[x] = grade;
			stream->census[grade]++;
		}
	}
	survey_climb(band, stream->peaks.data);
	stream->energy += energy[0] + energy[1] + energy[2] + energy[3];
}

SIMD_TASK(survey_band)

void survey_take(struct substream *stream)
{
	if (!scratch_zeroed(&stream->peaks, stream->nodes + LANES, 1) ||
	    !scratch_reserve(&stream->lengths, stream->nodes + LANES, 1)) {
		stream->failed = true;
		return;
	}
	stream->energy = 0;
	memset(stream->census, 0, sizeof(stream->census));
	for (uint32_t number = 0; number < stream->band_count; number++)
		SIMD_PICK(stream->host, survey_band)(stream, number, 0);
}

void survey_lengths(struct substream *stream)
{
	const lanes *peaks = stream->peaks.data;
	lanes *lengths = stream->lengths.data;

	for (size_t i = 0; i < DIV_UP(stream->nodes, LANES); i++)
		lengths[i] = peaks[i] >> GRADE_BITS;
}
