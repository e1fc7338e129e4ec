/* Source coding: one group's pictures to substreams. */
#ifndef PIPELINE_SOURCE_H
#define PIPELINE_SOURCE_H

#include "pipeline/pipeline.h"

/* A checked copy of what the transform and the entropy coder made. Starts zeroed. */
struct source {
	struct wm_source abi;
	uint64_t size;
	bool complete;
	struct buffer substreams, list, bytes, points;
};

/* `shape` has been prepared with the pictures. */
int source_code(struct source *source, const struct pipeline *pipeline, struct shape *shape,
		const struct room *room, struct error *error);

/* Lays what the schedule sends of each substream end to end. */
void source_gather(const struct source *source, const struct schedule *schedule, uint8_t *out);

void source_release(struct source *source);

#endif
