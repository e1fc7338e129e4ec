/* The instances that make up a pipeline, and what both of its directions derive from them. */
#ifndef PIPELINE_PIPELINE_H
#define PIPELINE_PIPELINE_H

#include "pipeline/host/chain.h"
#include "pipeline/protect/plan.h"

struct pipeline {
	struct instance *stages[KIND_COUNT]; /* by kind; NULL where there is none */
	struct protection protection;
};

/* Call once the stages are in place. Refuses a combination that cannot work. */
int pipeline_link(struct pipeline *pipeline, struct error *error);

/* The same for a sender's stages and the channel that they protect for. */
int pipeline_check_design(const struct pipeline *pipeline, const struct chain *design,
			  struct error *error);

/* Whether it carries a payload and no pictures. */
bool pipeline_lacks_pictures(const struct pipeline *pipeline);

bool pipeline_needs(const struct pipeline *pipeline, uint32_t trait);
bool pipeline_offers(const struct pipeline *pipeline, uint32_t trait);

/* Whether the decoder iterates between the FEC and a source model. */
bool pipeline_iterates(const struct pipeline *pipeline);

#endif
