/* Runs the transform and the entropy coder, and keeps their output. */
#include "pipeline/source.h"

#include <math.h>
#include <string.h>
#include <wavemend/transform.h>

#include "pipeline/task.h"

#define MAX_POINTS (1u << 20)

static const char *check_substream(const struct wm_substream *substream, uint64_t most,
				   bool embedded)
{
	const struct wm_rd_point *points = substream->points;

	if (substream->size > most || (substream->size && !substream->data))
		return "made a substream of an impossible size";
	if (substream->point_count > MAX_POINTS || (substream->point_count && !points))
		return "gave an impossible number of rate-distortion points";
	if (embedded && (!substream->point_count || points[0].bytes))
		return "gave no rate-distortion point for 0 bytes";
	for (uint32_t i = 0; i < substream->point_count; i++)
		if (!isfinite(points[i].distortion) || points[i].bytes > substream->size ||
		    (i && points[i].bytes < points[i - 1].bytes))
			return "gave rate-distortion points out of order";
	return NULL;
}

/* The plugins' memory lasts only until their next group, and a joint allocation needs several. */
static int keep(struct source *source, struct error *error)
{
	struct wm_substream *substreams = source->substreams.data;
	struct wm_rd_point *points;
	size_t point_count = 0;
	uint8_t *bytes;

	source->size = 0;
	source->complete = true;
	for (uint32_t i = 0; i < source->abi.count; i++) {
		source->size += substreams[i].size;
		source->complete &= substreams[i].complete || !source->abi.embedded;
		point_count += substreams[i].point_count;
	}
	bytes = buffer_reserve(&source->bytes, source->size, 1);
	points = buffer_reserve(&source->points, point_count, sizeof(*points));
	if (!bytes || !points)
		return fail_memory(error);
	for (struct wm_substream *s = substreams; s < substreams + source->abi.count; s++) {
		s->data = s->size ? memcpy(bytes, s->data, s->size) : bytes;
		if (s->point_count)
			s->points = memcpy(points, s->points, s->point_count * sizeof(*points));
		bytes += s->size;
		points += s->point_count;
	}
	return 0;
}

static int prepare(struct source *source, const struct pipeline *pipeline,
		   const struct shape *shape, const struct wm_side *side, struct error *error)
{
	const uint32_t leading = side->size > 0, count = leading + shape->substreams;
	struct wm_substream *substreams =
		buffer_zeroed(&source->substreams, count, sizeof(*substreams));
	struct wm_substream **list = buffer_reserve(&source->list, count, sizeof(void *));

	if (!substreams || !list)
		return fail_memory(error);
	if (leading)
		substreams[0] = (struct wm_substream){ .size = side->size,
						       .data = side->data,
						       .complete = 1 };
	for (uint32_t i = 0; i < count; i++) {
		substreams[i].struct_size = sizeof(*substreams);
		list[i] = &substreams[i];
	}
	source->abi = (struct wm_source){
		.struct_size = sizeof(source->abi),
		.count = count,
		.leading = leading,
		.embedded = pipeline_offers(pipeline, WM_TRAIT_EMBEDDED),
		.substreams = (const struct wm_substream *const *)list,
		.samples =
			format_frame_samples(&shape->pictures.format) * shape->pictures.abi.frames,
	};
	return 0;
}

static int code_substreams(struct source *source, const struct pipeline *pipeline,
			   struct shape *shape, const struct room *room, struct error *error)
{
	struct instance *allocator = pipeline->stages[WM_KIND_ALLOCATOR];
	struct instance *entropy = pipeline->stages[WM_KIND_ENTROPY];
	struct wm_substream **list =
		(struct wm_substream **)source->list.data + source->abi.leading;
	const uint64_t most = group_max_bytes(&shape->pictures.format, shape->pictures.abi.frames);
	const uint64_t side = source->abi.leading ? source->abi.substreams[0]->size : 0;
	struct wm_demand demand = { .struct_size = sizeof(demand) };
	const struct volume *volume =
		volume_suits(shape->coded, entropy) ? shape->coded : &shape->wide;
	int r;

	r = CALL(error, allocator, allocator, demand, &room->abi, shape->substreams,
		 source->abi.embedded, &demand);
	if (r >= 0 && volume != shape->coded)
		r = volume_widen(&shape->wide, shape->coded, error);
	if (r < 0)
		return r;
	demand.frame_bytes = protection_fit(room->protection, 0, room->abi.frame_bits);
	if (!source->abi.embedded)
		demand.total -= demand.total < side ? demand.total : side;
	demand.target -= demand.target < side ? demand.target : side;
	r = CALL(error, entropy, entropy, encode, &volume->abi, shape->owners, &demand, list);
	for (uint32_t i = 0; r >= 0 && i < shape->substreams; i++) {
		const char *fault = check_substream(list[i], most, source->abi.embedded);

		if (fault)
			return instance_fail(entropy, error, "%s", fault);
	}
	return r;
}

/* What a receiver can count on is what a coder that cannot be cut short would be allowed. */
static int transform_group(const struct pipeline *pipeline, struct shape *shape,
			   const struct room *room, struct wm_side *side, struct error *error)
{
	struct wm_demand sure = { .struct_size = sizeof(sure) };
	int r = CALL(error, allocator, pipeline->stages[WM_KIND_ALLOCATOR], demand, &room->abi, 1,
		     false, &sure);

	if (r < 0)
		return r;
	side->budget = sure.total ? sure.total : 1;
	return CALL(error, transform, pipeline->stages[WM_KIND_TRANSFORM], forward,
		    &shape->pictures.abi, &shape->coded->abi, side);
}

int source_code(struct source *source, const struct pipeline *pipeline, struct shape *shape,
		const struct room *room, struct error *error)
{
	struct instance *transform = pipeline->stages[WM_KIND_TRANSFORM];
	struct wm_side side = { .struct_size = sizeof(side) };
	int r = 0;

	if (shape->coded != &shape->pictures)
		r = transform_group(pipeline, shape, room, &side, error);
	if (r < 0)
		return r;
	if (side.size && (!side.data || side.size > group_max_bytes(&shape->pictures.format, 1)))
		return instance_fail(transform, error,
				     "made side information of an impossible size");
	r = prepare(source, pipeline, shape, &side, error);
	if (r >= 0)
		r = code_substreams(source, pipeline, shape, room, error);
	return r < 0 ? r : keep(source, error);
}

void source_gather(const struct source *source, const struct schedule *schedule, uint8_t *out)
{
	for (uint32_t i = 0; i < schedule->count; i++)
		out = mempcpy(out, source->abi.substreams[i]->data, schedule->sizes[i]);
}

void source_release(struct source *source)
{
	buffer_release(&source->substreams);
	buffer_release(&source->list);
	buffer_release(&source->bytes);
	buffer_release(&source->points);
}
