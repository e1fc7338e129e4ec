/* Pictures that stay in their codec's own form. Each takes a decoded picture's place in memory, in
 * the order of decoding, so all that handles units handles these. */
#ifndef PIPELINE_VIDEO_CODED_H
#define PIPELINE_VIDEO_CODED_H

#include <stdint.h>

/* It starts a unit, unaligned, unless that is too small even for this. The picture follows. */
struct coded_head {
	char codec[16];	 /* as FFmpeg names it; empty if the coder has no such form */
	uint32_t size;	 /* 0 if the picture is lost, or does not fit */
	uint8_t delay;	 /* from decoding a group's first picture to showing it, in pictures */
	uint8_t shown;	 /* its place in the group */
	uint8_t is_huge; /* it is larger than when decoded */
};

struct error;
struct instance;
struct shape;
struct wm_received;

/* `units` has room for the shape's pictures. */
int coded_extract(const struct shape *shape, struct instance *entropy,
		  struct wm_received *const *received, void *units, struct error *error);

#endif
