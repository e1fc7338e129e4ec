/* The names of sample layouts: planes, chroma subsampling and depth. */
#ifndef MEDIA_LAYOUT_H
#define MEDIA_LAYOUT_H

#include "base/format.h"

/* Such as "420", or NULL for grey and for subsampling that has no name. */
const char *layout_subsampling(const struct wm_format *format);

/* Makes the format colour, from the three digits that `text` starts with. */
bool layout_parse_subsampling(const char *text, struct wm_format *format);

/* Sets the depth from "" (8 bits) or from a number of 8 to 16 with an optional `suffix`. */
bool layout_parse_depth(const char *text, const char *suffix, struct wm_format *format);

/* The least depth that holds the format's and that FFmpeg reads from Y4M. */
uint32_t layout_common_depth(const struct wm_format *format);

#endif
