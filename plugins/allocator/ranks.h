/* Protection for a payload alone: layers that follow its ranks. */
#ifndef ALLOCATOR_RANKS_H
#define ALLOCATOR_RANKS_H

#include "grid.h"

/* As wm_allocator_ops.plan, for one substream with ranks and a link with an erasure code. */
int32_t ranks_plan(const struct wm_host *host, const struct wm_link *link,
		   const struct wm_source *source, struct wm_plan *plan);

#endif
