/* Channel coding: one group's substreams to link frames, within a budget. */
#ifndef PIPELINE_PROTECT_PROTECTOR_H
#define PIPELINE_PROTECT_PROTECTOR_H

#include "pipeline/pipeline.h"
#include "pipeline/protect/packets.h"
#include "pipeline/protect/substreams.h"

/* Zero it, then call protector_init(). */
struct protector {
	const struct pipeline *pipeline;
	const struct chain *design;
	uint32_t frame_size; /* the most */
	bool fits_frames;    /* to each group, which is a payload's */
	struct group_header header;
	struct framing framing; /* of the group that was last planned */
	struct hazard hazard;
	struct packets packets;
	struct buffer message, coded, packed;
};

int protector_init(struct protector *protector, const struct pipeline *pipeline,
		   const struct chain *design, uint32_t frame_size, struct error *error);
void protector_release(struct protector *protector);

/* About the room that a group would have within `budget` bytes. ERROR_BUDGET if it has none. */
int protector_room(struct protector *protector, const struct encode_task *task, uint64_t budget,
		   struct room *room, struct error *error);

/* Only plans the group, and puts its risk in the task's result. */
int protector_plan(struct protector *protector, struct encode_task *task,
		   const struct substreams *substreams, uint64_t budget, struct error *error);

/* Writes at most `budget` bytes, and fills the task's result. */
int protector_write(struct protector *protector, struct encode_task *task,
		    const struct substreams *substreams, uint64_t budget, uint8_t *out,
		    struct error *error);

#endif
