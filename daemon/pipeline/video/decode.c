/* Rebuilds a group of pictures from what came of its substreams. */
#include <wavemend/conceal.h>
#include <wavemend/transform.h>

#include "base/util.h"
#include "pipeline/video/coded.h"
#include "pipeline/video/iterate.h"
#include "pipeline/video/shape.h"
#include "pipeline/video/video.h"

struct reconstruction {
	struct shape shape;
	struct iterator *iterator;
	struct buffer *histories; /* what a source model keeps of each stream's last group */
	uint32_t history_count;
};

static void *create(void)
{
	AUTO_FREE struct reconstruction *made = calloc(1, sizeof(*made));

	if (!made || !(made->iterator = iterator_new()))
		return NULL;
	return TAKE(made, NULL);
}

static void destroy(void *self)
{
	struct reconstruction *state = self;

	shape_release(&state->shape);
	iterator_free(state->iterator);
	for (uint32_t i = 0; i < state->history_count; i++)
		buffer_release(&state->histories[i]);
	free(state->histories);
	free(state);
}

static int begin(void *self, const struct pipeline *pipeline, const struct raw_group *group,
		 struct error *error)
{
	struct shape *shape = &((struct reconstruction *)self)->shape;
	const int r = shape_prepare(shape, pipeline, &group->content->format, group->units,
				    group->data, error);

	iterator_skip_lanes(((struct reconstruction *)self)->iterator,
			    content_payload_size(group->content) > 0);
	return r < 0 ? r : (int)shape->substreams;
}

/* Fills the shape's coded volume, by way of its wide one once a stage needs that. */
static int decode_volume(struct shape *shape, struct instance *entropy, struct instance *conceal,
			 struct wm_received *const *received, struct error *error)
{
	struct volume *volume = volume_suits(shape->coded, entropy) ? shape->coded : &shape->wide;
	int r = volume == shape->coded ? 0 : volume_allocate_wide(volume, shape->coded, error);

	if (r >= 0)
		r = CALL(error, entropy, entropy, decode, received, shape->owners, &volume->abi);
	if (r >= 0 && conceal && !volume_suits(volume, conceal)) {
		volume = &shape->wide;
		r = volume_widen(volume, shape->coded, error);
	}
	if (r >= 0 && conceal)
		r = CALL(error, conceal, conceal, conceal, &volume->abi, shape->owners,
			 (const struct wm_received *const *)received, shape->substreams);
	if (r >= 0 && volume != shape->coded)
		volume_narrow(shape->coded, volume);
	return r;
}

static int decode(void *self, const struct pipeline *pipeline,
		  const struct received_substreams *received, const struct decode_task *task,
		  struct error *error)
{
	struct shape *shape = &((struct reconstruction *)self)->shape;
	struct instance *const *stages = pipeline->stages;
	struct wm_received *const *list = received->list + received->leading;
	const struct wm_received *first = received->list[0];
	struct wm_side side = { .struct_size = sizeof(side),
				.size = received->leading ? first->prefix : 0,
				.data = first->data,
				.lost = received->leading ? first->size - first->prefix : 0 };
	bool damaged = false;
	int r;

	if (task->undecoded)
		return coded_extract(shape, stages[WM_KIND_ENTROPY], list,
				     shape->pictures.planes[0].data, error);
	for (uint32_t i = 0; i < shape->substreams; i++)
		damaged |= list[i]->prefix < list[i]->size;
	r = decode_volume(shape, stages[WM_KIND_ENTROPY],
			  damaged && !task->unconcealed ? stages[WM_KIND_CONCEAL] : NULL, list,
			  error);
	if (r >= 0 && shape->coded != &shape->pictures)
		r = CALL(error, transform, stages[WM_KIND_TRANSFORM], inverse, &shape->coded->abi,
			 &side, &shape->pictures.abi);
	return r;
}

static struct buffer *find_history(struct reconstruction *state, const struct decode_task *task)
{
	if (task->history >= state->history_count) {
		const uint32_t count = MAX(task->history + 1, 2 * state->history_count);
		struct buffer *histories =
			reallocarray(state->histories, count, sizeof(*histories));

		if (!histories)
			return NULL;
		for (state->histories = histories; state->history_count < count;)
			histories[state->history_count++] = (struct buffer){ 0 };
	}
	if (task->fresh)
		buffer_release(&state->histories[task->history]);
	return &state->histories[task->history];
}

static int decode_soft(void *self, const struct pipeline *pipeline, const struct packets *packets,
		       const struct decode_task *task, struct error *error)
{
	struct reconstruction *state = self;
	struct buffer *history = find_history(state, task);
	int r;

	if (!history)
		return fail_memory(error);
	r = iterator_decode(state->iterator, pipeline->stages[WM_KIND_FEC],
			    pipeline->stages[WM_KIND_MRF], packets->list, packets->count, history,
			    &state->shape.pictures, error);
	if (task->forget)
		buffer_release(history);
	return r;
}

const struct source_decoder video_decoder = { create, destroy, begin, decode, decode_soft };
