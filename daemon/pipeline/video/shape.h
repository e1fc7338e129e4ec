/* How the video stages divide up one group of pictures. */
#ifndef PIPELINE_VIDEO_SHAPE_H
#define PIPELINE_VIDEO_SHAPE_H

#include "pipeline/pipeline.h"
#include "pipeline/video/volume.h"

/* Starts zeroed, and is reused. */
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
