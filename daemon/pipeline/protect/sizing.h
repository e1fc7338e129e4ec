/* How large a group of a payload is on the link. Pictures are made to fit their budget, but a
 * payload has the size that it has, and all of it should arrive. */
#ifndef PIPELINE_PROTECT_SIZING_H
#define PIPELINE_PROTECT_SIZING_H

#include "pipeline/protect/protector.h"

/* Raises `*budget` as far as the task allows: until the group fits at all, and then until it is
 * safe enough. Leaves the risk in the task's result. */
int sizing_fit(struct protector *protector, struct encode_task *task,
	       const struct substreams *substreams, uint64_t *budget, struct error *error);

/* The size of link frames, at most `most`, that gives a group of `budget` bytes the best erasure
 * code. They all come out that long. */
uint32_t sizing_frame(uint64_t budget, uint32_t most);

/* The probability that loss or bit errors take some of a group, on the design's good end. */
double sizing_risk(const struct schedule *schedule, const struct room *room);

#endif
