/* A model of whole samples: each has a prior round a prediction from its neighbours in space and
 * time. It covers a sample's top eight bits, its level; any below them are left to the FEC. */
#include <math.h>
#include <wavemend/plugin.h>

#include "mrf/decide.h"
#include "mrf/motion.h"
#include "mrf/predict.h"

#define FRACTION_BITS 8
#define LEVEL_ONE     (1 << FRACTION_BITS)

/* A new frame's neighbours are too noisy to predict from until they have been cleaned once. */
#define FIRST_SWEEPS 2

struct pixel {
	const struct wm_host *host;
	uint32_t iterations;
	struct scratch pictures;
	struct scratch motion;
};

/* Each sample's level and its standard deviation, in steps of 1 / LEVEL_ONE. */
struct levels {
	uint16_t *mean;
	uint16_t *deviation;
};

/* One colour plane during one call. */
struct plane {
	struct pixel *model;
	struct extent extent;
	uint32_t depth;
	uint32_t level_bits;
	const int16_t *const *channel;
	int16_t *const *extrinsic;

	struct levels old; /* what a sweep reads while it writes `levels` */
	uint16_t *moved;   /* `before`, compensated for motion */

	/* In the stream's memory. */
	uint8_t *has_before;
	uint16_t *before;
	struct levels levels;
	struct vector *vectors;
};

static void carve_memory(struct plane *plane, struct carver *carver)
{
	const size_t area = extent_area(plane->extent);

	plane->has_before = carve(carver, 1, sizeof(*plane->has_before));
	plane->before = carve(carver, area, sizeof(uint16_t));
	plane->levels.mean = carve(carver, area, sizeof(uint16_t));
	plane->levels.deviation = carve(carver, area, sizeof(uint16_t));
	plane->vectors =
		carve(carver, extent_area(motion_blocks(plane->extent)), sizeof(*plane->vectors));
}

static void store_levels(const struct plane *plane, size_t at, size_t count, const float *mean,
			 const float *variance)
{
	const int32_t top = ((1 << plane->level_bits) - 1) * LEVEL_ONE;

	SIMD
	for (size_t i = 0; i < count; i++) {
		const int32_t level = (int32_t)(mean[i] * LEVEL_ONE + 0.5f);

		plane->levels.mean[at + i] = MIN(level, top);
		plane->levels.deviation[at + i] = (int32_t)(sqrtf(variance[i]) * LEVEL_ONE);
	}
}

/* Shifts a bit that only the channel knows about into each mean and variance. */
static void shift_in(const int16_t *beliefs, size_t count, float *mean, float *variance)
{
	SIMD
	for (size_t i = 0; i < count; i++) {
		const float one = (float)(SPIN_ONE - spin_of(beliefs[i])) / (2 * SPIN_ONE);

		mean[i] = 2 * mean[i] + one;
		variance[i] = 4 * variance[i] + one * (1 - one);
	}
}

/* Starts from the likeliest levels. Means would all lean towards mid-grey, and so agree on it. */
static void start_band(void *context, uint32_t band, UNUSED uint32_t thread)
{
	const struct plane *plane = context;
	const size_t end = band_end(plane->extent, band) * plane->extent.width;

	for (size_t at = (size_t)band * BAND_ROWS * plane->extent.width; at < end; at += RUN) {
		const size_t count = MIN(RUN, end - at);
		float mean[RUN] = { 0 }, variance[RUN] = { 0 };
		uint16_t likeliest[RUN];

		for (uint32_t b = 0; b < plane->level_bits; b++)
			shift_in(plane->channel[b] + at, count, mean, variance);
		slice_beliefs(plane->channel, NULL, plane->level_bits, at, count, likeliest);
		SIMD
		for (size_t i = 0; i < count; i++)
			mean[i] = likeliest[i];
		store_levels(plane, at, count, mean, variance);
	}
}
SIMD_TASK(start_band)

/* Reflects about the edge sample, so that no sample becomes its own neighbour. */
static size_t reflect(ptrdiff_t position, ptrdiff_t size)
{
	const ptrdiff_t inside = position < size ? labs(position) : 2 * (size - 1) - position;

	return CLAMP(inside, 0, size - 1);
}

static void load_tile(float *tile, const uint16_t *picture, struct extent extent, ptrdiff_t left,
		      ptrdiff_t top)
{
	const ptrdiff_t start = left - TILE_MARGIN, first = MAX(-start, 0);
	const ptrdiff_t end = MIN((ptrdiff_t)extent.width - start, TILE_STRIDE);

	for (ptrdiff_t y = 0; y < TILE_STRIDE; y++, tile += TILE_STRIDE) {
		const uint16_t *row =
			picture + reflect(top - TILE_MARGIN + y, extent.height) * extent.width;

		for (ptrdiff_t x = 0; x < first; x++)
			tile[x] = (float)row[reflect(start + x, extent.width)] / LEVEL_ONE;
		SIMD
		for (ptrdiff_t x = first; x < end; x++)
			tile[x] = (float)row[start + x] / LEVEL_ONE;
		for (ptrdiff_t x = end; x < TILE_STRIDE; x++)
			tile[x] = (float)row[reflect(start + x, extent.width)] / LEVEL_ONE;
	}
}

static void copy_beliefs(int16_t *to, const int16_t *from, size_t count)
{
	SIMD
	for (size_t i = 0; i < count; i++)
		to[i] = from[i];
}

/* A tile's rows are too short and too far apart for the processor to see them coming. */
static void prefetch_row(const struct plane *plane, size_t at, size_t count)
{
	for (uint32_t b = 0; b < plane->level_bits; b++) {
		__builtin_prefetch(plane->channel[b] + at + count - 1);
		__builtin_prefetch(plane->extrinsic[b] + at + count - 1, 1);
	}
}

static void solve_row(const struct plane *plane, const struct tile *tile, size_t y, size_t at,
		      size_t count)
{
	const uint32_t unused = LEVEL_BITS - plane->level_bits; /* high bits, known to be 0 */
	struct posterior posterior;

	posterior.centre = tile->centre[y];
	posterior.spread = tile->spread[y];
	for (size_t b = 0; b < LEVEL_BITS; b++)
		for (size_t i = 0; i < BATCH; i++)
			posterior.beliefs[b][i] = INT16_MAX;
	for (uint32_t b = 0; b < plane->level_bits; b++)
		copy_beliefs(posterior.beliefs[unused + b], plane->channel[b] + at, count);
	posterior_solve(plane->model->host, &posterior);
	for (uint32_t b = 0; b < plane->level_bits; b++)
		copy_beliefs(plane->extrinsic[b] + at, posterior.beliefs[unused + b], count);
	store_levels(plane, at, count, posterior.mean, posterior.variance);
}

static void sweep_tile(void *context, uint32_t index, UNUSED uint32_t thread)
{
	const struct plane *plane = context;
	const struct extent extent = plane->extent;
	const size_t columns = DIV_UP(extent.width, TILE);
	const size_t left = index % columns * TILE, top = index / columns * TILE;
	const size_t rows = MIN(TILE, extent.height - top), count = MIN(TILE, extent.width - left);
	struct tile tile;

	load_tile(tile.mean, plane->old.mean, extent, left, top);
	load_tile(tile.variance, plane->old.deviation, extent, left, top);
	SIMD
	for (ptrdiff_t i = 0; i < TILE_AREA; i++)
		tile.variance[i] *= tile.variance[i];
	tile.has_before = *plane->has_before;
	if (tile.has_before)
		load_tile(tile.before, plane->moved, extent, left, top);
	predict_tile(plane->model->host, &tile);
	for (size_t y = 0, at = top * extent.width + left; y < rows; y++, at += extent.width) {
		if (y + 1 < rows)
			prefetch_row(plane, at + extent.width, count);
		solve_row(plane, &tile, y, at, count);
	}
}
SIMD_TASK(sweep_tile)

static int32_t sweep(struct plane *plane, bool fresh)
{
	const struct wm_host *host = plane->model->host;
	const struct extent extent = plane->extent;
	const struct motion_search search = { .extent = extent,
					      .depth = plane->level_bits + FRACTION_BITS,
					      .current = plane->levels.mean,
					      .previous = plane->before,
					      .vectors = plane->vectors,
					      .fresh = fresh };

	if (*plane->has_before) {
		const int32_t r = motion_estimate(host, &plane->model->motion, &search);

		if (r < 0)
			return r;
		motion_compensate(extent, plane->vectors, sizeof(*plane->moved), false,
				  plane->before, plane->moved);
	}
	memcpy(plane->old.mean, plane->levels.mean, extent_area(extent) * sizeof(uint16_t));
	memcpy(plane->old.deviation, plane->levels.deviation,
	       extent_area(extent) * sizeof(uint16_t));
	SIMD_RUN(host, sweep_tile, plane, DIV_UP(extent.width, TILE) * DIV_UP(extent.height, TILE));
	return 0;
}

static int32_t infer_plane(struct plane *plane, uint32_t iteration)
{
	int32_t r = 0;

	if (iteration > 0)
		return sweep(plane, false);
	SIMD_RUN(plane->model->host, start_band, plane, band_count(plane->extent));
	for (int i = 0; r == 0 && i < FIRST_SWEEPS; i++)
		r = sweep(plane, i == 0);
	return r;
}

/* Fills `samples` with the levels' means, and the channel's for the bits below them. */
static void finish_run(const struct plane *plane, size_t at, size_t count, uint16_t *samples)
{
	float mean[RUN], variance[RUN] = { 0 };

	SIMD
	for (size_t i = 0; i < count; i++)
		mean[i] = (float)plane->levels.mean[at + i] / LEVEL_ONE;
	for (uint32_t b = plane->level_bits; b < plane->depth; b++)
		shift_in(plane->channel[b] + at, count, mean, variance);
	SIMD
	for (size_t i = 0; i < count; i++)
		samples[i] = ((int32_t)(2 * mean[i]) + 1) >> 1;
}

static void finish_plane(const struct plane *plane, bool certain, uint16_t *samples)
{
	const size_t area = extent_area(plane->extent);

	if (certain || nearly_clean(plane->channel, plane->extrinsic, plane->depth, area)) {
		slice_beliefs(plane->channel, certain ? NULL : plane->extrinsic, plane->depth, 0,
			      area, samples);
		SIMD
		for (size_t i = 0; i < area; i++)
			plane->before[i] = samples[i] >> (plane->depth - plane->level_bits)
								 << FRACTION_BITS;
	} else {
		for (size_t at = 0; at < area; at += RUN)
			finish_run(plane, at, MIN(RUN, area - at), samples + at);
		memcpy(plane->before, plane->levels.mean, area * sizeof(*plane->before));
	}
	*plane->has_before = 1;
}

/* One pass over every colour plane; the last if there are `pictures` to fill. */
static int32_t run_pass(struct pixel *model, const struct wm_inference *inference,
			struct wm_volume *pictures, uint32_t frame)
{
	const struct wm_format *format = inference->format;
	const size_t luma = extent_area(plane_extent(format, 0));
	uint16_t *scratch = scratch_reserve(&model->pictures, luma, 3 * sizeof(*scratch));
	struct carver carver = { inference->memory, 0 };

	if (!scratch)
		return out_of_memory(model->host);
	for (uint32_t p = 0; p < format->planes; p++) {
		struct plane plane = {
			.model = model,
			.extent = plane_extent(format, p),
			.depth = format->depth,
			.level_bits = MIN(format->depth, LEVEL_BITS),
			.channel = inference->current->channel + p * format->depth,
			.extrinsic = inference->current->extrinsic + p * format->depth,
			.old = { scratch, scratch + luma },
			.moved = scratch + 2 * luma,
		};
		int32_t r;

		carve_memory(&plane, &carver);
		r = inference->certain ? 0 : infer_plane(&plane, inference->iteration);
		if (r < 0)
			return r;
		if (pictures) {
			finish_plane(&plane, inference->certain, scratch);
			samples_store(pictures, frame, p, 0, extent_area(plane.extent), scratch);
		}
	}
	return 0;
}

static int32_t pixel_infer(void *self, const struct wm_inference *inference)
{
	return run_pass(self, inference, NULL, 0);
}

static int32_t pixel_estimate(void *self, const struct wm_inference *inference,
			      struct wm_volume *pictures, uint32_t frame)
{
	return run_pass(self, inference, pictures, frame);
}

static int32_t pixel_describe(void *self, const struct wm_format *format, struct wm_mrf_info *info)
{
	const struct pixel *model = self;
	struct carver carver = { 0 };

	for (uint32_t p = 0; p < format->planes; p++) {
		struct plane plane = { .extent = plane_extent(format, p) };

		carve_memory(&plane, &carver);
	}
	info->iterations = model->iterations;
	info->frames = 1;
	info->memory_size = carver.used;
	return 0;
}

static int32_t pixel_create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct pixel *model = calloc(1, sizeof(*model));

	if (!model)
		return out_of_memory(host);
	model->host = host;
	model->iterations = values[0].integer;
	*self = model;
	return 0;
}

static void pixel_destroy(void *self)
{
	struct pixel *model = self;

	scratch_release(&model->pictures);
	scratch_release(&model->motion);
	free(model);
}

static const struct wm_param pixel_params[] = { ITERATIONS_PARAM };

static const struct wm_mrf_ops pixel_ops = {
	.struct_size = sizeof(pixel_ops),
	.describe = pixel_describe,
	.infer = pixel_infer,
	.estimate = pixel_estimate,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_MRF,
	.name = "pixel",
	.driver = SHIPPED_DRIVER("pixel"),
	.summary = "A prior on whole samples, predicted from their neighbours in space and time",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.needs = WM_TRAIT_BIT_PLANES | WM_TRAIT_SOFT_OUTPUT,
	.params = pixel_params,
	.param_count = ARRAY_SIZE(pixel_params),
	.ops = &pixel_ops,
	.create = pixel_create,
	.destroy = pixel_destroy,
};

WM_MODULE(&algorithm);
