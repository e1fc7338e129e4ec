/* An instance of the `uep` allocator, and the parts that it is made of. */
#ifndef ALLOCATOR_UEP_H
#define ALLOCATOR_UEP_H

#include "ladder.h"
#include "uniform.h"

/* Bytes of one copy of the header, about: for a size that differs from the one before it, for a
 * run, and for a layer. */
#define SIZE_ENTRY  1.5
#define RUN_ENTRY   2.25
#define LAYER_ENTRY 3.0

struct uep {
	const struct wm_host *host;
	double header_cost; /* link bytes for each byte of header */
	struct uniform uniform;
	struct ladders ladders;
	struct scratch trellis, sizes, heads, runs, linear, pictures;
};

/* As wm_allocator_ops.plan, by distortion alone. */
int32_t pictures_plan(struct uep *uep, const struct wm_link *link, const struct wm_source *source,
		      struct wm_plan *plan);

/* Replaces a plan of layers in which the pictures' sound is too weak, or else leaves it. */
int32_t sound_improve(struct uep *uep, const struct wm_link *link, const struct wm_source *source,
		      struct wm_plan *plan);

/* Without an erasure code: the source bytes in the schedule that delivers the most on average. */
int32_t runs_capacity(struct uep *uep, const struct wm_link *link, uint32_t substreams,
		      uint64_t *capacity);

/* Replaces a plan of equal protection, if runs of codes do better. */
int32_t runs_improve(struct uep *uep, const struct wm_link *link, const struct wm_source *source,
		     struct wm_plan *plan);

/* As wm_allocator_ops.share. */
int32_t share_room(void *self, struct wm_claim *const *claims, uint32_t count);

#endif
