/* An instance of the coder. */
#ifndef ZEROBLOCK_ZEROBLOCK_H
#define ZEROBLOCK_ZEROBLOCK_H

#include "substream.h"
#include "tariff.h"

struct zeroblock {
	struct network network;
	struct tariff tariff;
	const struct wm_host *host;
	bool trellis;

	struct substream *streams;
	uint32_t count; /* in the current group */
	uint32_t capacity;
	struct scratch trees;
	struct scratch ends;
	struct scratch shots; /* see aim.c */
};

/* Makes room for a group's substreams, and lays out their trees. */
int32_t zeroblock_prepare(struct zeroblock *coder, const struct wm_volume *volume,
			  const struct wm_partition *partition);

/* Reports it if memory ran out in any substream. */
int32_t zeroblock_check(const struct zeroblock *coder);

int32_t zeroblock_encode(void *self, const struct wm_volume *volume,
			 const struct wm_partition *partition, const struct wm_demand *demand,
			 struct wm_substream *const *substreams);
int32_t zeroblock_decode(void *self, struct wm_received *const *substreams,
			 const struct wm_partition *partition, struct wm_volume *volume);

#endif
