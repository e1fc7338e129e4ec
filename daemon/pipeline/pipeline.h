/* The instances that make up a pipeline, and what both of its directions derive from them. */
#ifndef PIPELINE_PIPELINE_H
#define PIPELINE_PIPELINE_H

#include "pipeline/protect/plan.h"
#include "pipeline/video/volume.h"

struct pipeline {
	struct instance *stages[KIND_COUNT]; /* NULL where there is none; never a channel */
	struct protection protection;
};

/* Call once the stages are in place. Refuses a combination that cannot work. */
int pipeline_link(struct pipeline *pipeline, struct error *error);

bool pipeline_offers(const struct pipeline *pipeline, uint32_t trait);

/* Whether the decoder iterates between the FEC and a source model. */
bool pipeline_iterates(const struct pipeline *pipeline);

/* How a pipeline divides up one group. Starts zeroed, and is reused. */
struct shape {
	struct volume pictures;
	struct volume coefficients;
	struct volume wide; /* the coefficients, for a stage that their sample type does not suit */
	struct volume *coded; /* whichever of the two the entropy coder works on */
	struct partition partition;
	const struct wm_partition *owners; /* NULL unless the entropy coder is partitioned */
	uint32_t substreams;		   /* side information aside */
};

/* With NULL pictures nothing large is allocated, which serves to check a format. */
int shape_prepare(struct shape *shape, const struct pipeline *pipeline,
		  const struct wm_format *format, uint32_t frames, const void *pictures,
		  struct error *error);
void shape_release(struct shape *shape);

#endif
