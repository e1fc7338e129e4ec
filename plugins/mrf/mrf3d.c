/* The bit-plane model of Hung, Lin, Lin and Yeh, "Iterative 3D-MRF based Decoder for Uncompressed
 * Wireless Video Transmission". Each colour plane is a field of its own. */
#include <wavemend/plugin.h>

#include "mrf/field.h"

enum {
	PARAM_ITERATIONS,
	PARAM_TERMS,
	PARAM_OUTPUT,
};

enum output {
	OUTPUT_MEAN,
	OUTPUT_SIGN,
};

struct mrf3d {
	const struct wm_host *host;
	uint32_t iterations;
	uint32_t terms;
	enum output output;
	struct scratch pictures;
	struct scratch motion;
	struct scratch fields;
};

/* One colour plane during one call. */
struct plane {
	struct mrf3d *model;
	const struct wm_inference *inference;
	struct extent extent;
	uint32_t depth;
	uint32_t first; /* its first bit plane */
	uint32_t terms;
	bool last;
	const int16_t *const *channel;
	int16_t *const *extrinsic;

	uint16_t *picture; /* the best guess so far */
	uint16_t *moved;   /* `before`, compensated for motion */

	/* In the stream's memory. */
	uint16_t *before;
	struct vector *vectors;
	double *spatial_betas;
	int8_t *buffers;
};

static void carve_memory(struct plane *plane, struct carver *carver)
{
	const size_t area = extent_area(plane->extent);

	plane->before = carve(carver, area, sizeof(*plane->before));
	plane->vectors =
		carve(carver, extent_area(motion_blocks(plane->extent)), sizeof(*plane->vectors));
	plane->spatial_betas = carve(carver, plane->depth, sizeof(*plane->spatial_betas));
	plane->buffers = carve(carver, area, plane->depth);
}

static struct layer layer_of(const struct wm_beliefs *beliefs, uint32_t index)
{
	return (struct layer){ beliefs->channel[index], beliefs->extrinsic[index] };
}

/* The sign detector of step 9, on the sum of both decoders' beliefs. */
static void decide_band(void *context, uint32_t band, UNUSED uint32_t thread)
{
	const struct plane *plane = context;
	const size_t first = (size_t)band * BAND_ROWS * plane->extent.width;
	const size_t end = band_end(plane->extent, band) * plane->extent.width;

	slice_beliefs(plane->channel, plane->inference->certain ? NULL : plane->extrinsic,
		      plane->depth, first, end - first, plane->picture + first);
}
SIMD_TASK(decide_band)

static void average_run(const struct plane *plane, size_t first, size_t count)
{
	uint32_t sums[RUN] = { 0 };

	for (uint32_t b = 0; b < plane->depth; b++) {
		const struct layer layer = layer_of(plane->inference->current, plane->first + b);

		SIMD
		for (size_t i = 0; i < count; i++)
			sums[i] = 2 * sums[i] + SPIN_ONE - spin_of(layer_belief(layer, first + i));
	}
	SIMD
	for (size_t i = 0; i < count; i++)
		plane->picture[first + i] = (sums[i] + SPIN_ONE) / (2 * SPIN_ONE);
}

/* Each sample's mean, which has less squared error than its likeliest bits have. */
static void average_band(void *context, uint32_t band, UNUSED uint32_t thread)
{
	const struct plane *plane = context;
	const size_t end = band_end(plane->extent, band) * plane->extent.width;

	for (size_t at = (size_t)band * BAND_ROWS * plane->extent.width; at < end; at += RUN)
		average_run(plane, at, MIN(RUN, end - at));
}
SIMD_TASK(average_band)

static void decide(struct plane *plane)
{
	SIMD_RUN(plane->model->host, decide_band, plane, band_count(plane->extent));
}

static int32_t follow_motion(struct plane *plane)
{
	const struct motion_search search = { .extent = plane->extent,
					      .depth = plane->depth,
					      .current = plane->picture,
					      .previous = plane->before,
					      .vectors = plane->vectors,
					      .fresh = plane->inference->iteration == 0 };
	const int32_t r = motion_estimate(plane->model->host, &plane->model->motion, &search);

	if (r == 0)
		motion_compensate(plane->extent, plane->vectors, sizeof(*plane->moved), false,
				  plane->before, plane->moved);
	return r;
}

static void infer_bit_plane(void *context, uint32_t b, uint32_t thread)
{
	const struct plane *plane = context;
	uint8_t *scratch = plane->model->fields.data;
	struct field field = {
		.extent = plane->extent,
		.vectors = plane->vectors,
		.current = layer_of(plane->inference->current, plane->first + b),
		.betas = betas_estimate(plane->picture, plane->moved, plane->extent,
					plane->depth - 1 - b, plane->terms),
		.previous_spatial = plane->spatial_betas[b],
		.buffer = plane->buffers + b * extent_area(plane->extent),
		.last = plane->last,
	};

	if (plane->terms & TERM_TEMPORAL)
		field.previous = layer_of(plane->inference->previous, plane->first + b);
	field_infer(plane->model->host, &field,
		    scratch + thread * field_scratch_size(plane->extent));
	if (plane->last)
		plane->spatial_betas[b] = field.betas.spatial;
}

/* Steps 3 to 7 of Section IV-C. */
static int32_t infer_plane(struct plane *plane)
{
	const struct wm_host *host = plane->model->host;
	int32_t r = 0;

	if (!scratch_reserve(&plane->model->fields, host->threads,
			     field_scratch_size(plane->extent)))
		return out_of_memory(host);
	decide(plane);
	if (plane->terms & TERM_TEMPORAL)
		r = follow_motion(plane);
	if (r == 0)
		host->parallel_for(host, infer_bit_plane, plane, plane->depth);
	return r;
}

static int32_t estimate_plane(struct plane *plane, struct wm_volume *pictures, uint32_t frame)
{
	const struct wm_inference *inference = plane->inference;
	const size_t area = extent_area(plane->extent);

	if (inference->certain) {
		memset(plane->buffers, 0, area * plane->depth);
		memset(plane->spatial_betas, 0, plane->depth * sizeof(*plane->spatial_betas));
	} else {
		const int32_t r = infer_plane(plane);

		if (r < 0)
			return r;
	}
	decide(plane);
	memcpy(plane->before, plane->picture, area * sizeof(*plane->before));
	if (!inference->certain && plane->model->output == OUTPUT_MEAN &&
	    !nearly_clean(plane->channel, plane->extrinsic, plane->depth, area))
		SIMD_RUN(plane->model->host, average_band, plane, band_count(plane->extent));
	samples_store(pictures, frame, plane->first / plane->depth, 0, area, plane->picture);
	return 0;
}

/* One pass over every colour plane; the last if there are `pictures` to fill. */
static int32_t run_pass(struct mrf3d *model, const struct wm_inference *inference,
			struct wm_volume *pictures, uint32_t frame)
{
	const struct wm_format *format = inference->format;
	const size_t luma = extent_area(plane_extent(format, 0));
	uint16_t *scratch = scratch_reserve(&model->pictures, luma, 2 * sizeof(*scratch));
	struct carver carver = { inference->memory, 0 };
	int32_t r = 0;

	if (!scratch)
		return out_of_memory(model->host);
	for (uint32_t p = 0; r == 0 && p < format->planes; p++) {
		struct plane plane = {
			.model = model,
			.inference = inference,
			.extent = plane_extent(format, p),
			.depth = format->depth,
			.first = p * format->depth,
			.terms = inference->previous ? model->terms : model->terms & TERM_SPATIAL,
			.last = pictures,
			.channel = inference->current->channel + p * format->depth,
			.extrinsic = inference->current->extrinsic + p * format->depth,
			.picture = scratch,
			.moved = scratch + luma,
		};

		carve_memory(&plane, &carver);
		r = pictures ? estimate_plane(&plane, pictures, frame) : infer_plane(&plane);
	}
	return r;
}

static int32_t mrf3d_infer(void *self, const struct wm_inference *inference)
{
	return run_pass(self, inference, NULL, 0);
}

static int32_t mrf3d_estimate(void *self, const struct wm_inference *inference,
			      struct wm_volume *pictures, uint32_t frame)
{
	return run_pass(self, inference, pictures, frame);
}

static int32_t mrf3d_describe(void *self, const struct wm_format *format, struct wm_mrf_info *info)
{
	const struct mrf3d *model = self;
	struct carver carver = { 0 };

	for (uint32_t p = 0; p < format->planes; p++) {
		struct plane plane = { .extent = plane_extent(format, p), .depth = format->depth };

		carve_memory(&plane, &carver);
	}
	info->iterations = model->iterations;
	info->frames = model->terms & TERM_TEMPORAL ? 2 : 1;
	info->memory_size = carver.used;
	return 0;
}

static int32_t mrf3d_create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	static const uint32_t terms[] = { TERM_SPATIAL, TERM_TEMPORAL,
					  TERM_SPATIAL | TERM_TEMPORAL };
	struct mrf3d *model = calloc(1, sizeof(*model));

	if (!model)
		return out_of_memory(host);
	model->host = host;
	model->iterations = values[PARAM_ITERATIONS].integer;
	model->terms = terms[values[PARAM_TERMS].integer];
	model->output = values[PARAM_OUTPUT].integer;
	*self = model;
	return 0;
}

static void mrf3d_destroy(void *self)
{
	struct mrf3d *model = self;

	scratch_release(&model->pictures);
	scratch_release(&model->motion);
	scratch_release(&model->fields);
	free(model);
}

static const char *const term_names[] = { "spatial", "temporal", "both", NULL };
static const char *const output_names[] = { "mean", "sign", NULL };

static const struct wm_param mrf3d_params[] = {
	[PARAM_ITERATIONS] = ITERATIONS_PARAM,
	[PARAM_TERMS] = WM_CHOICE_PARAM("terms", WM_SCOPE_DECODER, "both", term_names,
					"which neighbours a bit learns from"),
	[PARAM_OUTPUT] =
		WM_CHOICE_PARAM("output", WM_SCOPE_DECODER, "mean", output_names,
				"each sample's mean, or the paper's sign detector on each bit"),
};

static const struct wm_mrf_ops mrf3d_ops = {
	.struct_size = sizeof(mrf3d_ops),
	.describe = mrf3d_describe,
	.infer = mrf3d_infer,
	.estimate = mrf3d_estimate,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_MRF,
	.name = "mrf3d",
	.driver = SHIPPED_DRIVER("mrf3d"),
	.summary = "Hung, Lin, Lin and Yeh's Markov random field on each bit plane",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.needs = WM_TRAIT_BIT_PLANES | WM_TRAIT_SOFT_OUTPUT,
	.params = mrf3d_params,
	.param_count = ARRAY_SIZE(mrf3d_params),
	.ops = &mrf3d_ops,
	.create = mrf3d_create,
	.destroy = mrf3d_destroy,
};

WM_MODULE(&algorithm);
