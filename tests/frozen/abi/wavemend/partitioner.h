/* Partitioners: which substream owns each coefficient tree. */
#ifndef WAVEMEND_PARTITIONER_H
#define WAVEMEND_PARTITIONER_H

#include <wavemend/module.h>
#include <wavemend/volume.h>

/* A tree is one position of a plane's root band, with all that lies under it (wm_band.scale) in
 * every band of every frame. */
struct wm_partition {
	uint32_t struct_size;
	uint32_t substreams; /* 1 to WM_MAX_SUBSTREAMS; one may own nothing in some plane */

	/* For each plane, the owner of each position of band 0, row by row. The host's memory. */
	uint16_t *owner[WM_MAX_PLANES];
};

struct wm_partitioner_ops {
	uint32_t struct_size;

	/* Sets `substreams` and fills the maps, from the volume's shape alone: it has no data.
	 * Not called when the entropy coder lacks WM_TRAIT_PARTITIONED. */
	int32_t (*assign)(void *self, const struct wm_volume *volume,
			  struct wm_partition *partition);
};

#endif
