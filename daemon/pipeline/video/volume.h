/* The host's side of volumes and partitions: their memory, and checks on what plugins say. */
#ifndef PIPELINE_VIDEO_VOLUME_H
#define PIPELINE_VIDEO_VOLUME_H

#include <wavemend/partitioner.h>

#include "base/buffer.h"
#include "pipeline/host/instance.h"

/* Start both zeroed. They point into themselves, so are never copied. */
struct volume {
	struct wm_volume abi;
	struct wm_format format;
	struct wm_plane planes[WM_MAX_PLANES];
	struct buffer storage;
};

struct partition {
	struct wm_partition abi;
	struct buffer storage;
};

/* Makes the volume a view of consecutive frames as format.h lays them out. */
void volume_wrap(struct volume *volume, const struct wm_format *format, uint32_t frames,
		 const void *pictures);

/* Gives the volume the shape that the transform makes of such a group, with no data yet. */
int volume_describe(struct volume *volume, struct instance *transform,
		    const struct wm_format *format, uint32_t frames, struct error *error);
int volume_allocate(struct volume *volume, struct error *error);

/* For stages that do not suit a volume of 16-bit coefficients: a 32-bit one of the same shape,
 * empty or as a copy, and the way back. */
bool volume_suits(const struct volume *volume, const struct instance *stage);
int volume_allocate_wide(struct volume *wide, const struct volume *like, struct error *error);
int volume_widen(struct volume *wide, const struct volume *narrow, struct error *error);
void volume_narrow(struct volume *narrow, const struct volume *wide);

void volume_release(struct volume *volume);

int partition_assign(struct partition *partition, struct instance *partitioner,
		     const struct volume *volume, struct error *error);
void partition_release(struct partition *partition);

#endif
