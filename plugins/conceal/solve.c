/* Hestenes and Stiefel's conjugate gradients, with a diagonal preconditioner. */
#include "conceal/solve.h"

#include <math.h>

static void clear_frame(void *context, uint32_t t, UNUSED uint32_t thread)
{
	const struct scene *scene = context;

	scene_clear(scene, scene->image, t);
}

static void load_frame(void *context, uint32_t t, UNUSED uint32_t thread)
{
	const struct problem *problem = context;
	const struct scene *scene = &problem->model->scene;
	const uint32_t frame = wavelet_frame_position(problem->damage.volume, t);

	for (uint32_t index = 0; index <= 3 * scene->levels; index++) {
		const struct wm_band band = wm_plane_band(problem->damage.plane, index);
		const float scale = problem->scale[t][index];

		for (uint32_t y = 0; y < band.height; y++) {
			const int32_t *in =
				damage_row(&problem->damage, frame, band.y + y) + band.x;
			float *out = scene->image + scene_band_row(scene, t, index, y);

			for (uint32_t x = 0; x < band.width; x++)
				out[x] = (float)in[x] * scale;
		}
	}
}

/* Refits the model and points the search downhill. Returns the residual's weighted energy. */
static double restart(const struct problem *problem)
{
	struct scene *scene = &problem->model->scene;
	struct unknown *end = problem->unknowns + problem->count;
	double energy = 0;

	scene->host->parallel_for(scene->host, load_frame, (void *)problem, scene->frames);
	for (const struct unknown *u = problem->unknowns; u < end; u++)
		scene->image[u->at] = u->value;
	scene_synthesise(scene);
	model_learn(problem->model);
	model_slope(problem->model);
	unknowns_condition(problem);
	for (struct unknown *u = problem->unknowns; u < end; u++) {
		u->residual = u->firmness * (u->centre - u->value) - scene->slope[u->at];
		u->direction = u->ease * u->residual;
		energy += (double)u->residual * u->direction;
	}
	return energy;
}

/* The cost's second derivative along the direction. Leaves its change of gradient in the slope. */
static double curvature(const struct problem *problem)
{
	struct scene *scene = &problem->model->scene;
	const struct unknown *end = problem->unknowns + problem->count;
	double sum = 0;

	scene->host->parallel_for(scene->host, clear_frame, scene, scene->frames);
	for (const struct unknown *u = problem->unknowns; u < end; u++)
		scene->image[u->at] = u->direction;
	scene_synthesise(scene);
	model_slope(problem->model);
	for (const struct unknown *u = problem->unknowns; u < end; u++) {
		scene->slope[u->at] += u->firmness * u->direction;
		sum += (double)scene->slope[u->at] * u->direction;
	}
	return sum;
}

/* Moves along the direction and turns it. Returns the new residual's weighted energy. */
static double advance(const struct problem *problem, float distance, double before)
{
	const float *slope = problem->model->scene.slope;
	struct unknown *end = problem->unknowns + problem->count;
	double energy = 0;

	for (struct unknown *u = problem->unknowns; u < end; u++) {
		u->value += distance * u->direction;
		u->residual -= distance * slope[u->at];
		energy += (double)u->ease * u->residual * u->residual;
	}

	const float momentum = (float)(energy / before);

	for (struct unknown *u = problem->unknowns; u < end; u++)
		u->direction = u->ease * u->residual + momentum * u->direction;
	return energy;
}

void solve_round(const struct problem *problem, uint32_t iterations)
{
	double energy = restart(problem);

	while (iterations-- && energy > 0) {
		const double bend = curvature(problem);

		if (!isfinite(bend) || bend <= 0)
			return;
		energy = advance(problem, (float)(energy / bend), energy);
	}
}
