/* Decodes what is left of a group, with libavcodec's own concealment. */
#ifndef LAVC_DECODE_H
#define LAVC_DECODE_H

#include "lavc.h"

/* Starts zeroed. A picture that did not come out is NULL. */
struct decoded {
	AVFrame *frames[WM_MAX_FRAMES];
};

/* Only the shape of `volume` is used. `received->sound` may be NULL if all is. */
int32_t decode_group(struct lavc *coder, const struct wm_received *received,
		     const struct wm_volume *volume, struct decoded *decoded);

/* What to show: a missing picture freezes the one before, or else anticipates the first that came.
 * NULL if none did. */
const AVFrame *decoded_frame(const struct decoded *decoded, uint32_t index);

void decoded_release(struct lavc *coder, struct decoded *decoded);

#endif
