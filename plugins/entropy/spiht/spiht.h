/* An instance of the coder. */
#ifndef SPIHT_SPIHT_H
#define SPIHT_SPIHT_H

#include "substream.h"
#include "survey.h"

struct spiht {
	const struct wm_host *host;
	bool raw;
	struct logistic logistic;
	union model start;

	/* Of the current group. */
	uint32_t colours;
	uint32_t count;
	struct forest forests[WM_MAX_PLANES];
	struct survey surveys[WM_MAX_PLANES];

	struct substream *streams;
	uint32_t capacity;
};

/* Lays out the trees of a group, and makes room for its substreams. */
int32_t spiht_prepare(struct spiht *spiht, const struct wm_volume *volume,
		      const struct wm_partition *partition);

/* Reports it if memory ran out in any substream. */
int32_t spiht_check(const struct spiht *spiht);

int32_t spiht_encode(void *self, const struct wm_volume *volume,
		     const struct wm_partition *partition, const struct wm_demand *demand,
		     struct wm_substream *const *substreams);
int32_t spiht_decode(void *self, struct wm_received *const *substreams,
		     const struct wm_partition *partition, struct wm_volume *volume);

#endif
