/* Motion-compensated temporal filtering: 5/3 lifting along the motion, then 9/7 in space. */
#include <wavemend/transform.h>

#include "census.h"
#include "search.h"
#include "transform/dwt.h"

/* Motion must promise to save this part of the cost. The estimate is no better than that. */
#define MARGIN 0.013

enum {
	PARAM_LEVELS,
	PARAM_TEMPORAL,
	PARAM_EFFORT,
};

static const struct wm_param params[] = {
	[PARAM_LEVELS] =
		WM_INT_PARAM("levels", WM_SCOPE_FORMAT, "-1", LEVELS_AUTOMATIC, WM_MAX_LEVELS,
			     "spatial levels, at most; -1 suits them to the picture"),
	[PARAM_TEMPORAL] = WM_INT_PARAM("temporal", WM_SCOPE_FORMAT, "-1", LEVELS_AUTOMATIC,
					MAX_TEMPORAL_LEVELS,
					"temporal levels, at most; -1 suits them to the group"),
	[PARAM_EFFORT] = WM_INT_PARAM("effort", WM_SCOPE_ENCODER, "1", 1, 4,
				      "passes of the motion search; its time grows in proportion"),
};

struct mctf {
	const struct wm_host *host;
	void *still; /* an instance of the plain wavelet transform */
	struct compensator compensator;
	struct search search;
	struct scratch cells;
	struct scratch energies;
	struct scratch rows;
	struct scratch side;
};

static struct field field_make(const struct group *group, uint32_t t)
{
	const uint32_t distance = 1u << group_level(group, t);

	return (struct field){ .width = (int32_t)group->format->width,
			       .height = (int32_t)group->format->height,
			       .columns = DIV_UP(group->format->width, CELL),
			       .rows = DIV_UP(group->format->height, CELL),
			       .reference = { t - distance, t + distance < group->frames
								    ? t + distance
								    : t - distance } };
}

/* False if memory ran out. */
static bool group_make(struct group *group, struct mctf *mctf, const struct wm_volume *volume)
{
	const struct wm_format *format = volume->format;
	const size_t cells = (size_t)DIV_UP(format->width, CELL) * DIV_UP(format->height, CELL);
	struct norms in_time;
	size_t tiles;

	*group = (struct group){ .host = mctf->host,
				 .compensator = &mctf->compensator,
				 .volume = volume,
				 .format = format,
				 .frames = volume->frames,
				 .levels = volume->temporal_levels,
				 .tile_columns = wm_low_size(format->width, TILE_ORDER),
				 .tile_rows = wm_low_size(format->height, TILE_ORDER) };
	tiles = (size_t)group->tile_columns * group->tile_rows;
	if (!scratch_reserve(&mctf->cells, cells, group->frames * sizeof(struct cell)) ||
	    !scratch_reserve(&mctf->energies, tiles, group->frames * sizeof(struct energy)))
		return false;
	for (uint32_t t = 0; t < group->frames; t++) {
		const uint32_t position = wavelet_frame_position(volume, t);

		for (uint32_t p = 0; p < format->planes; p++)
			group->samples[p][t] = (float *)volume->plane[p]->data +
					       position * volume->plane[p]->frame_stride;
		group->energies[t] = (struct energy *)mctf->energies.data + t * tiles;
		if (group_is_residual(group, t)) {
			group->fields[t] = field_make(group, t);
			group->fields[t].cells = (struct cell *)mctf->cells.data + t * cells;
		}
	}
	wavelet_norms(&wavelet_cdf97, volume, &group->norms);
	wavelet_norms(&wavelet_legall53, volume, &in_time);
	memcpy(group->norms.frame, in_time.frame, sizeof(in_time.frame));
	return true;
}

static int32_t describe(void *self, struct wm_volume *coefficients)
{
	const struct mctf *mctf = self;

	return dwt_ops.describe(mctf->still, coefficients);
}

/* Returns the size of the side information, or -ENOMEM. */
static int64_t forward_moving(struct mctf *mctf, const struct wm_volume *pictures,
			      struct wm_volume *coefficients, uint64_t budget)
{
	struct group group;

	if (!group_make(&group, mctf, coefficients) ||
	    !search_run(&mctf->search, &group, pictures, budget))
		return -ENOMEM;
	energy_follow(&group);
	temporal_forward(&group, pictures);
	if (!spatial_run(&group, LIFT_FORWARD, &mctf->rows))
		return -ENOMEM;
	return side_write(&group, &mctf->side);
}

/* Whether the coefficients and `size` bytes of motion promise more than the still ones. */
static bool motion_pays(const struct census *still, const struct wm_volume *coefficients,
			uint64_t size, uint64_t budget)
{
	const float step = census_step(still, 1, budget);
	struct census moving;

	/* Costs at one step compare fairly only while both leave most of the budget to
	 * coefficients. */
	if (budget && size > budget / 2)
		return false;
	census_of_volume(&moving, coefficients);
	return census_cost(&moving, step) + 8 * (double)size <
	       (1 - MARGIN) * census_cost(still, step);
}

/* Where little moves, the 9/7 wavelet is the better filter through time and needs no side
 * information. So a group is transformed both ways, and one with no side information is still. */
static int32_t forward(void *self, const struct wm_volume *pictures, struct wm_volume *coefficients,
		       struct wm_side *side)
{
	struct mctf *mctf = self;
	const int32_t r = dwt_ops.forward(mctf->still, pictures, coefficients, side);
	struct census still;
	int64_t size;

	if (r < 0 || !coefficients->temporal_levels)
		return r;
	census_of_volume(&still, coefficients);
	size = forward_moving(mctf, pictures, coefficients, side->budget);
	if (size < 0)
		return out_of_memory(mctf->host);
	if (!motion_pays(&still, coefficients, size, side->budget))
		return dwt_ops.forward(mctf->still, pictures, coefficients, side);
	side->size = (uint32_t)size;
	side->data = mctf->side.data;
	return 0;
}

static int32_t inverse(void *self, struct wm_volume *coefficients, const struct wm_side *side,
		       struct wm_volume *pictures)
{
	struct mctf *mctf = self;
	struct group group;

	if (!coefficients->temporal_levels || (!side->size && !side->lost))
		return dwt_ops.inverse(mctf->still, coefficients, side, pictures);
	if (!group_make(&group, mctf, coefficients))
		return out_of_memory(mctf->host);
	side_read(&group, side->data, side->size);
	energy_follow(&group);
	if (!spatial_run(&group, LIFT_INVERSE, &mctf->rows))
		return out_of_memory(mctf->host);
	temporal_inverse(&group, pictures);
	return 0;
}

static int32_t create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	const struct wm_value plain[DWT_PARAM_COUNT] = { values[PARAM_LEVELS],
							 values[PARAM_TEMPORAL] };
	struct mctf *mctf = calloc(1, sizeof(*mctf));
	int32_t r;

	if (!mctf)
		return out_of_memory(host);
	r = dwt_create(&wavelet_cdf97, host, plain, &mctf->still);
	if (r < 0) {
		free(mctf);
		return r;
	}
	mctf->host = host;
	mctf->search.passes = (uint32_t)values[PARAM_EFFORT].integer;
	compensator_make(&mctf->compensator, host->cpu);
	*self = mctf;
	return 0;
}

static void destroy(void *self)
{
	struct mctf *mctf = self;

	dwt_destroy(mctf->still);
	search_release(&mctf->search);
	scratch_release(&mctf->cells);
	scratch_release(&mctf->energies);
	scratch_release(&mctf->rows);
	scratch_release(&mctf->side);
	free(mctf);
}

static const struct wm_transform_ops ops = {
	.struct_size = sizeof(ops),
	.describe = describe,
	.forward = forward,
	.inverse = inverse,
};

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_TRANSFORM,
	.name = "mctf",
	.driver = SHIPPED_DRIVER("mctf"),
	.summary = "5/3 lifting in time along the motion, and the 9/7 wavelet in space",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.offers = WM_TRAIT_COEFFICIENTS,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = create,
	.destroy = destroy,
};

WM_MODULE(&algorithm);
