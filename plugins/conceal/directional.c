/* Concealment that follows edges and motion.
 *
 * The coefficients of damaged trees are set to those of the likeliest video that agrees with all
 * that was decoded. Likely video is smooth along its edges, changes little along its motion, and
 * has about as much detail in a tree as in those round it. Edges and motion are measured on the
 * estimate itself, so the two are improved in turns.
 *
 * The model's constants were fitted on five clips under three kinds of damage. Few of them move
 * the result by 0.1 dB when halved or doubled. */
#include <math.h>

#include "conceal/solve.h"

/* A tree is left alone if its step is at most this many times the best substream's. */
#define SOUND_STEP 2

#define ITERATIONS 9 /* in a round */

enum {
	PARAM_ROUNDS,
	PARAM_SAMPLES
};

static const struct wm_param params[] = {
	[PARAM_ROUNDS] =
		WM_INT_PARAM("rounds", WM_SCOPE_DECODER, "2", 1, 8,
			     "times that edges and motion are measured; time grows in proportion"),
	[PARAM_SAMPLES] = WM_INT_PARAM(
		"samples", WM_SCOPE_DECODER, "600", 1, 4000,
		"thousands of luma samples of a group to work on; finer levels are not mended"),
};

struct directional {
	const struct wm_host *host;
	uint32_t rounds;
	uint32_t samples;
	struct model model;
	struct scratch unknowns;
	struct scratch trees;
};

/* A volume does not name its wavelet, but only an integer one has zero bits. */
static const struct wavelet *guess_wavelet(const struct wm_volume *volume)
{
	return volume->plane[0]->zero_bits[0][0] ? &wavelet_legall53 : &wavelet_cdf97;
}

static uint64_t count_doubtful(const struct problem *problem)
{
	const struct damage *damage = &problem->damage;
	uint64_t count = 0;

	for (size_t i = 0; i < (size_t)damage->root.width * damage->root.height; i++)
		count += damage_step(damage, i) > problem->sound;
	return count;
}

/* Sizes the scene, leaving out as many fine levels as keep luma within `samples`: they cost the
 * most and yield the least. False if even the root band is too large. */
static bool choose_resolution(struct scene *scene, const struct damage *damage, uint32_t samples)
{
	const struct wm_plane *plane = damage->plane, *luma = damage->volume->plane[0];

	for (uint32_t dropped = 0; dropped <= plane->levels; dropped++) {
		const uint64_t area = (uint64_t)wm_low_size(luma->width, dropped) *
				      wm_low_size(luma->height, dropped);

		scene->levels = plane->levels - dropped;
		scene->width = wm_low_size(plane->width, dropped);
		scene->height = wm_low_size(plane->height, dropped);
		if (area * scene->frames <= samples)
			return true;
	}
	return false;
}

/* Undoes the transform's weights. `finest` is the step of the best substream. */
static void set_scales(struct problem *problem, uint32_t p, uint32_t finest)
{
	const struct wm_volume *volume = problem->damage.volume;
	struct scene *scene = &problem->model->scene;
	const bool shifted = scene->wavelet->arithmetic == ARITHMETIC_INTEGER;
	struct norms norms;
	float gain, step;

	wavelet_norms(scene->wavelet, volume, &norms);

	/* The levels that were left out magnify the scene. The finest band of a whole picture has a
	 * norm of about a half. */
	gain = 2 * norms.band[p][3 * scene->levels];
	for (uint32_t t = 0; t < volume->frames; t++)
		for (uint32_t index = 0; index <= 3 * scene->levels; index++) {
			const uint32_t frame = wavelet_frame_position(volume, t);
			const float norm = norms.frame[frame] * norms.band[p][index];
			const int shift = volume->plane[p]->zero_bits[frame][index];

			problem->scale[t][index] =
				shifted ? ldexpf(1, -shift) : (float)volume->unit / norm;
			problem->norm[t][index] = norm / gain;
		}
	step = MAX((float)finest * (float)volume->unit, 1) / gain;
	scene->noise = step * step / 4;
}

static bool mend_plane(struct directional *directional, struct problem *problem, uint32_t p)
{
	const struct damage *damage = &problem->damage;
	const uint32_t finest = damage_finest_step(damage);
	struct scene *scene = &directional->model.scene;
	struct energy *energies;
	uint64_t room;

	problem->sound = MIN((uint64_t)SOUND_STEP * MAX(finest, 1), WM_STEP_UNKNOWN - 1);
	room = count_doubtful(problem);
	if (!room || finest == WM_STEP_UNKNOWN ||
	    !choose_resolution(scene, damage, directional->samples))
		return fill_roots(damage, &directional->trees);

	room = MIN(room << 2 * scene->levels, (uint64_t)scene->width * scene->height) *
	       scene->frames;
	problem->unknowns = scratch_reserve(&directional->unknowns, room, sizeof(struct unknown));
	energies = scratch_reserve(&directional->trees,
				   (size_t)damage->root.width * damage->root.height,
				   sizeof(*energies));
	if (!problem->unknowns || !energies || !model_prepare(&directional->model))
		return false;
	set_scales(problem, p, finest);
	unknowns_list(problem, energies);
	if (!fill_roots(damage, &directional->trees))
		return false;
	unknowns_start(problem);
	for (uint32_t round = 0; round < directional->rounds; round++)
		solve_round(problem, ITERATIONS);
	unknowns_store(problem);
	return true;
}

static int32_t conceal(void *self, struct wm_volume *volume, const struct wm_partition *partition,
		       const struct wm_received *const *substreams, UNUSED uint32_t count)
{
	struct directional *directional = self;

	directional->model.scene = (struct scene){ .host = directional->host,
						   .wavelet = guess_wavelet(volume),
						   .frames = volume->frames,
						   .temporal_levels = volume->temporal_levels };
	for (uint32_t p = 0; p < volume->format->planes; p++) {
		struct problem problem = { .damage = damage_of(volume, p, partition, substreams),
					   .model = &directional->model };

		if (!mend_plane(directional, &problem, p))
			return out_of_memory(directional->host);
	}
	return 0;
}

static int32_t create(const struct wm_host *host, const struct wm_value *values, void **self)
{
	struct directional *directional = calloc(1, sizeof(*directional));

	if (!directional)
		return out_of_memory(host);
	directional->host = host;
	directional->rounds = values[PARAM_ROUNDS].integer;
	directional->samples = 1000 * values[PARAM_SAMPLES].integer;
	*self = directional;
	return 0;
}

static void destroy(void *self)
{
	struct directional *directional = self;

	model_release(&directional->model);
	scratch_release(&directional->unknowns);
	scratch_release(&directional->trees);
	free(directional);
}

static const struct wm_conceal_ops ops = { .struct_size = sizeof(ops), .conceal = conceal };

static const struct wm_algorithm algorithm = {
	.struct_size = sizeof(algorithm),
	.kind = WM_KIND_CONCEAL,
	.name = "directional",
	.driver = SHIPPED_DRIVER("directional"),
	.summary = "Rebuilds lost and coarse trees along edges and motion",
	.priority = SHIPPED_PRIORITY,
	.revision = 1,
	.needs = WM_TRAIT_COEFFICIENTS | WM_TRAIT_PARTITIONED,
	.params = params,
	.param_count = ARRAY_SIZE(params),
	.ops = &ops,
	.create = create,
	.destroy = destroy,
};

WM_MODULE(&algorithm);
