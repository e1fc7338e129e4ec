/* Asks the transform, the partitioner and the entropy coder for a group's shape. */
#include "pipeline/video/shape.h"

#include "base/format.h"

static int divide(struct shape *shape, const struct pipeline *pipeline, struct error *error)
{
	struct instance *partitioner = pipeline->stages[WM_KIND_PARTITIONER];
	struct instance *entropy = pipeline->stages[WM_KIND_ENTROPY];
	int r = 1;

	shape->owners = NULL;
	if (pipeline_offers(pipeline, WM_TRAIT_PARTITIONED)) {
		if (!partitioner)
			return instance_unmet(entropy, error, "a partitioner");
		r = partition_assign(&shape->partition, partitioner, shape->coded, error);
		shape->owners = &shape->partition.abi;
		shape->substreams = shape->owners->substreams;
		return r;
	}
	if (OPS(entropy, entropy)->count)
		r = instance_count(entropy, &shape->coded->abi, error);
	if (r < 0)
		return r;
	if (r < 1 || r > WM_MAX_SUBSTREAMS)
		return instance_fail(entropy, error, "made %d substreams", r);
	shape->substreams = r;
	return 0;
}

int shape_prepare(struct shape *shape, const struct pipeline *pipeline,
		  const struct wm_format *format, uint32_t frames, const void *pictures,
		  struct error *error)
{
	int r = format_check(format, frames, error);

	if (r < 0)
		return r;
	volume_wrap(&shape->pictures, format, frames, pictures);
	shape->coded = &shape->pictures;
	if (!pipeline_offers(pipeline, WM_TRAIT_PIXELS)) {
		shape->coded = &shape->coefficients;
		r = volume_describe(shape->coded, pipeline->stages[WM_KIND_TRANSFORM], format,
				    frames, error);
	}
	if (r >= 0)
		r = divide(shape, pipeline, error);
	if (r >= 0 && pictures && shape->coded != &shape->pictures)
		r = volume_allocate(shape->coded, error);
	return r;
}

void shape_release(struct shape *shape)
{
	volume_release(&shape->coefficients);
	volume_release(&shape->wide);
	partition_release(&shape->partition);
}
