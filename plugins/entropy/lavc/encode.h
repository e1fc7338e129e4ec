/* Codes a group so that it fills its budget. */
#ifndef LAVC_ENCODE_H
#define LAVC_ENCODE_H

#include "lavc.h"

/* Sets the substream's `data`, `size` and `complete`. */
int32_t encode_group(struct lavc *coder, const struct wm_volume *volume,
		     const struct wm_demand *demand, struct wm_substream *substream);

#endif
