/* Equal protection: one code, one layer, and the same bytes for every substream. */
#ifndef ALLOCATOR_UNIFORM_H
#define ALLOCATOR_UNIFORM_H

#include "table.h"

struct uniform {
	const struct wm_host *host;
	double idle_parity; /* if neither the design nor the erasure code asks for any; or negative
			     */
	bool by_rate;	    /* choose for the most bytes, not the least distortion */
	struct table tables[WM_MAX_CODES][TABLE_WAYS];
};

/* A code's table, which is valid until this is called for the same code and another link. */
const struct table *uniform_table(struct uniform *uniform, const struct wm_link *link,
				  uint32_t code);

/* Bytes that fit however they are split, though each substream ends in a short packet. */
uint64_t uniform_sure_fit(const struct wm_link *link, uint32_t code, uint32_t substreams);

/* The most source bytes that any sensible plan sends; for a source that is not embedded, the
 * number to aim at. */
uint64_t uniform_capacity(struct uniform *uniform, const struct wm_link *link, uint32_t substreams,
			  bool embedded);

/* How many bytes over its even share uniform_plan() may take from a substream. */
uint32_t uniform_excess(const struct wm_link *link, uint64_t share);

/* As wm_allocator_ops.plan. */
int32_t uniform_plan(struct uniform *uniform, const struct wm_link *link,
		     const struct wm_source *source, struct wm_plan *plan);

#endif
