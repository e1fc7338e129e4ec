/* Finds peaks from the finest bands up, and sums energy on the way. */
#include "survey.h"

#define LANES 8

typedef int32_t ints __attribute__((vector_size(4 * LANES), aligned(4)));
typedef int16_t shorts __attribute__((vector_size(2 * LANES), aligned(2)));
typedef uint32_t words __attribute__((vector_size(4 * LANES)));
typedef float floats __attribute__((vector_size(4 * LANES), aligned(4)));
typedef uint8_t lane_bytes __attribute__((vector_size(LANES), aligned(1)));

/* Two rows of a band, and the row of their parents. */
struct rows {
	uint32_t sample;
	const void *upper;
	const void *lower; /* NULL past the end of the band */
	uint32_t width;
	uint8_t *peaks; /* set to the bit length of each quad */
	float *energy;	/* added to */
};

static float square_at(const struct rows *rows, const void *row, uint32_t x, uint32_t *bits)
{
	const int32_t value = row && x < rows->width ? coefficient_get(row, x, rows->sample) : 0;

	*bits |= magnitude_of(value);
	return (float)value * (float)value;
}

static void measure_quads_scalar(const struct rows *rows, uint32_t first)
{
	for (uint32_t i = first; 2 * i < rows->width; i++) {
		uint32_t bits = 0;
		float column[2];

		for (uint32_t k = 0; k < 2; k++) {
			column[k] = square_at(rows, rows->upper, 2 * i + k, &bits);
			column[k] += square_at(rows, rows->lower, 2 * i + k, &bits);
		}
		rows->peaks[i] = bit_length(bits);
		rows->energy[i] += column[0] + column[1];
	}
}

#define EVEN(a, b) __builtin_shufflevector(a, b, 0, 2, 4, 6, 8, 10, 12, 14)
#define ODD(a, b)  __builtin_shufflevector(a, b, 1, 3, 5, 7, 9, 11, 13, 15)

static ALWAYS_INLINE void load_columns(const void *row, size_t x, uint32_t sample, ints *values)
{
	if (sample == WM_SAMPLE_I16)
		*values =
			__builtin_convertvector(*(const shorts *)((const int16_t *)row + x), ints);
	else
		*values = *(const ints *)((const int32_t *)row + x);
}

static ALWAYS_INLINE void measure_columns(const struct rows *rows, size_t first, words *bits,
					  floats *energy)
{
	words sign_a, sign_b;
	floats x, y;
	ints a, b;

	load_columns(rows->upper, first, rows->sample, &a);
	load_columns(rows->lower, first, rows->sample, &b);
	sign_a = (words)(a >> 31);
	sign_b = (words)(b >> 31);
	x = __builtin_convertvector(a, floats);
	y = __builtin_convertvector(b, floats);
	*bits = (((words)a ^ sign_a) - sign_a) | (((words)b ^ sign_b) - sign_b);
	*energy = x * x + y * y;
}

/* Returns how many quads it did. */
static ALWAYS_INLINE uint32_t measure_quads_vector(const struct rows rows)
{
	uint32_t i = 0;

	for (; 2 * (i + LANES) <= rows.width; i += LANES) {
		words bits[2], quad;
		floats energy[2];
		ints length;

		measure_columns(&rows, 2 * i, &bits[0], &energy[0]);
		measure_columns(&rows, 2 * i + LANES, &bits[1], &energy[1]);
		*(floats *)&rows.energy[i] +=
			EVEN(energy[0], energy[1]) + ODD(energy[0], energy[1]);

		/* A float's exponent is the bit length, once the second bit is cleared so that
		 * rounding cannot carry. The half makes that true of 0 as well. */
		quad = EVEN(bits[0], bits[1]) | ODD(bits[0], bits[1]);
		quad &= ~(quad >> 1);
		length = ((ints)(__builtin_convertvector((ints)quad, floats) + 0.5f) >> 23) - 126;
		*(lane_bytes *)&rows.peaks[i] = __builtin_convertvector(length, lane_bytes);
	}
	return i;
}

#if HAVE_X86
TARGET_AVX2 static uint32_t measure_quads_avx2(const struct rows *rows)
{
	return measure_quads_vector(*rows);
}
#endif

static void measure_quads(const struct rows *rows, uint32_t cpu)
{
	uint32_t done = 0;

#if HAVE_X86
	if (rows->lower && cpu & WM_CPU_AVX2)
		done = measure_quads_avx2(rows);
#endif
	if (rows->lower && cpu & CPU_VECTOR && !done)
		done = measure_quads_vector(*rows);
	measure_quads_scalar(rows, done);
}

/* Raises row `y` of a band's peaks to those of its children's descendants. */
static void inherit_peaks(const struct survey *survey, uint8_t *frame, uint32_t band, uint32_t y)
{
	const struct grid *grid = &survey->grid[band], *finer = &survey->grid[band + 3];
	const uint8_t *upper = frame + finer->start + (size_t)2 * y * finer->width;
	const uint8_t *lower = 2 * y + 1 < finer->height ? upper + finer->width : upper;
	uint8_t *peaks = frame + grid->start + (size_t)y * grid->width;
	const uint32_t last = finer->width - 1;

	for (uint32_t x = 0; x <= last; x += 2) {
		const uint32_t right = MIN(x + 1, last);
		const uint8_t peak = MAX(MAX(upper[x], lower[x]), MAX(upper[right], lower[right]));

		peaks[x / 2] = MAX(peaks[x / 2], peak);
	}
}

static const void *band_row(const struct forest *forest, uint32_t t, uint32_t band, uint32_t y)
{
	const struct wm_band *area = &forest->band[band];

	if (y >= area->height)
		return NULL;
	return forest->frame[t].coefficients +
	       ((size_t)(area->y + y) * forest->plane->width + area->x) *
		       coefficient_size(forest->sample);
}

/* Row `y` of a band's peaks, from the band of its children. */
static void survey_row(const struct survey *survey, uint32_t t, uint32_t band, uint32_t y,
		       float *columns) /* NOLINT(readability-non-const-parameter) */
{
	const struct forest *forest = survey->forest;
	const struct grid *grid = &survey->grid[band];
	uint8_t *frame = survey->peaks + t * survey->frame_size;
	const struct rows rows = { forest->sample,
				   band_row(forest, t, band + 3, 2 * y),
				   band_row(forest, t, band + 3, 2 * y + 1),
				   forest->band[band + 3].width,
				   frame + grid->start + (size_t)y * grid->width,
				   columns };

	/* The grid may be a column wider than the quads below it. */
	rows.peaks[grid->width - 1] = 0;
	measure_quads(&rows, survey->cpu);
	if (band + 6 <= 3 * forest->plane->levels)
		inherit_peaks(survey, frame, band, y);
}

/* The children of the three bands of one scale, in one row of trees. */
static void survey_scale(const struct survey *survey, uint32_t t, uint32_t scale, uint32_t row)
{
	const struct forest *forest = survey->forest;
	const struct grid *grid = &survey->grid[3 * scale + 1];
	const uint16_t *owner = forest->owner + (size_t)row * forest->band[0].width;
	float *columns = survey->columns + (size_t)t * forest->plane->width;
	double *energy = survey->energy + t * survey->substreams;

	memset(columns, 0, grid->width * sizeof(*columns));
	for (uint32_t y = row << scale; y < MIN((row + 1) << scale, grid->height); y++)
		for (uint32_t band = 3 * scale + 1; band <= 3 * scale + 3; band++)
			survey_row(survey, t, band, y, columns);
	for (uint32_t x = 0; x < grid->width; owner++) {
		const uint32_t end = MIN(x + (1u << scale), grid->width);
		double sum = 0;

		while (x < end)
			sum += columns[x++];
		energy[*owner] += sum;
	}
}

/* The roots and their children, in one row of trees. */
static void survey_roots(const struct survey *survey, uint32_t t, uint32_t row)
{
	const struct forest *forest = survey->forest;
	const uint32_t width = forest->band[0].width, levels = forest->plane->levels;
	const uint16_t *owner = forest->owner + (size_t)row * width;
	uint8_t *peaks = survey->peaks + t * survey->frame_size + (size_t)row * width;
	double *energy = survey->energy + t * survey->substreams;

	memset(peaks, 0, width);
	for (uint32_t band = 0; band < (levels ? QUAD : 1); band++) {
		const void *values = band_row(forest, t, band, row);
		const uint32_t count = values ? forest->band[band].width : 0;

		for (uint32_t x = 0; x < count; x++) {
			const int32_t value = coefficient_get(values, x, forest->sample);

			energy[owner[x]] += (double)value * value;
			peaks[x] = MAX(peaks[x], band ? bit_length(magnitude_of(value)) : 0);
		}
		for (uint32_t x = 0; band && levels > 1 && x < width; x++)
			peaks[x] = MAX(peaks[x], peaks[survey->grid[band].start + x]);
	}
}

static void survey_frame(void *context, uint32_t t, uint32_t thread UNUSED)
{
	const struct survey *survey = context;

	for (uint32_t row = 0; row < survey->forest->band[0].height; row++) {
		for (uint32_t scale = survey->forest->plane->levels; scale-- > 1;)
			survey_scale(survey, t, scale - 1, row);
		survey_roots(survey, t, row);
	}
}

/* One row of trees, from the finest frames up. */
static void survey_time(void *context, uint32_t row, uint32_t thread UNUSED)
{
	const struct survey *survey = context;
	const struct forest *forest = survey->forest;
	const uint32_t width = forest->band[0].width;
	uint8_t *first = survey->peaks + (size_t)row * width;

	for (uint32_t t = forest->frames; t-- > 0;) {
		uint8_t *later = first + t * survey->frame_size + survey->later_frames;

		memset(later, 0, width);
		for (uint32_t i = 0; i < forest->frame[t].child_count; i++) {
			const uint32_t child = forest->frame[t].first_child + i;
			const uint8_t *peaks = first + child * survey->frame_size;
			const void *roots = band_row(forest, child, 0, row);

			for (uint32_t x = 0; x < width; x++) {
				const uint8_t root = bit_length(
					magnitude_of(coefficient_get(roots, x, forest->sample)));
				const uint8_t below =
					MAX(peaks[x], peaks[survey->later_frames + x]);

				later[x] = MAX(later[x], MAX(root, below));
			}
		}
	}
}

/* A grid is as large as the low band beside its own, which covers absent parents too. */
static void lay_out_grids(struct survey *survey)
{
	const struct wm_plane *plane = survey->forest->plane;
	size_t size = 0;

	for (uint32_t band = 0; !band || band + 3 <= 3 * plane->levels; band++) {
		const uint32_t level = plane->levels - survey->forest->band[band].scale;
		struct grid *grid = &survey->grid[band];

		*grid = (struct grid){ size, wm_low_size(plane->width, level),
				       wm_low_size(plane->height, level) };
		size += (size_t)grid->width * grid->height;
	}
	survey->later_frames = size;
	survey->frame_size = size + (size_t)survey->grid[0].width * survey->grid[0].height;
}

int survey_take(struct survey *survey, const struct wm_host *host, const struct forest *forest,
		uint32_t substreams)
{
	const uint32_t frames = forest->frames;

	survey->forest = forest;
	survey->cpu = host->cpu;
	survey->substreams = substreams;
	lay_out_grids(survey);
	survey->peaks = scratch_reserve(&survey->peak_memory, frames, survey->frame_size);
	survey->energy =
		scratch_zeroed(&survey->energy_memory, frames, substreams * sizeof(double));
	survey->columns = scratch_reserve(&survey->column_memory, frames,
					  forest->plane->width * sizeof(float));
	if (!survey->peaks || !survey->energy || !survey->columns)
		return -ENOMEM;
	host->parallel_for(host, survey_frame, survey, frames);
	host->parallel_for(host, survey_time, survey, forest->band[0].height);
	return 0;
}

double survey_energy(const struct survey *survey, uint32_t substream)
{
	double sum = 0;

	for (uint32_t t = 0; t < survey->forest->frames; t++)
		sum += survey->energy[t * survey->substreams + substream];
	return sum;
}

void survey_release(struct survey *survey)
{
	scratch_release(&survey->peak_memory);
	scratch_release(&survey->energy_memory);
	scratch_release(&survey->column_memory);
}
