/* Runs the transform and the entropy coder on a group of pictures. */
#include <string.h>
#include <wavemend/transform.h>

#include "base/util.h"
#include "pipeline/video/shape.h"
#include "pipeline/video/video.h"

struct coder {
	struct shape shape; /* first, so that it stands for the whole */
	struct buffer lead; /* the sound, and then the side information */
};

static void *create(void)
{
	return calloc(1, sizeof(struct coder));
}

static void destroy(void *self)
{
	shape_release(self);
	buffer_release(&((struct coder *)self)->lead);
	free(self);
}

static int prepare(void *self, const struct pipeline *pipeline, const struct raw_group *group,
		   struct error *error)
{
	return shape_prepare(self, pipeline, &group->content->format, group->units, group->data,
			     error);
}

/* What a receiver can count on is what a coder that cannot be cut short would be allowed. */
static int transform_group(const struct pipeline *pipeline, struct shape *shape,
			   const struct room *room, uint64_t sound, struct wm_side *side,
			   struct error *error)
{
	struct wm_demand sure = { .struct_size = sizeof(sure) };
	int r = CALL(error, allocator, pipeline->stages[WM_KIND_ALLOCATOR], demand, &room->abi, 1,
		     false, &sure);

	if (r < 0)
		return r;
	side->budget = sure.total > sound ? sure.total - sound : 1;
	return CALL(error, transform, pipeline->stages[WM_KIND_TRANSFORM], forward,
		    &shape->pictures.abi, &shape->coded->abi, side);
}

/* The sound goes first, where protection is strongest. */
static int lead_with_sound(struct coder *coder, const struct raw_group *group, struct wm_side *side,
			   struct error *error)
{
	const uint64_t sound = content_payload_size(group->content);
	uint8_t *lead = buffer_reserve(&coder->lead, sound + side->size, 1);

	if (!lead)
		return fail_memory(error);
	memcpy(lead, group->payload, sound);
	if (side->size)
		memcpy(lead + sound, side->data, side->size);
	side->data = lead;
	side->size += sound;
	return 0;
}

static int list_substreams(const struct pipeline *pipeline, const struct shape *shape,
			   const struct wm_side *side, struct substreams *substreams,
			   struct error *error)
{
	const uint32_t leading = side->size > 0;
	const struct wm_source source = {
		.count = leading + shape->substreams,
		.leading = leading,
		.embedded = pipeline_offers(pipeline, WM_TRAIT_EMBEDDED),
		.samples =
			format_frame_samples(&shape->pictures.format) * shape->pictures.abi.frames,
	};
	const int r = substreams_begin(substreams, &source, error);

	if (r >= 0 && leading) {
		substreams->list[0]->size = side->size;
		substreams->list[0]->data = side->data;
		substreams->list[0]->complete = 1;
	}
	return r;
}

/* `most` is the longest that a substream may be. */
static int code_substreams(const struct pipeline *pipeline, struct shape *shape,
			   const struct room *room, uint64_t most, struct substreams *substreams,
			   struct error *error)
{
	struct instance *allocator = pipeline->stages[WM_KIND_ALLOCATOR];
	struct instance *entropy = pipeline->stages[WM_KIND_ENTROPY];
	const struct wm_source *source = &substreams->abi;
	struct wm_substream **list = substreams->list + source->leading;
	const uint64_t side = source->leading ? source->substreams[0]->size : 0;
	struct wm_demand demand = { .struct_size = sizeof(demand) };
	const struct volume *volume =
		volume_suits(shape->coded, entropy) ? shape->coded : &shape->wide;
	int r;

	r = CALL(error, allocator, allocator, demand, &room->abi, shape->substreams,
		 source->embedded, &demand);
	if (r >= 0 && volume != shape->coded)
		r = volume_widen(&shape->wide, shape->coded, error);
	if (r < 0)
		return r;
	demand.frame_bytes = protection_fit(room->protection, 0, room->abi.frame_bits);
	if (!source->embedded)
		demand.total -= MIN(demand.total, side);
	demand.target -= MIN(demand.target, side);
	r = CALL(error, entropy, entropy, encode, &volume->abi, shape->owners, &demand, list);
	for (uint32_t i = 0; r >= 0 && i < shape->substreams; i++) {
		const char *fault = substream_check(list[i], most, source->embedded);

		if (fault)
			return instance_fail(entropy, error, "%s", fault);
	}
	return r;
}

static int encode(void *self, const struct pipeline *pipeline, const struct raw_group *group,
		  const struct room *room, struct substreams *substreams, struct error *error)
{
	const uint64_t most = content_max_link_bytes(group->content, group->units);
	const uint64_t sound = content_payload_size(group->content);
	struct wm_side side = { .struct_size = sizeof(side) };
	struct shape *shape = self;
	int r = prepare(shape, pipeline, group, error);

	if (r >= 0 && shape->coded != &shape->pictures)
		r = transform_group(pipeline, shape, room, sound, &side, error);
	if (r < 0)
		return r;
	if (side.size && (!side.data || side.size > content_max_link_bytes(group->content, 1)))
		return instance_fail(pipeline->stages[WM_KIND_TRANSFORM], error,
				     "made side information of an impossible size");
	r = sound ? lead_with_sound(self, group, &side, error) : 0;
	if (r >= 0)
		r = list_substreams(pipeline, shape, &side, substreams, error);
	memcpy(substreams->abi.ranks, group->content->payload.ranks, sizeof(substreams->abi.ranks));
	if (r >= 0)
		r = code_substreams(pipeline, shape, room, most, substreams, error);
	return r < 0 ? r : substreams_keep(substreams, error);
}

const struct source_encoder video_encoder = { create, destroy, prepare, encode };
