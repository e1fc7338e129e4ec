/* The table of calls behind one type of content: a group's units to substreams, and back. All that
 * lies between the substreams and the link is the same for every type. */
#ifndef PIPELINE_SOURCE_CODER_H
#define PIPELINE_SOURCE_CODER_H

#include "pipeline/pipeline.h"
#include "pipeline/protect/packets.h"
#include "pipeline/protect/substreams.h"
#include "pipeline/task.h"

/* A group's units, one after the other. */
struct raw_group {
	const struct content *content;
	uint32_t units;
	const void *data; /* a decoder's to fill; NULL in a check */

	/* An encoder's, if the content has a payload. */
	const uint8_t *payload; /* its ranks, end to end */
	bool may_shed;
};

/* `self` comes from create(), which returns NULL if memory ran out. */
struct source_encoder {
	void *(*create)(void);
	void (*destroy)(void *self);

	/* Refuses a group that encode() would refuse whatever its data. */
	int (*check)(void *self, const struct pipeline *pipeline, const struct raw_group *group,
		     struct error *error);

	/* Makes about as much as `room` can carry. */
	int (*encode)(void *self, const struct pipeline *pipeline, const struct raw_group *group,
		      const struct room *room, struct substreams *substreams, struct error *error);
};

struct source_decoder {
	void *(*create)(void);
	void (*destroy)(void *self);

	/* Returns how many substreams the group must have, side information aside. */
	int (*begin)(void *self, const struct pipeline *pipeline, const struct raw_group *group,
		     struct error *error);

	/* Either fills the group that was begun: from the bytes that were recovered, or, if
	 * pipeline_iterates(), from packets that all have soft values. */
	int (*decode)(void *self, const struct pipeline *pipeline,
		      const struct received_substreams *received, const struct decode_task *task,
		      struct error *error);
	int (*decode_soft)(void *self, const struct pipeline *pipeline,
			   const struct packets *packets, const struct decode_task *task,
			   struct error *error);
};

#endif
