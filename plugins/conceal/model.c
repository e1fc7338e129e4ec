/* Shares the work on the spatial and the temporal cost among the host's threads. */
#include "conceal/model.h"

bool model_prepare(struct model *model)
{
	struct scene *scene = &model->scene;
	struct edges *edges = &model->edges;
	float *samples = scratch_reserve(&model->samples, scene_lay_out(scene), sizeof(*samples));
	const size_t matches = motion_lay_out(&model->motion, scene);

	*edges = (struct edges){ .scene = scene,
				 .width = DIV_UP(scene->width, EDGE_CELL),
				 .height = DIV_UP(scene->height, EDGE_CELL) };
	edges->cells =
		scratch_reserve(&model->cells, (size_t)edges->width * edges->height * scene->frames,
				sizeof(*edges->cells));
	model->motion.matches = scratch_zeroed(&model->matches, matches, sizeof(struct match));
	if (!samples || !edges->cells || !model->motion.matches)
		return false;
	scene_place(scene, samples);
	return true;
}

void model_release(struct model *model)
{
	scratch_release(&model->samples);
	scratch_release(&model->cells);
	scratch_release(&model->matches);
}

static void learn_edges(void *context, uint32_t t, UNUSED uint32_t thread)
{
	const struct model *model = context;

	scene_extend(&model->scene, t);
	edges_learn(&model->edges, t);
}

static void learn_motion(void *context, uint32_t pair, UNUSED uint32_t thread)
{
	motion_learn(context, pair);
}

void model_learn(struct model *model)
{
	const struct wm_host *host = model->scene.host;

	host->parallel_for(host, learn_edges, model, model->scene.frames);
	host->parallel_for(host, learn_motion, &model->motion, model->motion.pairs);
}

static void slope_of_edges(void *context, uint32_t t, UNUSED uint32_t thread)
{
	edges_slope(context, t);
}

static void slope_of_even_pair(void *context, uint32_t index, UNUSED uint32_t thread)
{
	motion_slope(context, 2 * index);
}

static void slope_of_odd_pair(void *context, uint32_t index, UNUSED uint32_t thread)
{
	motion_slope(context, 2 * index + 1);
}

/* Pairs that share a frame take turns. */
void model_slope(struct model *model)
{
	const struct wm_host *host = model->scene.host;

	host->parallel_for(host, slope_of_edges, &model->edges, model->scene.frames);
	host->parallel_for(host, slope_of_even_pair, &model->motion, (model->motion.pairs + 1) / 2);
	host->parallel_for(host, slope_of_odd_pair, &model->motion, model->motion.pairs / 2);
	scene_pull_back(&model->scene);
}
