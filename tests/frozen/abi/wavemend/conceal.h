/* Concealment: estimates what was lost, given how far each substream got. */
#ifndef WAVEMEND_CONCEAL_H
#define WAVEMEND_CONCEAL_H

#include <wavemend/entropy.h>

struct wm_conceal_ops {
	uint32_t struct_size;

	/* Mends the decoded volume in place, before the inverse transform. Called only when some
	 * substream's `prefix` is short of its `size`. The volume may hold any values. `partition`
	 * is NULL unless the entropy coder is partitioned, so need that trait to rely on it. */
	int32_t (*conceal)(void *self, struct wm_volume *volume,
			   const struct wm_partition *partition,
			   const struct wm_received *const *substreams, uint32_t count);
};

#endif
