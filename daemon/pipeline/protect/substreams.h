/* A group as protection sees it: strings of bytes, each of which says what its bytes are worth. */
#ifndef PIPELINE_PROTECT_SUBSTREAMS_H
#define PIPELINE_PROTECT_SUBSTREAMS_H

#include "base/buffer.h"
#include "link/header.h"

/* What a source encoder made. Starts zeroed, and is reused. */
struct substreams {
	struct wm_source abi;
	struct wm_substream **list; /* as in `abi`, for the encoder to fill */
	uint64_t size;
	bool complete; /* the source has no more to give */
	struct buffer item_memory, list_memory, byte_memory, point_memory;
};

/* What came of them. Side information, if there is any, is first. */
struct received_substreams {
	struct wm_received *const *list;
	uint32_t count;
	uint32_t leading;
};

/* Lists empty substreams, as many as `shape` counts. */
int substreams_begin(struct substreams *substreams, const struct wm_source *shape,
		     struct error *error);

/* What is wrong with one that a plugin filled, or NULL. */
const char *substream_check(const struct wm_substream *substream, uint64_t most, bool embedded);

/* Copies what the list points to. A plugin's memory lasts only until its next group, and a joint
 * allocation needs several. */
int substreams_keep(struct substreams *substreams, struct error *error);

/* Lays what the schedule sends of each end to end. */
void substreams_gather(const struct substreams *substreams, const struct schedule *schedule,
		       uint8_t *out);

void substreams_release(struct substreams *substreams);

#endif
