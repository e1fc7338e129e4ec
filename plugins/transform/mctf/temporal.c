/* Lifts a group through time: each level predicts its odd frames and updates its even ones. */
#include "group.h"

/* A lifting step of one level. Each task owns a strip of one plane of a frame that it changes. */
struct step {
	const struct group *group;
	uint32_t level;
	uint32_t parity; /* of the frames that change: 1 to predict, 0 to update */
	float sign;
	uint32_t strips;
};

struct stroke {
	const struct step *step;
	const struct field *field;
	struct canvas canvas;
	uint32_t plane;
	uint32_t t; /* of the canvas */
	uint32_t residual;
};

static void predict_block(void *context, struct block block, struct cell *cell)
{
	const struct stroke *stroke = context;
	const struct group *group = stroke->step->group;
	const struct motion *motion = &cell->motion;
	const float gain = -stroke->step->sign;

	if (motion->mode == MODE_FLAT) {
		const float level = (float)motion->level[stroke->plane] / FLAT_LEVELS - 0.5f;

		canvas_fill(&stroke->canvas, block,
			    gain * level * (float)(1 << group->format->depth));
	}
	for (uint32_t side = 0; side < 2; side++)
		if (motion_uses(motion, side))
			canvas_predict(
				&stroke->canvas, block, motion->to[side],
				group->samples[stroke->plane][stroke->field->reference[side]],
				gain * motion_share(motion, side));
}

static void update_block(void *context, struct block block, struct cell *cell)
{
	const struct stroke *stroke = context;
	const float *residual = stroke->step->group->samples[stroke->plane][stroke->residual];

	for (uint32_t side = 0; side < 2; side++)
		if (stroke->field->reference[side] == stroke->t && cell->update[side])
			canvas_update(&stroke->canvas, block, cell->motion.to[side], residual,
				      stroke->step->sign * (float)cell->update[side] / UPDATE_ONE);
}

/* Only the prediction of luma repays the longer filter. */
static struct canvas canvas_make(const struct step *step, uint32_t p, uint32_t t, uint32_t strip)
{
	const struct group *group = step->group;
	const int32_t width = (int32_t)group->volume->plane[p]->width;
	const int32_t height = (int32_t)group->volume->plane[p]->height;

	return (struct canvas){
		.compensator = group->compensator,
		.samples = group->samples[p][t],
		.x = { width, (int32_t)group->format->width, plane_shift_x(group, p), 0, width },
		.y = { height, (int32_t)group->format->height, plane_shift_y(group, p),
		       (int32_t)(height * strip / step->strips),
		       (int32_t)(height * (strip + 1) / step->strips) },
		.filters =
			p || !step->parity ? group->compensator->cubic : group->compensator->sharp,
	};
}

static void stroke_apply(struct stroke *stroke, uint32_t residual, block_fn *visit)
{
	stroke->residual = residual;
	stroke->field = &stroke->step->group->fields[residual];
	field_visit(stroke->field, visit, stroke);
}

static void step_task(void *context, uint32_t index, UNUSED uint32_t thread)
{
	const struct step *step = context;
	const uint32_t planes = step->group->format->planes, distance = 1u << step->level;
	const uint32_t p = index / step->strips % planes;
	const uint32_t t = level_time(step->level, step->parity, index / step->strips / planes);
	struct stroke stroke = { .step = step,
				 .canvas = canvas_make(step, p, t, index % step->strips),
				 .plane = p,
				 .t = t };

	if (step->parity) {
		stroke_apply(&stroke, t, predict_block);
		return;
	}
	if (t)
		stroke_apply(&stroke, t - distance, update_block);
	if (t + distance < step->group->frames)
		stroke_apply(&stroke, t + distance, update_block);
}

static void step_run(const struct group *group, uint32_t level, uint32_t parity, float sign)
{
	const struct wm_host *host = group->host;
	const uint32_t frames = level_count(group, level, parity);
	const uint32_t most = DIV_UP(group->format->height, ROOT);
	struct step step = { group, level, parity, sign, MIN(DIV_UP(host->threads, frames), most) };

	host->parallel_for(host, step_task, &step, frames * group->format->planes * step.strips);
}

void temporal_forward(const struct group *group)
{
	for (uint32_t level = 0; level < group->levels; level++) {
		step_run(group, level, 1, 1);
		step_run(group, level, 0, 1);
	}
}

void temporal_inverse(const struct group *group)
{
	for (uint32_t level = group->levels; level--;) {
		step_run(group, level, 0, -1);
		step_run(group, level, 1, -1);
	}
}
