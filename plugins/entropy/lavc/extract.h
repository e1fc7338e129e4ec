/* Turns a substream back into its codec's own pictures, for someone else's decoder. */
#ifndef LAVC_EXTRACT_H
#define LAVC_EXTRACT_H

#include "lavc.h"

int32_t extract_group(struct lavc *coder, const struct wm_received *received, uint32_t frames,
		      struct wm_coded_group *group);

#endif
