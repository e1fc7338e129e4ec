/* Checks that stages fit together, and shapes a group for them. */
#include "pipeline/pipeline.h"

#include <wavemend/transform.h>

#include "base/format.h"

/* Which kind of stage would offer each trait, and the trait in words. */
static const struct {
	enum wm_kind kind;
	const char *words;
} traits[] = {
	{ WM_KIND_TRANSFORM, "untransformed pictures" },
	{ WM_KIND_TRANSFORM, "wavelet coefficients" },
	{ WM_KIND_ENTROPY, "an embedded code" },
	{ WM_KIND_ENTROPY, "partitioned substreams" },
	{ WM_KIND_ENTROPY, "raw bit planes" },
	{ WM_KIND_FEC, "soft output" },
};

bool pipeline_offers(const struct pipeline *pipeline, uint32_t trait)
{
	for (int kind = 0; kind < KIND_COUNT; kind++)
		if (pipeline->stages[kind] && (pipeline->stages[kind]->algorithm->offers & trait))
			return true;
	return false;
}

bool pipeline_iterates(const struct pipeline *pipeline)
{
	const struct instance *mrf = pipeline->stages[WM_KIND_MRF];

	return mrf && (mrf->algorithm->needs & WM_TRAIT_BIT_PLANES);
}

static int check_needs(const struct pipeline *pipeline, const struct wm_algorithm *algorithm,
		       struct error *error)
{
	for (size_t bit = 0; bit < sizeof(traits) / sizeof(traits[0]); bit++) {
		const struct instance *other = pipeline->stages[traits[bit].kind];

		if (!(algorithm->needs >> bit & 1) || pipeline_offers(pipeline, 1u << bit))
			continue;
		return fail(error, ERROR_INCOMPATIBLE, "%s %s needs %s, which %s %s does not give",
			    kind_names[algorithm->kind], algorithm->name, traits[bit].words,
			    kind_names[traits[bit].kind], other->algorithm->name);
	}
	return 0;
}

int pipeline_link(struct pipeline *pipeline, struct error *error)
{
	static const enum wm_kind essential[] = { WM_KIND_TRANSFORM, WM_KIND_ENTROPY, WM_KIND_FEC };
	struct instance *const *stages = pipeline->stages;
	int r = 0;

	for (size_t i = 0; i < sizeof(essential) / sizeof(essential[0]); i++)
		if (!stages[essential[i]])
			return fail(error, ERROR_INCOMPATIBLE,
				    "the pipeline has no %s stage; name one in the profile or as "
				    "an option",
				    kind_names[essential[i]]);
	for (int kind = 0; r >= 0 && kind < KIND_COUNT; kind++)
		if (stages[kind])
			r = check_needs(pipeline, stages[kind]->algorithm, error);
	if (r >= 0)
		r = protection_init(&pipeline->protection, stages[WM_KIND_FEC],
				    stages[WM_KIND_ERASURE], error);
	if (r >= 0 && pipeline_iterates(pipeline) && pipeline->protection.info.max_layers)
		return fail(error, ERROR_INCOMPATIBLE,
			    "mrf %s needs soft values, which cannot pass through erasure %s",
			    stages[WM_KIND_MRF]->algorithm->name,
			    stages[WM_KIND_ERASURE]->algorithm->name);
	return r;
}

static int divide(struct shape *shape, const struct pipeline *pipeline, struct error *error)
{
	struct instance *partitioner = pipeline->stages[WM_KIND_PARTITIONER];
	struct instance *entropy = pipeline->stages[WM_KIND_ENTROPY];
	int r = 1;

	shape->owners = NULL;
	if (pipeline_offers(pipeline, WM_TRAIT_PARTITIONED)) {
		if (!partitioner)
			return fail(error, ERROR_INCOMPATIBLE, "entropy %s needs a partitioner",
				    entropy->algorithm->name);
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
