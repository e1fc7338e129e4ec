/* Lifts a group through time: each level predicts its odd frames and updates its even ones. */
#include "group.h"

/* A lifting step of one level. Each task owns a strip of one plane of a frame that it changes. */
struct step {
	const struct group *group;
	const struct wm_volume *pictures;
	uint32_t level;
	uint32_t parity; /* of the frames that change: 1 to predict, 0 to update */
	float sign;	 /* -1 in the inverse */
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

/* Converts some rows of a frame between pixels and samples. */
static void transfer(const struct step *step, uint32_t p, uint32_t t, int32_t top, int32_t bottom)
{
	const struct group *group = step->group;
	const struct kernels *kernels = kernels_select(ARITHMETIC_REAL, group->host->cpu);
	const struct wm_plane *plane = step->pictures->plane[p];
	const size_t size = step->pictures->sample == WM_SAMPLE_U16 ? 2 : 1;
	const size_t first = (size_t)top * plane->width,
		     count = (size_t)(bottom - top) * plane->width;
	void *pixels = (char *)plane->data + (t * plane->frame_stride + first) * size;

	if (step->sign < 0)
		kernels->to_pixels(pixels, group->samples[p][t] + first, count,
				   group->format->depth);
	else
		kernels->from_pixels(group->samples[p][t] + first, pixels, count,
				     group->format->depth);
}

/* The inverse's last step hands over each row while it is still in the cache: the predicted
 * frame's, that of the frame before, and that of the frame after if no other will. */
static void deliver(const struct stroke *stroke, int32_t top, int32_t bottom)
{
	const uint32_t last = stroke->t + (stroke->t + 2 == stroke->step->group->frames);

	for (uint32_t t = stroke->t - 1; t <= last && top < bottom; t++)
		transfer(stroke->step, stroke->plane, t, top, bottom);
}

static void predict_strip(struct stroke *stroke)
{
	const struct field *field = &stroke->step->group->fields[stroke->t];
	const struct axis *rows = &stroke->canvas.y;
	const bool delivers = stroke->step->sign < 0 && !stroke->step->level;
	int32_t delivered = rows->first;

	stroke->field = field;
	for (uint32_t i = 0; i < field_roots(field); i++) {
		const struct block root = field_root(field, i);
		const int32_t finished = (root.y - OVERLAP / 2) >> rows->shift;

		if (delivers && finished > delivered && finished < rows->end) {
			deliver(stroke, delivered, finished);
			delivered = finished;
		}
		field_visit_under(field, root, predict_block, stroke);
	}
	if (delivers)
		deliver(stroke, delivered, rows->end);
}

/* The residuals on either side take turns root by root, so that the frame is fetched only once. */
static void update_strip(struct stroke *stroke)
{
	const struct group *group = stroke->step->group;
	const uint32_t t = stroke->t, distance = 1u << stroke->step->level;
	const uint32_t first = t ? t - distance : distance;

	for (uint32_t i = 0; i < field_roots(&group->fields[first]); i++)
		for (uint32_t k = first; k <= t + distance && k < group->frames;
		     k += 2 * distance) {
			stroke->residual = k;
			stroke->field = &group->fields[k];
			field_visit_under(stroke->field, field_root(stroke->field, i), update_block,
					  stroke);
		}
}

static void step_task(void *context, uint32_t index, UNUSED uint32_t thread)
{
	const struct step *step = context;
	const uint32_t planes = step->group->format->planes, p = index / step->strips % planes;
	const uint32_t t = level_time(step->level, step->parity, index / step->strips / planes);
	struct stroke stroke = { .step = step,
				 .canvas = canvas_make(step, p, t, index % step->strips),
				 .plane = p,
				 .t = t };

	if (step->parity)
		predict_strip(&stroke);
	else
		update_strip(&stroke);
}

static void step_run(struct step *step, uint32_t level, uint32_t parity)
{
	const struct group *group = step->group;
	const struct wm_host *host = group->host;
	const uint32_t frames = level_count(group, level, parity);

	step->level = level;
	step->parity = parity;
	step->strips = MIN(DIV_UP(host->threads, frames), DIV_UP(group->format->height, ROOT));
	host->parallel_for(host, step_task, step, frames * group->format->planes * step->strips);
}

static void load_task(void *context, uint32_t index, UNUSED uint32_t thread)
{
	const struct step *step = context;
	const uint32_t p = index / step->group->frames;

	transfer(step, p, index % step->group->frames, 0,
		 (int32_t)step->pictures->plane[p]->height);
}

void temporal_forward(const struct group *group, const struct wm_volume *pictures)
{
	struct step step = { group, pictures, .sign = 1 };

	group->host->parallel_for(group->host, load_task, &step,
				  group->format->planes * group->frames);
	for (uint32_t level = 0; level < group->levels; level++) {
		step_run(&step, level, 1);
		step_run(&step, level, 0);
	}
}

void temporal_inverse(const struct group *group, const struct wm_volume *pictures)
{
	struct step step = { group, pictures, .sign = -1 };

	for (uint32_t level = group->levels; level--;) {
		step_run(&step, level, 0);
		step_run(&step, level, 1);
	}
}
