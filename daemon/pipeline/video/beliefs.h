/* The host's side of one frame's beliefs: their memory, and the FEC's pass over them. */
#ifndef PIPELINE_VIDEO_BELIEFS_H
#define PIPELINE_VIDEO_BELIEFS_H

#include <wavemend/mrf.h>

#include "base/buffer.h"
#include "pipeline/host/instance.h"

#define MAX_BIT_PLANES (WM_MAX_PLANES * 16)

/* Starts zeroed. It points into itself, so is never copied. Each bit plane is padded to a whole
 * number of bytes, and follows the one before. */
struct beliefs {
	struct wm_beliefs abi;
	uint32_t first_lane; /* that holds a bit plane; the caller sets it */
	uint32_t count;	     /* of bit planes */
	size_t total;	     /* of beliefs in each direction */
	size_t bits[MAX_BIT_PLANES];
	int16_t *channel[MAX_BIT_PLANES];
	int16_t *extrinsic[MAX_BIT_PLANES];
	struct buffer storage;
	struct buffer requests;
	struct buffer list;
};

/* Shapes them for a frame of which nothing is known. */
int beliefs_reset(struct beliefs *beliefs, const struct wm_format *format, struct error *error);
void beliefs_release(struct beliefs *beliefs);

/* Fills `channel` from the frame's packets, in order of lane, with `extrinsic` as their prior. */
int beliefs_decode(struct beliefs *beliefs, struct instance *fec, struct wm_packet *const *packets,
		   uint32_t count, struct error *error);

/* Whether `channel` leaves no doubt about any bit. */
bool beliefs_certain(const struct beliefs *beliefs);

#endif
