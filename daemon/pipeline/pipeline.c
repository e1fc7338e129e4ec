/* Checks that stages fit together. */
#include "pipeline/pipeline.h"

#include <assert.h>

#include "base/util.h"

/* By bit number: which kind would offer each trait, and the trait in words. */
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
	{ WM_KIND_CHANNEL, "soft values" },
	{ WM_KIND_ENTROPY, "support for 16-bit coefficients" },
};
static_assert(ARRAY_SIZE(traits) == TRAIT_COUNT, "a need for any trait must be checked");

bool pipeline_lacks_pictures(const struct pipeline *pipeline)
{
	for_each_kind (kind, KIND_PICTURES)
		if (pipeline->stages[kind])
			return false;
	return pipeline->stages[WM_KIND_PAYLOAD];
}

bool pipeline_needs(const struct pipeline *pipeline, uint32_t trait)
{
	for_each_kind (kind, KIND_STAGE)
		if (pipeline->stages[kind] && (pipeline->stages[kind]->algorithm->needs & trait))
			return true;
	return false;
}

/* Any prefix of a payload's ranks is of use. */
bool pipeline_offers(const struct pipeline *pipeline, uint32_t trait)
{
	if (trait & WM_TRAIT_EMBEDDED && pipeline_lacks_pictures(pipeline))
		return true;
	for_each_kind (kind, KIND_STAGE)
		if (pipeline->stages[kind] && (pipeline->stages[kind]->algorithm->offers & trait))
			return true;
	return false;
}

bool pipeline_iterates(const struct pipeline *pipeline)
{
	const struct instance *mrf = pipeline->stages[WM_KIND_MRF];

	return mrf && (mrf->algorithm->needs & WM_TRAIT_BIT_PLANES);
}

/* Those that a stage would meet. A stream does not name the channel that it crossed. */
static int check_needs(const struct pipeline *pipeline, const struct instance *instance,
		       struct error *error)
{
	for (size_t bit = 0; bit < ARRAY_SIZE(traits); bit++) {
		const enum wm_kind kind = traits[bit].kind;
		const struct instance *giver =
			pipeline->stages[kind] ?: pipeline->stages[WM_KIND_PAYLOAD];

		if (kind_is(kind, KIND_STAGE) && (instance->algorithm->needs >> bit & 1) &&
		    !pipeline_offers(pipeline, 1u << bit))
			return instance_unmet(instance, error, "%s, which %s %s does not give",
					      traits[bit].words, kind_name(giver->algorithm->kind),
					      giver->algorithm->name);
	}
	return 0;
}

int pipeline_link(struct pipeline *pipeline, struct error *error)
{
	struct instance *const *stages = pipeline->stages;
	int r;

	for_each_kind (kind, KIND_ESSENTIAL)
		if (!stages[kind] &&
		    !(kind_is(kind, KIND_PICTURES) && pipeline_lacks_pictures(pipeline)))
			return fail(error, ERROR_INCOMPATIBLE,
				    "the pipeline has no %s stage; name one in the profile or as "
				    "an option",
				    kind_name(kind));
	for_each_kind (kind, KIND_STAGE)
		if (stages[kind] && check_needs(pipeline, stages[kind], error) < 0)
			return error->code;
	r = protection_init(&pipeline->protection, stages[WM_KIND_FEC], stages[WM_KIND_ERASURE],
			    error);
	if (r >= 0 && pipeline_iterates(pipeline) && pipeline->protection.info.max_layers)
		return instance_unmet(stages[WM_KIND_MRF], error,
				      "soft values, which cannot pass through erasure %s",
				      stages[WM_KIND_ERASURE]->algorithm->name);
	return r;
}

int pipeline_check_design(const struct pipeline *pipeline, const struct chain *design,
			  struct error *error)
{
	const char *last =
		design->count ? design->models[design->count - 1]->algorithm->name : "clean";

	for (uint32_t i = 0; i < design->count; i++)
		if (check_needs(pipeline, design->models[i], error) < 0)
			return error->code;
	if (chain_is_soft(design) || pipeline_offers(pipeline, WM_TRAIT_SOFT_VALUES))
		return 0;
	for_each_kind (kind, KIND_STAGE) {
		const struct instance *stage = pipeline->stages[kind];

		if (stage && (stage->algorithm->needs & WM_TRAIT_SOFT_VALUES))
			return instance_unmet(stage, error,
					      "soft values, which channel %s does not give; "
					      "--design names the channel to protect for",
					      last);
	}
	return 0;
}
