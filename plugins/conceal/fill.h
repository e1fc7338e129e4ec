/* Fills the holes in a root band with the means of their neighbours. */
#ifndef CONCEAL_FILL_H
#define CONCEAL_FILL_H

#include <wavemend/conceal.h>

#include "common/scratch.h"

#define MAX_MAGNITUDE ((1 << 30) - 1) /* of a coefficient */

/* One plane of a decoded volume, and how well each of its trees is known. */
struct damage {
	const struct wm_volume *volume;
	const struct wm_plane *plane;
	struct wm_band root;
	const uint16_t *owner;
	const struct wm_received *const *substreams;
};

static inline struct damage damage_of(const struct wm_volume *volume, uint32_t plane,
				      const struct wm_partition *partition,
				      const struct wm_received *const *substreams)
{
	return (struct damage){ volume, volume->plane[plane],
				wm_plane_band(volume->plane[plane], 0), partition->owner[plane],
				substreams };
}

static inline uint32_t damage_step(const struct damage *damage, size_t tree)
{
	return damage->substreams[damage->owner[tree]]->step;
}

/* Of a volume of WM_SAMPLE_I32. */
static inline int32_t *damage_row(const struct damage *damage, uint32_t frame, uint32_t y)
{
	return (int32_t *)damage->plane->data + frame * damage->plane->frame_stride +
	       (size_t)y * damage->plane->width;
}

/* The smallest step of any substream that owns a tree of the plane. */
uint32_t damage_finest_step(const struct damage *damage);

/* Mends the root band of every frame of the temporal low band. False if memory ran out. */
bool fill_roots(const struct damage *damage, struct scratch *scratch);

#endif
